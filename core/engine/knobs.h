// Knobs, read and set from other threads. Each is known by its identity, which outlives a program.
#ifndef TUILE_CORE_ENGINE_KNOBS_H
#define TUILE_CORE_ENGINE_KNOBS_H

#include "core/formula/knob_values.h"

#include <stdatomic.h>

typedef struct {
    atomic_uint_least64_t identity;
    atomic_uint_least64_t value; // The bits of a double.
} SharedKnob;

// Empty when zeroed.
typedef struct {
    // What has been set, until a program that has the knob takes it.
    struct {
        SharedKnob knob;
        atomic_bool waits;
    } wishes[2 * KNOB_INPUT_LIMIT];

    // The sliders, counts and memories of the program that is playing.
    struct {
        SharedKnob knob;
        atomic_bool moved;
    } told[KNOB_INPUT_LIMIT];
    atomic_size_t told_count;
    atomic_uint edition; // Odd while they are being replaced by those of another program.

    // The playing thread's own: what it has last told.
    const KnobValues *values;
    uint64_t version;
} SharedKnobs;

#endif
