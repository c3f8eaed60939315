#include "core/lang/builtins/sound.h"

#include <string.h>

// In the order of TaperShape.
static const char *const windows[] = {"none", "triangle", "sine", "hamming", "hann", "gauss", NULL};

const Type a_window = {&kind_string, "a window", "write one as hann", .choices = windows};

size_t choice_of(const Argument *argument, const char *const *choices)
{
    size_t index = 0;
    while (strcmp(choices[index], argument->value.string.chars) != 0) {
        index++;
    }
    return index;
}

bool refuse_sound(const Call *call, const Tile *x, Place place, const char *what)
{
    return x->medium != MEDIUM_SOUND ||
           call_fail(call, place,
                     "%s is for MIDI, and this is sound: apply it to the notes, before synth or "
                     "instrument",
                     what);
}

bool check_medium(const Call *call, const Tile *x, TileMedium due, Place place)
{
    const char *name = call->builtin->name;
    if (due == MEDIUM_SOUND && x->medium == MEDIUM_MIDI && strcmp(name, "speed") == 0) {
        return call_fail(call, place,
                         "speed is for sound, and this is MIDI: write faster to change the tempo, "
                         "as in faster(0.8), or compress to move the notes");
    }
    return due == MEDIUM_MIDI
               ? refuse_sound(call, x, place, name)
               : x->medium != MEDIUM_MIDI ||
                     call_fail(call, place,
                               "%s is for sound, and this is MIDI: make sound of the notes first "
                               "with synth(x) or instrument(x, PATH)",
                               name);
}

bool read_window(const Call *call, const Argument *window, TaperShape *shape)
{
    if (!window->given) {
        return true;
    }
    *shape = (TaperShape)choice_of(window, windows);
    return tile_at(call, 0)->medium != MEDIUM_MIDI || *shape == TAPER_FLAT ||
           call_fail(call, window->place,
                     "window is for sound, and this is MIDI: leave it out, or make sound of the "
                     "notes first with synth(x)");
}

const Tile *input_named(const Call *call, const char *name)
{
    const World *world = call->world;
    return tile_of_medium(call->arena, tile_input(call->arena, world->input_dur),
                          world->input_medium ? world->input_medium(world->context, name)
                                              : MEDIUM_MIDI);
}

bool check_overlap(const Call *call, const Tile *x, Ratio size, Ratio hop)
{
    return x->medium != MEDIUM_SOUND || ratio_double(size) <= OVERLAP_LIMIT * ratio_double(hop) ||
           call_fail(
               call, call->place,
               "more grains overlap than the limit of %d: make them shorter, or hop_out longer",
               OVERLAP_LIMIT);
}

const Tile *sound_grain(Arena *arena, const Tile *grain, TaperShape shape, bool overlaps)
{
    if (!grain || grain->medium != MEDIUM_SOUND || (shape == TAPER_FLAT && !overlaps)) {
        return grain;
    }
    return tile_taper(arena, grain, RATIO_ZERO, grain->dur,
                      (Taper){shape, RATIO_ZERO, grain->dur, overlaps});
}

const Tile *sound_run(Arena *arena, const Tile *run, Ratio speed, Ratio whole, TaperShape shape)
{
    if (!run || run->medium != MEDIUM_SOUND) {
        return run;
    }
    const Tile *tuned = tile_tune(arena, run, speed, 0);
    return shape == TAPER_FLAT
               ? tuned
               : tile_taper(arena, tuned, RATIO_ZERO, run->dur,
                            (Taper){shape, ratio_sub(run->dur, whole), run->dur, false});
}
