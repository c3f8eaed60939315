// lfo: adds a control that rises and falls.
#include "controls.h"

#include <math.h>

enum { LFO_CONTROL, PERIOD, LOW, HIGH, SHAPE, PHASE, STEP, LFO_CHANNEL, SEED };
enum { SINE, TRIANGLE, SAW, SQUARE, RANDOM };

typedef struct {
    Parts parts;
    Control control;
    // Cycles are counted from the last change of period, so that a knob makes no jump.
    int64_t period;
    int64_t since;
    double cycles_then;
    int sent; // The last value, or -1.
} Lfo;

static double cycles_now(const Lfo *lfo, const TuileHost *host)
{
    return lfo->cycles_then + (double)(host->now - lfo->since) / (double)lfo->period;
}

// From 0 to 1. Every shape but the random one starts at 0.
static double wave(const TuileHost *host, double cycles)
{
    const double phase = cycles - floor(cycles);
    switch (host->args[SHAPE].whole) {
    case SINE:
        return (1 - cos(2 * M_PI * phase)) / 2;
    case TRIANGLE:
        return 1 - fabs(1 - 2 * phase);
    case SAW:
        return phase;
    case SQUARE:
        return phase >= 0.5;
    default: {
        Dice dice = dice_for(host, host->args[SEED].whole);
        dice_skip(&dice, (uint64_t)cycles);
        return dice_roll(&dice);
    }
    }
}

static void send_level(Lfo *lfo, const TuileHost *host, double level)
{
    const bool fine = lfo->control.kind == CONTROL_BEND;
    const int value = fine ? fine_of_level(level) : rounded_within(level, 0, 127);
    const TuileEvent place = from_nothing(host, host->now, host->args[LFO_CHANNEL].whole);
    SelectingPart *part =
        value == lfo->sent ? NULL : part_of(&lfo->parts, host, &place, sizeof *part);
    if (part) {
        control_send(&part->selection, host, &place, lfo->control, fine ? value >> 7 : value,
                     fine ? value & 0x7F : -1);
        lfo->sent = value;
    }
}

static void wake_lfo(void *state, const TuileHost *host)
{
    const TuileValue *args = host->args;
    const double height = wave(host, cycles_now(state, host) + args[PHASE].number);
    send_level(state, host, args[LOW].number + (args[HIGH].number - args[LOW].number) * height);
    host->wake_at(host, host->now + args[STEP].whole);
}

static void reset_lfo(void *state, const TuileHost *host)
{
    Lfo *lfo = state;
    lfo->control = control_named(host->args[LFO_CONTROL].text);
    lfo->period = host->args[PERIOD].whole;
    lfo->sent = -1;
    wake_lfo(lfo, host);
}

static void change_lfo(void *state, const TuileHost *host)
{
    Lfo *lfo = state;
    if (lfo->period != host->args[PERIOD].whole && host->now > 0) {
        lfo->cycles_then = cycles_now(lfo, host);
        lfo->since = host->now;
    }
    lfo->period = host->args[PERIOD].whole;
}

static void pass_beside_lfo(void *state, const TuileHost *host, const TuileEvent *event)
{
    Lfo *lfo = state;
    SelectingPart *part = selecting_part(&lfo->parts, host, event, sizeof *part);
    if (part) {
        selection_pass(&part->selection, host, event);
    }
}

static void flush_lfo(void *state, const TuileHost *host)
{
    Lfo *lfo = state;
    if (lfo->control.kind == CONTROL_BEND) {
        send_level(lfo, host, 64);
    } else if (lfo->control.kind == CONTROL_CC && lfo->control.number >= CC_SUSTAIN &&
               lfo->control.number <= CC_HOLD) {
        send_level(lfo, host, 0); // The pedals.
    }
}

const TuileTransform lfo_transform = {
    .name = "lfo",
    .help = "Adds a control that rises and falls for as long as the tile lasts.",
    .example = "input.lfo(74, 2 bars, 30, 100)",
    PARAMS({"control", TUILE_TEXT, .help = "Which."},
           {"period", TUILE_DURATION, 0, "1bar", "1ms", .help = "Of one cycle."},
           {"low", TUILE_NUMBER, 0, "0", RANGE(0, 127), .help = "Where a cycle starts."},
           {"high", TUILE_NUMBER, 0, "127", RANGE(0, 127), .help = "Where it goes."},
           {"shape", TUILE_CHOICE, 0, "sine", NAMES("sine", "triangle", "saw", "square", "random"),
            .help = "Random holds one value for each cycle."},
           {"phase", TUILE_NUMBER, 0, "0", RANGE(0, 1), .help = "How far into a cycle it begins."},
           {"step", TUILE_DURATION, 0, "1/32 beat", "1ms",
            .help = "Between values. One that has not changed is not sent."},
           CHANNEL_PARAM, SEED_PARAM),
    .state_size = sizeof(Lfo),
    .check = control_check_target,
    .reset = reset_lfo,
    .process = pass_beside_lfo,
    .wake = wake_lfo,
    .change = change_lfo,
    .flush = flush_lfo,
};
