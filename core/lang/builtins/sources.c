// The tiles that all others are made from.
#include "core/lang/builtins/phrase.h"
#include "core/lang/builtins/sound.h"
#include "core/lang/limits.h"

static const Type a_tune = {&kind_string, .mend = "write one as \"c4 ~ g4 ~\""};
static const Type a_hit_count = {&kind_number, "a count", .whole = true, .sign = SIGN_NOT_NEGATIVE};
static const Type a_step_count = {&kind_number, "a count", .whole = true, .low = {1, 1},
                                  .high = {EUCLID_STEP_LIMIT, 1}};

#define TOUCH MAY("velocity", a_velocity, "100"), MAY("channel", a_channel, "1")

// `touch` is the index of the first parameter of TOUCH.
static Grid empty_grid(const Call *call, size_t touch)
{
    return (Grid){.velocity = (uint8_t)whole_at(call, touch),
                  .channel = (uint8_t)(whole_at(call, touch + 1) - 1)};
}

static bool give_grid(Call *call, const Grid *grid, Ratio step)
{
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
    Grid grid = empty_grid(call, 2);
    if (!grid_strike(call, &grid, (uint8_t)whole_at(call, 0))) {
        return false;
    }
    grid.notes[0].end = grid.steps = d.num > 0;
    return give_grid(call, &grid, d.num > 0 ? d : RATIO_ONE);
}

static bool run_notes(Call *call)
{
    Grid grid = empty_grid(call, 2);
    return grid_read(call, &grid, call->arguments[0].value) &&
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
    Grid grid = empty_grid(call, 5);
    return grid_spread(call, &grid, (size_t)hits, (size_t)steps, (size_t)rotate,
                       (uint8_t)whole_at(call, 4)) &&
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
            "One step for each word: a pitch, `~` to rest, `_` to tie, or `[c4 e4]` for a chord.",
            "notes(\"c4 ~ [e4 g4] _\", step: 1/2 beat)"),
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
