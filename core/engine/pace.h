// From the clock's nanoseconds to a renderer's ticks and back. All of it is [real-time].
//
// Both ways are worked out from the last change of pace, so at a steady tempo nothing drifts. Both
// round up, so a delay is never shorter than written.
#ifndef TUILE_CORE_ENGINE_PACE_H
#define TUILE_CORE_ENGINE_PACE_H

#include "core/render/time_map.h"

#define NANOSECONDS INT64_C(1000000000)

// Stands still at tick 0 when zeroed.
typedef struct {
    int64_t time; // Of the last change.
    int64_t tick;
    Ratio rate; // Ticks a nanosecond; not always in lowest terms.
} Pace;

// What lies before the last change is taken to be at it.
int64_t pace_tick(const Pace *pace, int64_t time);
int64_t pace_time(const Pace *pace, int64_t tick); // TIME_FAR if it never comes.

void pace_change(Pace *pace, int64_t time, Ratio rate);

// The rate at which FINE_TICKS make a beat. At 60, they make a second.
Ratio rate_at_bpm(Ratio bpm);
Ratio rate_near_bpm(double bpm);
double rate_bpm(Ratio rate);

#endif
