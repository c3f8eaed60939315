// Finds out about a tile by playing it to no one.
#include "core/program/loading.h"
#include "midi/text/position.h"

#include <string.h>

enum {
    PASS_LIMIT = 1000000,
    WORK_A_COMMAND = 200, // To compile it, and set it up.
    WORK_A_SURVEY = 5000,
    HORIZON = 1 << 14, // Units of the time base, of a tile that never ends.
    MICROSECONDS = 1000000,
};

// One in which every command's positions are whole, if there is one of a useful size.
static Resolution exact_resolution(const CommandList *list)
{
    Wide steps = 1;
    for (size_t i = 0; i < list->count; i++) {
        steps *= list->commands[i].den / wide_gcd(steps, list->commands[i].den);
        if (steps > (Wide)1 << 40) {
            return FINE_RESOLUTION;
        }
    }
    return (Resolution){ratio(steps, 1), true};
}

static Ratio time_of(const Compiled *compiled, int64_t steps)
{
    return ratio_div(ratio_int(steps), exact_resolution(&compiled->list).steps);
}

// Plays what is fixed, up to and at `until`. `what` is that which is looked for.
static bool survey(Program *program, const Compiled *compiled, Ratio until, Sink sink,
                   const char *what)
{
    RenderOptions options = program_file_options(
        program, &(RenderLimits){.passes = PASS_LIMIT, .work = program->options.work});
    options.resolution = exact_resolution(&compiled->list);
    options.work = &program->searching;
    program->searching.limit = options.limits.work;
    program->searching.done +=
        WORK_A_COMMAND * compiled->catalogue.command_count + WORK_RECORD * compiled->steps;
    options.sink = sink;
    options.stops_cues = compiled->catalogue.looper_count > 0;
    Renderer *renderer = renderer_new(compiled, &options, program->report);
    if (!renderer) {
        return false;
    }
    renderer_start(renderer, -TIME_FAR, false);
    for (size_t i = 0; i < compiled->catalogue.input_count; i++) {
        if (compiled->catalogue.inputs[i].live) {
            renderer_end_input(renderer, i, 0);
        }
    }
    const Ratio steps = ratio_mul(until, options.resolution.steps);
    renderer_advance(renderer, ratio_is_finite(steps) ? time_held(ratio_ceil(steps)) : TIME_FAR);
    renderer_free(renderer);
    return !work_is_spent(&program->searching) ||
           report_error(program->report, NOWHERE,
                        "finding %s takes more than the limit of %zu steps of work: shorten the "
                        "tile with take, or raise it with --limit work=N",
                        what, (size_t)program->searching.limit);
}

typedef struct {
    int64_t times[2];
    int count;
} Onsets;

static bool hear_onsets(void *context, const MidiEvent *events, size_t count)
{
    Onsets *onsets = context;
    for (const MidiEvent *event = events; event < events + count && onsets->count < 2; event++) {
        if (midi_is_note_on(event) && (onsets->count == 0 || event->time > onsets->times[0])) {
            onsets->times[onsets->count++] = event->time;
        }
    }
    return onsets->count < 2;
}

bool first_onsets(Program *program, const Compiled *compiled, bool pickup, Ratio times[2])
{
    Onsets onsets = {0};
    if (!survey(program, compiled, pickup ? RATIO_ZERO : RATIO_ENDLESS,
                (Sink){hear_onsets, &onsets}, "the first notes, for head, tail or a pickup,")) {
        return false;
    }
    for (int i = 0; i < 2; i++) {
        times[i] = i < onsets.count ? time_of(compiled, onsets.times[i]) : RATIO_ENDLESS;
    }
    return true;
}

// As a file would have it, but with no live input.
static bool compile_known(Program *program, Arena *arena, const Tile *x, bool first_pass,
                          Place place, Compiled *compiled)
{
    CompileOptions options = program_compile_options(program, place);
    options.input_count = options.live ? 0 : options.input_count;
    options.live = false;
    options.first_pass = first_pass;
    program->searching.done += WORK_A_SURVEY;
    return compile(arena, x, &options, compiled, program->report);
}

// Written notes are live under a player's knob, or in one stage with the input. That would hide
// their pickup from a survey.
bool survey_pickup(Program *program, Ratio times[2])
{
    const Catalogue *catalogue = &program->compiled.catalogue;
    bool hidden = false;
    for (size_t i = 0; program->options.live && i < catalogue->source_count; i++) {
        const StagePlan *plan = catalogue->sources[i]->plan;
        hidden |= plan && catalogue->sources[i]->live && !plan->cued;
    }
    Arena scratch = {0};
    Compiled known;
    const Evaluation *all = &program->evaluation;
    const bool done =
        (!hidden || compile_known(program, &scratch, all->tile, false, all->place, &known)) &&
        first_onsets(program, hidden ? &known : &program->compiled, true, times);
    arena_free(&scratch);
    return done;
}

static Ratio horizon_of(const Tile *x)
{
    return ratio_is_finite(x->dur) ? RATIO_ENDLESS : ratio_int(HORIZON);
}

typedef struct {
    Program *program;
    const Compiled *compiled;
    SongMap *song_map;
    bool has_metre;
    bool done;
} Changes;

static bool hear_changes(void *context, const MidiEvent *events, size_t count)
{
    Changes *changes = context;
    Program *program = changes->program;
    Arena *arena = &program->surveyed.arena;
    const Ratio steps = exact_resolution(&changes->compiled->list).steps;
    for (const MidiEvent *event = events; changes->done && event < events + count; event++) {
        const Ratio time = ratio_div(ratio_int(event->time), steps);
        const MidiType type = midi_type(event);
        const uint32_t value = type <= TYPE_METRE ? midi_conductor_value(event) : 0;
        if (type == TYPE_TEMPO && value > 0) {
            // The opening tempo may have been rounded.
            const Ratio seconds = value == program->tempo
                                      ? ratio_div(program->beat, program->second)
                                      : ratio(value, MICROSECONDS);
            const Ratio beat = program->base == BASE_BEATS ? RATIO_ONE : seconds;
            changes->done =
                song_map_add_tempo(changes->song_map, arena, time, beat, ratio_div(beat, seconds));
        } else if (type == TYPE_METRE) {
            // A song is in 4/4 until it says otherwise.
            changes->song_map->metres->bar =
                changes->has_metre ? changes->song_map->metres->bar : ratio_int(4);
            changes->has_metre = true;
            changes->done = song_map_add_metre(changes->song_map, arena, time,
                                               ratio(metre_bar_length(value), BEAT_LENGTH));
        }
    }
    return changes->done;
}

static bool departs(const Program *program, const Smf *file)
{
    const SmfChanges *tempos = &file->changes[TYPE_TEMPO];
    const SmfChanges *metres = &file->changes[TYPE_METRE];
    const Ratio bar = ratio_div(program->bar, program->beat);
    bool differs = (tempos->count > 0 && smf_opening_tempo(file) != program->tempo) ||
                   (metres->count > 0 && metres->items->tick > 0);
    for (size_t i = 0; !differs && i < tempos->count; i++) {
        differs = tempos->items[i].value != program->tempo;
    }
    for (size_t i = 0; !differs && i < metres->count; i++) {
        differs = !ratio_equal(ratio(metre_bar_length(metres->items[i].value), BEAT_LENGTH), bar);
    }
    // One that states none is at the default, which may not be the program's.
    return differs || (tempos->count == 0 && program->tempo != MIDI_DEFAULT_TEMPO) ||
           (metres->count == 0 && !ratio_equal(bar, ratio_int(4)));
}

static bool is_steady(const Program *program)
{
    bool steady = !(program->conducted & (TYPE_BIT(TYPE_TEMPO) | TYPE_BIT(TYPE_METRE)));
    for (const Medium *medium = program->media; steady && medium; medium = medium->next) {
        steady = medium->source->live || !departs(program, medium->source->file);
    }
    return steady;
}

// The tile within `x` that has all its changes.
static const Tile *conducting_part(const Tile *x)
{
    while (x->kind >= TILE_TRANSPOSE && !(x->kind == TILE_FILTER && x->filter.port)) {
        x = x->inner;
    }
    return x;
}

bool survey_song_map(void *context, const Tile *x, Ratio until, Place place,
                     const SongMap **song_map)
{
    Program *program = context;
    Surveyed *last = &program->surveyed;
    *song_map = NULL;
    if (x->medium == MEDIUM_SOUND || is_steady(program)) {
        return true;
    }
    x = conducting_part(x);
    until = ratio_is_endless(until) ? horizon_of(x) : ratio_max(until, ratio_int(HORIZON));
    *song_map = &last->song_map;
    if (last->tile && ratio_compare(until, last->until) <= 0 &&
        (last->tile == x || (last->tile->kind == TILE_INPUT && x->kind == TILE_INPUT))) {
        return true;
    }
    arena_free(&last->arena);
    *last = (Surveyed){.until = until};
    Filter conductor = FILTER_ALL;
    conductor.types = 0;
    Compiled compiled;
    Changes changes = {program, &compiled, &last->song_map, false,
                       song_map_init(&last->song_map, &last->arena, program->beat, program->second,
                                     ratio_div(program->bar, program->beat))};
    const Tile *bare = changes.done ? tile_filter(&last->arena, x, conductor) : NULL;
    if (!bare) {
        return report_no_memory(program->report);
    }
    const bool done = compile_known(program, &last->arena, bare, true, place, &compiled) &&
                      survey(program, &compiled, until, (Sink){hear_changes, &changes},
                             "the bar lines and tempos") &&
                      (changes.done || report_no_memory(program->report));
    last->tile = done ? x : NULL;
    return done;
}

typedef struct {
    OutlineGoal goal;
    Outline *outline;
    int64_t first_onset;
    int64_t last_onset;
    int64_t last_end;
    uint8_t programs[MIDI_CHANNELS];
    KeyGuess guess;
} Listener;

static void hear_onset(Listener *listener, const MidiEvent *on)
{
    Outline *outline = listener->outline;
    const int channel = on->status & 0x0F;
    listener->first_onset = outline->has_notes ? listener->first_onset : on->time;
    listener->last_onset = on->time;
    outline->has_notes = true;
    if (!(outline->channels >> channel & 1)) {
        outline->channels |= (uint16_t)(1U << channel);
        outline->programs[channel] = listener->programs[channel];
    }
}

static bool hear_outline(void *context, const MidiEvent *events, size_t count)
{
    Listener *listener = context;
    Outline *outline = listener->outline;
    for (const MidiEvent *event = events; event < events + count; event++) {
        const MidiType type = midi_type(event);
        key_guess_hear(&listener->guess, event);
        if (midi_is_note_on(event)) {
            hear_onset(listener, event);
        } else if (type == TYPE_NOTE) {
            listener->last_end = event->time;
        } else if (type == TYPE_PROGRAM) {
            listener->programs[event->status & 0x0F] = event->data1;
        } else if (type == TYPE_KEY && (!outline->has_signature || !outline->has_notes ||
                                        event->time == listener->first_onset)) {
            outline->has_signature = true;
            outline->key = key_of_signature(midi_conductor_value(event));
        }
    }
    return !(listener->goal == OUTLINE_KEY && outline->has_signature && outline->has_notes &&
             listener->last_onset > listener->first_onset);
}

bool survey_outline(void *context, const Tile *x, OutlineGoal goal, Place place, Outline *outline)
{
    Program *program = context;
    Listener listener = {goal, .outline = outline};
    Arena scratch = {0};
    Compiled compiled;
    *outline = (Outline){0};
    bool done = compile_known(program, &scratch, x, goal != OUTLINE_SPAN, place, &compiled);
    const Needs needs = done ? needs_of(&compiled.list) : (Needs){0};
    const bool endless = needs.last > (double)TIME_FAR;
    done = done && survey(program, &compiled, endless ? ratio_int(HORIZON) : RATIO_ENDLESS,
                          (Sink){hear_outline, &listener}, "the notes of a tile");
    if (done) {
        outline->is_live = compiled.reads_input && program->options.live;
        outline->first_onset = time_of(&compiled, listener.first_onset);
        outline->last_onset = time_of(&compiled, listener.last_onset);
        outline->last_end = endless ? RATIO_ENDLESS : time_of(&compiled, listener.last_end);
    }
    if (goal == OUTLINE_KEY && !outline->has_signature) {
        outline->has_notes = key_guess_best(&listener.guess, &outline->key);
    }
    arena_free(&scratch);
    return done;
}

typedef struct {
    Arena *arena;
    Ratio steps;
    size_t most;
    Stroke *items;
    size_t count;
    bool done;
    size_t newest[MIDI_CHANNELS][MIDI_KEYS]; // On each key, counting from 1.
} StrokeList;

static bool hear_strokes(void *context, const MidiEvent *events, size_t count)
{
    StrokeList *list = context;
    for (const MidiEvent *event = events; event < events + count; event++) {
        if (midi_type(event) != TYPE_NOTE) {
            continue;
        }
        const Ratio time = ratio_div(ratio_int(event->time), list->steps);
        size_t *newest = &list->newest[event->status & 0x0F][event->data1];
        if (!midi_is_note_on(event)) {
            if (*newest > 0) {
                list->items[*newest - 1].end = time;
            }
            continue;
        }
        if (!list->done || list->count == list->most) {
            return false;
        }
        Stroke *items = arena_grow(list->arena, list->items, list->count, sizeof *items);
        if (!(list->done = items != NULL)) {
            return false;
        }
        list->items = items;
        items[list->count] = (Stroke){time, time, event->data2};
        *newest = ++list->count;
    }
    return true;
}

bool survey_strokes(void *context, const Tile *x, Place place, size_t most, Strokes *strokes)
{
    Program *program = context;
    Arena *arena = &program->surveyed.arena;
    arena_free(arena);
    program->surveyed = (Surveyed){0};
    StrokeList *list = ARENA_NEW(arena, StrokeList, 1);
    Compiled compiled;
    if (!list) {
        return report_no_memory(program->report);
    }
    if (!compile_known(program, arena, x, false, place, &compiled)) {
        return false;
    }
    list->arena = arena;
    list->steps = exact_resolution(&compiled.list).steps;
    list->most = most;
    list->done = true;
    const bool done = survey(program, &compiled, RATIO_ENDLESS, (Sink){hear_strokes, list},
                             "the notes of a rhythm") &&
                      (list->done || report_no_memory(program->report));
    bool is_played = compiled.reads_input;
    for (size_t i = 0; i < compiled.catalogue.source_count; i++) {
        const StagePlan *plan = compiled.catalogue.sources[i]->plan;
        is_played |= plan && plan->listens;
    }
    *strokes = (Strokes){list->items, list->count, is_played && program->options.live};
    return done;
}
