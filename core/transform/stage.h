// A stage: one call of a transform in a program, with its arguments checked.
#ifndef TUILE_CORE_TRANSFORM_STAGE_H
#define TUILE_CORE_TRANSFORM_STAGE_H

#include "base/text.h"
#include "core/tile/tile.h"

#include <tuile/plugin.h>

// `cc(controller, low, high)` as an argument. Its ends are in ticks for a duration.
typedef struct {
    uint32_t param;
    uint8_t controller;
    uint16_t channels; // A bit for each that it listens to.
    double low;
    double high;
} Knob;

struct Stage {
    const TuileTransform *transform;
    const TuileValue *args; // One for each parameter; a knob's is its value until it first moves.
    const Knob *knobs;
    size_t knob_count;
    int64_t latency; // In ticks: how far ahead of its output the stage reads.
    Place place;
};

// [real-time] The argument when its knob's controller is at `position`.
TuileValue knob_value(const TuileTransform *transform, const Knob *knob, uint8_t position);

#endif
