// Transforms of velocity. Results are rounded half up.
#include "kit.h"

#include <math.h>

static void emit_with_velocity(const TuileHost *host, const TuileEvent *event, int velocity)
{
    TuileEvent changed = *event;
    changed.data2 = event->type == TUILE_NOTE_ON ? (uint8_t)velocity : event->data2;
    host->emit(host, &changed);
}

static void velocity(void *state, const TuileHost *host, const TuileEvent *event)
{
    enum { LOW, HIGH, CURVE };
    (void)state;
    const TuileValue *args = host->args;
    if (event->type != TUILE_NOTE_ON) {
        host->emit(host, event);
        return;
    }
    const double low = args[LOW].present ? args[LOW].number : 1;
    const double high = args[HIGH].present ? args[HIGH].number : args[LOW].present ? low : 127;
    const double share = (event->data2 - 1) / 126.0;
    const double force = args[CURVE].number == 1 ? share : pow(share, args[CURVE].number);
    emit_with_velocity(host, event, rounded_within(low + (high - low) * force, 1, 127));
}

MAP_EXTENSION(velocities_extension, TUILE_MAPS_VELOCITIES)

const TuileTransform velocity_transform = {
    .name = "velocity",
    .help = "Fixes velocity, or spreads it over a range along a curve.",
    .example = "input.velocity(40, 110, curve: 1.5)",
    PARAMS({"low", TUILE_INTEGER, 0, "", RANGE(1, 127),
            .help = "What 1 becomes. Given without high, what every velocity becomes."},
           {"high", TUILE_INTEGER, 0, "", RANGE(1, 127), .help = "What 127 becomes."},
           {"curve", TUILE_NUMBER, 0, "1", RANGE(0.05, 20),
            .help = "A power: above 1 is softer, below 1 is louder."}),
    .process = velocity,
    .extension = velocities_extension,
};

enum { ADD_BY, ADD_SLOPE, ADD_CENTRE, ADD_LOW, ADD_HIGH };

static const char *check_order(const TuileValue *low_and_high)
{
    return low_and_high[0].whole > low_and_high[1].whole ? "low is above high: swap them" : NULL;
}

static const char *check_limits(const TuileValue *args)
{
    return check_order(&args[ADD_LOW]);
}

static void add_velocity(void *state, const TuileHost *host, const TuileEvent *event)
{
    (void)state;
    const TuileValue *args = host->args;
    const double octaves = (event->data1 - args[ADD_CENTRE].number) / OCTAVE;
    const double sum = event->data2 + args[ADD_BY].number + args[ADD_SLOPE].number * octaves;
    emit_with_velocity(host, event, rounded_within(sum, args[ADD_LOW].whole, args[ADD_HIGH].whole));
}

MAP_EXTENSION(add_extension, args[ADD_SLOPE].number == 0 ? TUILE_MAPS_VELOCITIES : TUILE_MAPS_NOTES)

const TuileTransform add_velocity_transform = {
    .name = "add_velocity",
    .help = "Adds to velocity, evenly or on a slope across the keyboard, within limits.",
    .example = "input.add_velocity(10, slope: -6)",
    PARAMS({"by", TUILE_NUMBER, 0, "0", RANGE(-127, 127), .help = "Added to every note."},
           {"slope", TUILE_NUMBER, 0, "0", RANGE(-127, 127),
            .help = "Added for each octave above the centre, and taken for each below."},
           {"centre", TUILE_PITCH, 0, "c4", .help = "The key that the slope leaves alone."},
           {"low", TUILE_INTEGER, 0, "1", RANGE(1, 127), .help = "The least result."},
           {"high", TUILE_INTEGER, 0, "127", RANGE(1, 127), .help = "The greatest."}),
    .check = check_limits,
    .process = add_velocity,
    .extension = add_extension,
};

static void keep_velocity(void *state, const TuileHost *host, const TuileEvent *event)
{
    enum { LOW, HIGH };
    (void)state;
    if (event->type != TUILE_NOTE_ON ||
        (event->data2 >= host->args[LOW].whole && event->data2 <= host->args[HIGH].whole)) {
        host->emit(host, event);
    }
}

const TuileTransform keep_velocity_transform = {
    .name = "keep_velocity",
    .help = "Keeps the notes struck within a range of velocity.",
    .example = "input.keep_velocity(64, 127)",
    PARAMS({"low", TUILE_INTEGER, 0, "1", RANGE(1, 127), .help = "The softest kept."},
           {"high", TUILE_INTEGER, 0, "127", RANGE(1, 127), .help = "The loudest kept."}),
    .check = check_order,
    .process = keep_velocity,
    .extension = velocities_extension,
};
