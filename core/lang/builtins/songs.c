// A song's tempo, metre, key, ends and tracks.
#include "core/lang/builtin.h"
#include "core/lang/builtins/shapes.h"
#include "midi/instrument_names.h"

#include <math.h>
#include <string.h>

enum { RAMP_STEPS_A_BEAT = 8, RAMP_STEP_LIMIT = 1 << 16, MICROSECONDS = 1000000 };

static const Type a_tempo = {&kind_number, "a tempo", "give beats a minute, as in tempo(90)",
                             .low = {4, 1}, .high = {6000, 1}};
static const Type a_speed = {&kind_number, "a factor", "0.8 is 80% of the tempo", .low = {1, 100},
                             .high = {100, 1}};
static const Type a_count = {&kind_number,  "a count",     "write 3/4 as metre(3, 4)",
                             .whole = true, .low = {1, 1}, .high = {UINT8_MAX, 1}};
static const Type a_unit = {&kind_number, "a note value", .whole = true, .low = {1, 1},
                            .high = {128, 1}};
static const Type a_song = {&kind_tile, .has_post = true, .medium = MEDIUM_MIDI};

static const char *const tonics[] = {"c",  "c#", "db", "d",  "d#", "eb", "e",  "f",  "f#",
                                     "gb", "g",  "g#", "ab", "a",  "a#", "bb", "b",  "C",
                                     "C#", "Db", "D",  "D#", "Eb", "E",  "F",  "F#", "Gb",
                                     "G",  "G#", "Ab", "A",  "A#", "Bb", "B",  NULL};
static const Type a_tonic = {&kind_string, "a note's name", "write one as d, f# or bb",
                             .choices = tonics, .other = &a_pitch};
static const char *const modes[] = {"major", "minor", NULL};
static const Type a_mode = {&kind_string, "major or minor", .choices = modes};

// `x` with these in place of its own tempos, metres or keys.
static bool give_conducted(Call *call, const Tile *x, MidiType type, const uint32_t *values,
                           size_t count)
{
    if (!x) {
        return call_no_memory(call);
    }
    const Tile *conductor = call_conductor(call, type, values, count, x->dur);
    const Tile *bare = tile_conduct(call->arena, x, TYPE_BIT(type), 1);
    return conductor && give_tile(call, tile_layer(call->arena, bare, conductor));
}

static uint32_t tempo_value(double bpm)
{
    return (uint32_t)fmin(fmax(round(60.0 * MICROSECONDS / bpm), 1), 0xFFFFFF);
}

// The tempos of a ramp over so many beats, or the one tempo. NULL after an error.
static const uint32_t *list_tempos(Call *call, double beats, size_t *count)
{
    const double from = ratio_double(number_at(call, 1));
    const double to = call->arguments[2].given ? ratio_double(number_at(call, 2)) : from;
    const double steps = fmin(fmax(ceil(beats * RAMP_STEPS_A_BEAT), 2), RAMP_STEP_LIMIT);
    *count = to != from && beats > 0 ? (size_t)steps : 1;
    uint32_t *values = ARENA_NEW(call->arena, uint32_t, *count);
    if (!values) {
        call_no_memory(call);
        return NULL;
    }
    for (size_t i = 0; i < *count; i++) {
        values[i] =
            tempo_value(i > 0 ? from + (to - from) * (double)i / (double)(*count - 1) : from);
    }
    return call_spend(call, *count) ? values : NULL;
}

static bool run_tempo(Call *call)
{
    const World *world = call->world;
    const Tile *x = tile_at(call, 0);
    const bool ramp =
        call->arguments[2].given && !ratio_equal(number_at(call, 1), number_at(call, 2));
    const SongMap *map = NULL;
    if (world->by_the_clock && !call_song_map(call, x, RATIO_ENDLESS, &map)) {
        return false;
    }
    const bool steady = !ramp && (!map || map->tempo_count == 1);
    if (!steady && ratio_is_endless(x->dur)) {
        return call_fail(call, call->place,
                         "%s needs the Post of a tile that is endless: shorten it with take, as in "
                         ".take(4 bars)",
                         ramp ? "a ramp of tempo" : "in seconds, tempo");
    }
    const TempoMark own =
        map ? *map->tempos : (TempoMark){.beat = world->beat, .second = world->second};
    size_t count = 0;
    const uint32_t *values =
        list_tempos(call, ratio_double(x->dur) / ratio_double(own.beat), &count);
    if (!values) {
        return false;
    }
    // Where time is that of a clock, a new tempo must move the notes itself.
    if (world->by_the_clock && !steady) {
        x = world->songs->retime(world->context, x, values, count,
                                 call_user_place(call, call->place));
        return x && give_tile(call, x);
    }
    if (world->by_the_clock) {
        const Ratio beat = ratio_mul(ratio(values[0], MICROSECONDS), own.second);
        x = stretched(call->arena, x, ratio_div(beat, own.beat));
    }
    return give_conducted(call, x, TYPE_TEMPO, values, count);
}

static bool run_faster(Call *call)
{
    const World *world = call->world;
    const Ratio k = number_at(call, 1);
    const Tile *x = tile_at(call, 0);
    x = world->by_the_clock ? stretched(call->arena, x, ratio_div(RATIO_ONE, k)) : x;
    if (!x) {
        return call_no_memory(call);
    }
    // It leads only if `x` states no tempo.
    const uint32_t usual = tempo_value(60 * ratio_double(ratio_div(world->second, world->beat)));
    const Tile *conductor = call_conductor(call, TYPE_TEMPO, &usual, 1, x->dur);
    return conductor &&
           give_tile(call, tile_conduct(call->arena, tile_layer(call->arena, x, conductor), 0,
                                        ratio_double(k)));
}

static bool run_metre(Call *call)
{
    const int64_t unit = whole_at(call, 2);
    if (unit & (unit - 1)) {
        return call_fail(call, call->arguments[2].place,
                         "metre needs a unit of 1, 2, 4, 8, 16, 32, 64 or 128, not %d", (int)unit);
    }
    const uint32_t value = midi_metre((uint8_t)whole_at(call, 1), (uint8_t)unit);
    return give_conducted(call, tile_at(call, 0), TYPE_METRE, &value, 1);
}

// Fifths above C, or for a pitch those of its usual spelling.
static int fifths_of(Value tonic, bool minor)
{
    if (tonic.kind == &kind_number) {
        const MusicalKey key = {(uint8_t)(tonic.number.num % PITCH_CLASSES), minor};
        return (int8_t)(signature_of_key(key) >> 8) + 3 * minor;
    }
    static const char circle[] = "fcgdaeb";
    const char *name = tonic.string.chars;
    return (int)(strchr(circle, name[0] | 0x20) - circle) - 1 +
           (name[1] == '#' ? 7
            : name[1]      ? -7
                           : 0);
}

static bool run_signature(Call *call)
{
    const bool minor = strcmp(call->arguments[2].value.string.chars, "minor") == 0;
    int sharps = fifths_of(call->arguments[1].value, minor) - 3 * minor;
    sharps += sharps > 7 ? -PITCH_CLASSES : sharps < -7 ? PITCH_CLASSES : 0;
    const uint32_t value = (uint32_t)(uint8_t)sharps << 8 | minor;
    return give_conducted(call, tile_at(call, 0), TYPE_KEY, &value, 1);
}

static bool run_to_key(Call *call)
{
    const Tile *x = tile_at(call, 0);
    Outline outline;
    if (!call_outline(call, x, OUTLINE_KEY, &outline)) {
        return false;
    }
    if (outline.is_live && !outline.has_signature) {
        return call_fail(call, call->place,
                         "the key of live input is not known in advance: state it, as in "
                         "input.signature(c).to_key(d)");
    }
    const int tonic = 7 * fifths_of(call->arguments[1].value, false) + 10 * PITCH_CLASSES;
    const int by = (tonic - outline.key.tonic + 6) % PITCH_CLASSES - 6;
    const bool known = outline.has_signature || outline.has_notes;
    return give_tile(call, known ? tile_transpose(call->arena, x, by, DRUMS_STAY) : x);
}

static bool run_trim(Call *call)
{
    const Tile *x = tile_at(call, 0);
    Outline outline;
    if (!call_outline(call, x, OUTLINE_SPAN, &outline)) {
        return false;
    }
    if (outline.is_live || ratio_is_endless(outline.last_end)) {
        return call_fail(call, call->place, "trim needs the last note of a tile, and %s: use take",
                         outline.is_live ? "live input is not known in advance" : "this has none");
    }
    if (!outline.has_notes) {
        return give_tile(call, tile_rest(call->arena, RATIO_ZERO));
    }
    const Ratio dur = ratio_sub(outline.last_end, outline.first_onset);
    x = tile_drop(call->arena, x, outline.first_onset);
    // A last note of no length would be left out of a window that ends on it.
    const bool ends_on_onset = ratio_equal(outline.last_onset, outline.last_end);
    return give_tile(call, (ends_on_onset ? tile_lasting : tile_take)(call->arena, x, dur));
}

static bool run_tracks(Call *call)
{
    const Tile *x = tile_at(call, 0);
    const char *names[MIDI_CHANNELS];
    Outline outline;
    if (!call_outline(call, x, OUTLINE_INSTRUMENTS, &outline)) {
        return false;
    }
    for (int i = 0; i < MIDI_CHANNELS; i++) {
        names[i] = outline.channels >> i & 1
                       ? gm_instrument_name(outline.programs[i], i == MIDI_DRUM_CHANNEL)
                       : NULL;
    }
    const int32_t first = call->world->songs->add_tracks(call->world->context, names, MIDI_CHANNELS,
                                                         call_user_place(call, call->place));
    return first >= 0 && give_tile(call, tile_to_track(call->arena, x,
                                                       (TrackChoice){(uint16_t)first, true, true}));
}

#define X NEEDS("x", a_midi_tile)

static const Builtin builtins[] = {
    BUILTIN("tempo", run_tempo,
            PARAMETERS(X, NEEDS("bpm", a_tempo), MAY("to", a_tempo, NO_DEFAULT)),
            "One tempo in place of those of `x`, or with `to` an even ramp from Pre to Post.",
            "march.repeat(8).tempo(90, 140)"),
    BUILTIN("faster", run_faster, PARAMETERS(X, NEEDS("k", a_speed)),
            "Every tempo of `x`, times `k`.", "input.faster(0.8)"),
    BUILTIN("metre", run_metre, PARAMETERS(X, NEEDS("count", a_count), NEEDS("unit", a_unit)),
            "One metre in place of those of `x`.", "waltz.repeat(4).metre(3, 4)"),
    BUILTIN("signature", run_signature,
            PARAMETERS(X, NEEDS("tonic", a_tonic), MAY("mode", a_mode, "major")),
            "One key signature in place of those of `x`. The notes stay.",
            "input.signature(f#, minor)"),
    BUILTIN("to_key", run_to_key, PARAMETERS(X, NEEDS("tonic", a_tonic)),
            "Transposed to that key by the smallest interval. Drums stay.",
            "notes(\"c4 e4 g4 c5\").to_key(eb)"),
    BUILTIN("trim", run_trim, PARAMETERS(NEEDS("x", a_song)),
            "Pre on the first onset and Post where the last note ends, with the set-up kept.",
            "(rest(1bar) % march).trim().repeat(2)"),
    BUILTIN("tracks", run_tracks, PARAMETERS(X),
            "A track for each channel, named after its instrument.", "input.tracks()"),
    {0},
};

const Topic songs_topic = {"Songs", builtins};
