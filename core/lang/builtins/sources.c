// The tiles that all others are made from.
#include "core/lang/builtins/sound.h"
#include "core/lang/builtins/steps.h"
#include "core/lang/limits.h"

static const Type a_tune = {&kind_string, .mend = "write one as \"c4 ~ g4 ~\""};
static const Type a_line = {&kind_string, .mend = "write one as \"x..x..X.\", and then the drum"};
static const Type some_symbols = {&kind_string, .mend = "write one as \"Dm7 G7 Cmaj7 _\""};
static const Type a_hit_count = {&kind_number, "a count", .whole = true, .sign = SIGN_NOT_NEGATIVE};
static const Type a_step_count = {&kind_number, "a count", .whole = true, .low = {1, 1},
                                  .high = {EUCLID_STEP_LIMIT, 1}};

#define TOUCH MAY("velocity", a_velocity, "100"), MAY("channel", a_channel, "1")

// `touch` is the index of the first parameter of TOUCH.
static Grid empty_grid(const Call *call, size_t touch)
{
    const uint8_t channel = (uint8_t)(whole_at(call, touch + 1) - 1);
    return (Grid){.parts = 1,
                  .velocity = (uint8_t)whole_at(call, touch),
                  .channel = channel,
                  .drum_channel = call->arguments[touch + 1].given ? channel : MIDI_DRUM_CHANNEL};
}

static Grid grid_of_pitch(const Call *call, size_t pitch, size_t touch)
{
    Grid grid = empty_grid(call, touch);
    grid.pitch = (uint8_t)whole_at(call, pitch);
    grid.channel = call->arguments[pitch].value.is_drum ? grid.drum_channel : grid.channel;
    return grid;
}

static bool give_grid(Call *call, const Grid *grid, Ratio step)
{
    step = ratio_div(step, ratio_int(grid->parts));
    const Ratio dur = ratio_mul(step, ratio_int(grid->steps));
    return give_tile(call, tile_phrase(call->arena, (Phrase){grid->notes, grid->count, step}, dur));
}

static bool run_input(Call *call)
{
    return give_tile(call, input_named(call, NULL));
}

static bool run_rest(Call *call)
{
    return give_tile(call, tile_rest(call->arena, number_at(call, 0)));
}

static bool run_note(Call *call)
{
    const Ratio d = number_at(call, 1);
    Grid grid = grid_of_pitch(call, 0, 2);
    if (!grid_strike(call, &grid, grid.pitch, false)) {
        return false;
    }
    grid.notes[0].end = grid.steps = d.num > 0;
    return give_grid(call, &grid, d.num > 0 ? d : RATIO_ONE);
}

static bool run_notes(Call *call)
{
    Grid grid = empty_grid(call, 2);
    return steps_read(call, &grid, &pitch_notation, call->arguments[0].value) &&
           give_grid(call, &grid, number_at(call, 1));
}

static bool run_hits(Call *call)
{
    Grid grid = grid_of_pitch(call, 1, 3);
    grid.accent = (uint8_t)whole_at(call, 5);
    return steps_read(call, &grid, &hit_notation, call->arguments[0].value) &&
           give_grid(call, &grid, number_at(call, 2));
}

static bool run_chords(Call *call)
{
    Grid grid = empty_grid(call, 2);
    return steps_read(call, &grid, &chord_notation, call->arguments[0].value) &&
           give_grid(call, &grid, number_at(call, 1));
}

static bool run_euclid(Call *call)
{
    const int64_t hits = whole_at(call, 0);
    const int64_t steps = whole_at(call, 1);
    if (hits > steps) {
        return call_fail(
            call, call->arguments[0].place,
            "euclid has more hits than steps: the hits come first, as in euclid(3, 8)");
    }
    const int64_t rotate = (whole_at(call, 2) % steps + steps) % steps;
    Grid grid = grid_of_pitch(call, 4, 5);
    return grid_spread(call, &grid, (size_t)hits, (size_t)steps, (size_t)rotate) &&
           give_grid(call, &grid, number_at(call, 3));
}

static bool run_file(Call *call)
{
    const Tile *tile = call_file(call, call->arguments[0].value);
    return tile && give_tile(call, tile);
}

static const Builtin builtins[] = {
    BUILTIN("input", run_input, NULL,
            "All that arrives. Live it is endless; in `render` it lasts as long as the file.",
            "input"),
    BUILTIN("rest", run_rest, PARAMETERS(NEEDS("d", a_duration)),
            "Nothing, for a duration that may be negative.", "rest(1bar) % input"),
    BUILTIN("note", run_note, PARAMETERS(NEEDS("pitch", a_pitch), NEEDS("d", a_length), TOUCH),
            "One note.", "note(c4, 2 beats, velocity: 80)"),
    BUILTIN("notes", run_notes,
            PARAMETERS(NEEDS("words", a_tune), MAY("step", a_positive_duration, "1beat"), TOUCH),
            "One step for each word: a pitch or a drum, `~` to rest, `_` to tie, `[c4 e4]` for a "
            "chord, `(c4 d4)` to share the step, `c4*3` to strike three times, or `c4:80` for a "
            "velocity.",
            "notes(\"c4 ~ [e4 g4] _\", step: 1/2 beat)"),
    BUILTIN(
        "hits", run_hits,
        PARAMETERS(NEEDS("line", a_line), NEEDS("pitch", a_pitch),
                   MAY("step", a_positive_duration, "1/4 beat"), MAY("velocity", a_velocity, "100"),
                   MAY("channel", a_channel, "10"), MAY("accent", a_velocity, "127")),
        "A drum line, with a step for each letter: `x` strikes, `X` is an accent, and `.` rests.",
        "hits(\"x..x..X.\", snare)"),
    BUILTIN(
        "chords", run_chords,
        PARAMETERS(NEEDS("symbols", some_symbols), MAY("step", a_positive_duration, "1bar"), TOUCH),
        "One step for each chord symbol, voiced from the fourth octave.",
        "chords(\"Dm7 G7 Cmaj7 _\")"),
    BUILTIN("euclid", run_euclid,
            PARAMETERS(NEEDS("hits", a_hit_count), NEEDS("steps", a_step_count),
                       MAY("rotate", a_whole_number, "0"),
                       MAY("step", a_positive_duration, "1/2 beat"), MAY("pitch", a_pitch, "60"),
                       TOUCH),
            "Hits spread as evenly as can be over the steps, begun `rotate` steps in.",
            "euclid(5, 8, rotate: 2).repeat(4)"),
    BUILTIN("file", run_file, PARAMETERS(NEEDS("path", a_string)),
            "A MIDI or sound file, whose path is relative to the program's own file.",
            "file(\"examples/recording.mid\").take(2 bars)"),
    {0},
};

const Topic sources_topic = {"Sources", .builtins = builtins};
