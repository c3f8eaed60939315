// groove: notes on a grid take the timing and the velocity of a model.
#include "mover.h"
#include "rhythm.h"

enum { MODEL, GRID, STRENGTH };

// Of two that are as near, the later, which can be played live.
static TuileOnset nearest_onset(const TuileValue *model, int64_t line)
{
    const int64_t number = rhythm_find(model, line);
    const TuileOnset before = rhythm_onset(model, number);
    const TuileOnset after = rhythm_onset(model, number + 1);
    return line - before.time < after.time - line ? before : after;
}

// The furthest that a line lies after its nearest onset. If the model does not last a whole number
// of steps, the lines may fall anywhere in it.
static int64_t groove_latency(const TuileValue *args)
{
    const TuileValue *model = &args[MODEL];
    const int64_t grid = args[GRID].whole;
    int64_t furthest = 0;
    for (int64_t i = 0; i < model->count; i++) {
        const int64_t time = model->onsets[i].time;
        const int64_t middle = (time + rhythm_onset(model, i + 1).time + 1) / 2;
        const int64_t line = model->whole % grid ? middle : floor_div(middle - 1, grid) * grid;
        furthest = greater(furthest, line - time);
    }
    return furthest;
}

SLACK_EXTENSION(groove_extension, groove_latency)

static void reset(void *state, const TuileHost *host)
{
    Mover *mover = state;
    mover_reset(mover, groove_latency(host->args));
    mover->tile_start = lesser((int64_t)host->args[MODEL].number, 0);
}

static void process(void *state, const TuileHost *host, const TuileEvent *event)
{
    Mover *mover = state;
    const TuileValue *args = host->args;
    const int64_t earliest = event->time - mover->latency;
    MoverChannel *channel = mover_channel(mover, host, event);
    if (!channel) {
        return;
    }
    if (event->type == TUILE_NOTE_ON) {
        const int64_t grid = args[GRID].whole;
        const int64_t line = floor_div(event->time + grid / 2, grid) * grid;
        const bool is_on_line = 4 * greater(event->time - line, line - event->time) < grid;
        const double strength = is_on_line ? args[STRENGTH].number : 0;
        const TuileOnset model = nearest_onset(&args[MODEL], line);
        TuileEvent on = *event;
        on.data2 =
            (uint8_t)rounded_within(on.data2 + (model.velocity - on.data2) * strength, 1, 127);
        mover_on(mover, host, channel, &on,
                 on.time + nearest((double)(model.time - line) * strength), earliest);
    } else if (event->type == TUILE_NOTE_OFF) {
        const Move move = mover_move_of(mover, event);
        mover_off(mover, host, channel, event, move, event->time + move.shift);
    } else {
        mover_message(mover, host, channel, event, earliest);
    }
}

const TuileTransform groove_transform = {
    .name = "groove",
    .help = "A note on a line of the grid takes the offset and velocity of the looped model's note "
            "nearest that line.",
    .example = "input.groove(shuffle, grid: 1/2 beat, strength: 0.8)",
    PARAMS({"model", TUILE_RHYTHM, .help = "Any tile that is known in advance."},
           {"grid", TUILE_DURATION, TUILE_FIXED, "1/4 beat", "1ms", .help = "Between two lines."},
           {"strength", TUILE_NUMBER, 0, "1", RANGE(0, 1), .help = "How much of each it takes."}),
    .state_size = sizeof(Mover),
    .reset = reset,
    .process = process,
    .wake = mover_wake,
    .flush = mover_flush,
    .extension = groove_extension,
};
