// Transforms that move notes in time, or leave them to chance.
//
// Those that can move a note earlier declare a latency. In a file the note then lands where it
// should; live, one that is already late goes out at once.
#include "mover.h"

// A grid whose lines are found by a multiplication, which is several times as fast as a division.
typedef struct {
    int64_t size;
    double inverse;
} Grid;

static Grid grid_of(int64_t size)
{
    return (Grid){size, 1 / (double)size};
}

// The line at or before `time`.
static inline int64_t line_before(const Grid *grid, int64_t time)
{
    const int64_t line = (int64_t)(((double)time + 0.5) * grid->inverse) * grid->size;
    const bool is_right = (uint64_t)(time - line) < (uint64_t)grid->size;
    return is_right ? line : floor_div(time, grid->size) * grid->size;
}

enum { GRID, STRENGTH, ENDS, FORWARD };

typedef struct {
    Mover mover;
    Grid grid;
    int64_t rounding; // Added to a time, before the line at or below it is taken.
} Quantizer;

static int64_t quantize_latency(const TuileValue *args)
{
    return args[FORWARD].whole ? 0 : args[GRID].whole / 2;
}

LATENCY_EXTENSION(quantize_extension, quantize_latency)

static void reset_quantize(void *state, const TuileHost *host)
{
    Quantizer *quantizer = state;
    const TuileValue *args = host->args;
    mover_reset(&quantizer->mover, quantize_latency(args));
    quantizer->grid = grid_of(args[GRID].whole);
    quantizer->rounding = args[FORWARD].whole ? args[GRID].whole - 1 : args[GRID].whole / 2;
}

static inline int64_t grid_line(const Quantizer *quantizer, int64_t time)
{
    return line_before(&quantizer->grid, time + quantizer->rounding);
}

static inline int64_t pulled(const TuileValue *args, int64_t time, int64_t line)
{
    const double strength = args[STRENGTH].number;
    return strength == 1 ? line : time + nearest((double)(line - time) * strength);
}

// An end is pulled to a later line than its start was.
static int64_t pulled_end(const Quantizer *quantizer, const TuileValue *args, Move move,
                          int64_t time)
{
    const int64_t soonest = grid_line(quantizer, move.played) + args[GRID].whole;
    const int64_t end = pulled(args, time, greater(grid_line(quantizer, time), soonest));
    return greater(end, move.played + move.shift);
}

static void quantize(void *state, const TuileHost *host, const TuileEvent *event)
{
    Quantizer *quantizer = state;
    Mover *mover = &quantizer->mover;
    const TuileValue *args = host->args;
    MoverChannel *channel = mover_channel(mover, host, event);
    if (channel && event->type == TUILE_NOTE_OFF) {
        const Move move = mover_move_of(mover, event);
        mover_off(mover, host, channel, event, move,
                  args[ENDS].whole ? pulled_end(quantizer, args, move, event->time)
                                   : event->time + move.shift);
        return;
    }
    // Notes keep their order, so no later one goes before this time.
    const int64_t time = pulled(args, event->time, grid_line(quantizer, event->time));
    if (channel && event->type == TUILE_NOTE_ON) {
        mover_on(mover, host, channel, event, time, time);
    } else if (channel) {
        mover_message(mover, host, channel, event, time);
    }
}

const TuileTransform quantize_transform = {
    .name = "quantize",
    .help = "Pulls notes to the nearest line of a grid.",
    .example = "input.quantize(1/2 beat, strength: 0.8)",
    PARAMS({"grid", TUILE_DURATION, TUILE_FIXED, "1/4 beat", "1ms", .help = "Between two lines."},
           {"strength", TUILE_NUMBER, 0, "1", RANGE(0, 1), .help = "How much of the way they go."},
           {"ends", TUILE_SWITCH, 0, "false",
            .help = "True pulls their ends too; otherwise they keep their lengths."},
           {"forward", TUILE_SWITCH, 0, "false",
            .help = "True pulls to the next line, which can always be met live."}),
    .state_size = sizeof(Quantizer),
    .reset = reset_quantize,
    .process = quantize,
    .wake = mover_wake,
    .flush = mover_flush,
    .extension = quantize_extension,
};

enum { TIME, VELOCITY, HUMAN_SEED };

typedef struct {
    Mover mover;
    Dice dice;
} Humanizer;

static int64_t humanize_latency(const TuileValue *args)
{
    return args[TIME].whole;
}

LATENCY_EXTENSION(humanize_extension, humanize_latency)

static void reset_humanize(void *state, const TuileHost *host)
{
    Humanizer *humanizer = state;
    mover_reset(&humanizer->mover, humanize_latency(host->args));
    humanizer->dice = dice_for(host, host->args[HUMAN_SEED].whole);
}

static void humanize(void *state, const TuileHost *host, const TuileEvent *event)
{
    Humanizer *humanizer = state;
    Mover *mover = &humanizer->mover;
    const TuileValue *args = host->args;
    const int64_t earliest = event->time - args[TIME].whole;
    MoverChannel *channel = mover_channel(mover, host, event);
    if (!channel) {
        return;
    }
    if (event->type == TUILE_NOTE_ON) {
        const double drift = 2 * dice_roll(&humanizer->dice) - 1;
        const double force = 2 * dice_roll(&humanizer->dice) - 1;
        TuileEvent on = *event;
        on.data2 = (uint8_t)rounded_within(on.data2 + force * args[VELOCITY].number, 1, 127);
        mover_on(mover, host, channel, &on, on.time + nearest(drift * args[TIME].number), earliest);
    } else if (event->type == TUILE_NOTE_OFF) {
        const Move move = mover_move_of(mover, event);
        mover_off(mover, host, channel, event, move, event->time + move.shift);
    } else {
        mover_message(mover, host, channel, event, earliest);
    }
}

const TuileTransform humanize_transform = {
    .name = "humanize",
    .help = "Varies the time and velocity of each note at random.",
    .example = "input.humanize(1/32 beat, velocity: 12, seed: 7)",
    PARAMS({"time", TUILE_DURATION, TUILE_FIXED, "10ms", "0s",
            .help = "The furthest that a note moves, either way."},
           {"velocity", TUILE_NUMBER, 0, "8", RANGE(0, 127),
            .help = "The most that its velocity changes, either way."},
           SEED_PARAM),
    .state_size = sizeof(Humanizer),
    .reset = reset_humanize,
    .process = humanize,
    .wake = mover_wake,
    .flush = mover_flush,
    .extension = humanize_extension,
};

// Swing bends time itself, so every message keeps its place among the others.
typedef struct {
    Grid pairs;
    int64_t last; // The last time given out, so that a turn of a knob cannot reorder events.
} Swing;

static void reset_swing(void *state, const TuileHost *host)
{
    (void)host;
    ((Swing *)state)->last = INT64_MIN;
}

static void swing(void *state, const TuileHost *host, const TuileEvent *event)
{
    enum { AMOUNT, STEP };
    Swing *swung = state;
    const int64_t step = host->args[STEP].whole;
    if (swung->pairs.size != 2 * step) {
        swung->pairs = grid_of(2 * step);
    }
    const int64_t into = event->time - line_before(&swung->pairs, event->time);
    const int64_t from_beat = lesser(into, 2 * step - into);
    const int64_t delay = nearest((double)from_beat * (2 * host->args[AMOUNT].number - 1));
    swung->last = greater(swung->last, event->time + delay);
    emit_at(host, event, swung->last);
}

const TuileTransform swing_transform = {
    .name = "swing",
    .help = "Makes the first of each two steps longer, and the second shorter.",
    .example = "input.swing(0.6, 1/4 beat)",
    PARAMS({"amount", TUILE_NUMBER, 0, "2/3", RANGE(0.5, 0.95),
            .help = "The first step's share of the two: 1/2 is straight."},
           {"step", TUILE_DURATION, 0, "1/2 beat", "1ms", .help = "The note value that swings."}),
    .state_size = sizeof(Swing),
    .reset = reset_swing,
    .process = swing,
};

enum { ODDS, CHANCE_SEED };

static void reset_chance(void *state, const TuileHost *host)
{
    *(Dice *)state = dice_for(host, host->args[CHANCE_SEED].whole);
}

static void chance(void *state, const TuileHost *host, const TuileEvent *event)
{
    if (event->type != TUILE_NOTE_ON || dice_roll(state) < host->args[ODDS].number) {
        host->emit(host, event);
    }
}

const TuileTransform chance_transform = {
    .name = "chance",
    .help = "Plays each note or not, at random.",
    .example = "input.chance(3/4, seed: 2)",
    PARAMS({"odds", TUILE_NUMBER, 0, "0.5", RANGE(0, 1), .help = "That a note is played."},
           SEED_PARAM),
    .state_size = sizeof(Dice),
    .reset = reset_chance,
    .process = chance,
};
