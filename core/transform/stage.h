// A stage: one call of a transform in a program, with its arguments checked.
#ifndef TUILE_CORE_TRANSFORM_STAGE_H
#define TUILE_CORE_TRANSFORM_STAGE_H

#include "base/text.h"
#include "core/tile/tile.h"

#include <tuile/plugin.h>

enum { PLUGIN_DURATION_LIMIT = 100000 }; // Units of the time base.

// `cc(controller, low, high)` as an argument. Its ends are in ticks for a duration.
typedef struct {
    uint32_t param;
    uint8_t controller;
    uint16_t channels; // A bit for each that it listens to.
    double low;
    double high;
} Knob;

// A duration argument, in the unit in which it was written.
typedef struct {
    uint32_t param;
    bool in_seconds;
    double amount;
} Length;

typedef struct LooperPlan LooperPlan;
typedef struct OwnClock OwnClock; // See own_clock.h.

struct Stage {
    const TuileTransform *transform;
    const TuileValue *args; // One for each parameter; a knob's is its value until it first moves.
    const Knob *knobs;
    size_t knob_count;
    int64_t latency; // In ticks: how far ahead of its output the stage reads.
    Place place;
    const Length *lengths; // None if all are in the program's unit.
    size_t length_count;
    const OwnClock *clock;    // May be NULL.
    const LooperPlan *looper; // If set, that takes what the transform gives.
};

// What a transform declares for these arguments.
int64_t stage_latency(const TuileTransform *transform, const TuileValue *args);

bool stage_takes_slack(const Stage *stage); // See TUILE_EXT_SLACK.

typedef enum { LENGTHS_OF_SECONDS, LENGTHS_UNFIXED, LENGTHS_ALL } LengthChoice;

// [real-time] Sets durations among `args` for a beat and a second of so many ticks.
void stage_set_lengths(const Stage *stage, TuileValue *args, double beat, double second,
                       LengthChoice choice);

// [real-time] The argument when its knob's controller is at `position`.
TuileValue knob_value(const TuileTransform *transform, const Knob *knob, uint8_t position);

#endif
