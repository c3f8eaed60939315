// The engine's clock: from nanoseconds to a renderer's ticks and back. All of it is [real-time].
//
// Both ways are worked out from the last change of rate, so at a steady tempo nothing drifts.
#ifndef TUILE_CORE_ENGINE_CLOCK_H
#define TUILE_CORE_ENGINE_CLOCK_H

#include "core/render/time_map.h"

#define NANOSECONDS INT64_C(1000000000)

// Stands still at tick 0 when zeroed.
typedef struct {
    int64_t time; // Of the last change.
    int64_t tick;
    Ratio rate; // Ticks a nanosecond; not always in lowest terms.
} Clock;

// What lies before the last change is taken to be at it. Both round up, so a delay is never shorter
// than written.
int64_t clock_tick(const Clock *clock, int64_t time);
int64_t clock_time(const Clock *clock, int64_t tick); // TIME_FAR if it never comes.

// The last tick whose clock_time() is `time` or earlier.
int64_t clock_last_tick(const Clock *clock, int64_t time);

void clock_set_rate(Clock *clock, int64_t time, Ratio rate);

// The rate at which FINE_TICKS make a beat. At 60, they make a second.
Ratio rate_at_bpm(Ratio bpm);
Ratio rate_near_bpm(double bpm);
double rate_bpm(Ratio rate);

// Time in one base, beats or seconds. It only goes forwards: a seek moves `song` instead.
typedef struct {
    Clock clock;
    int64_t song;   // The tick at which the song begins.
    int64_t heard;  // That of the latest input.
    int64_t played; // All up to and at this one has been sent.
} Timeline;

// The tick for what happens at `time`: never one that has been played.
static inline int64_t timeline_tick(const Timeline *timeline, int64_t time)
{
    return time_max(clock_tick(&timeline->clock, time),
                    time_max(timeline->heard, timeline->played + 1));
}

#endif
