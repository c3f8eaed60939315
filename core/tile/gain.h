// A product of gains.
//
// It is exact while it fits a Ratio. Past that (0.6 to the 64th) a double takes over: with such
// a denominator no velocity lands on a half, so exactness no longer shows in the rounding.
#ifndef TUILE_CORE_TILE_GAIN_H
#define TUILE_CORE_TILE_GAIN_H

#include "base/ratio.h"

typedef struct {
    Ratio exact;
    double value; // 0 only if a factor was 0.
} Gain;

// `value` is finite and not negative.
Gain gain_of(Ratio value);
Gain gain_times(Gain a, Gain b);

// The gain in the fixed-point form that gain_velocity() takes; 0 only for no gain at all.
enum { GAIN_FRACTION_BITS = 49 };
#define GAIN_FIXED_ONE ((uint64_t)1 << GAIN_FRACTION_BITS)
uint64_t gain_fixed(Gain gain);

static inline uint8_t gain_velocity(uint64_t fixed, uint8_t velocity)
{
    const uint64_t half = (uint64_t)1 << (GAIN_FRACTION_BITS - 1);
    const uint64_t product = (fixed * velocity + half) >> GAIN_FRACTION_BITS;
    return (uint8_t)(product < 1 ? 1 : product > 127 ? 127 : product);
}

#endif
