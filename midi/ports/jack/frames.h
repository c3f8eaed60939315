// Frames and nanoseconds. Each is worked out from the origin, so no rounding adds up, and a frame
// taken to nanoseconds and back is the same frame.
#ifndef TUILE_MIDI_PORTS_JACK_FRAMES_H
#define TUILE_MIDI_PORTS_JACK_FRAMES_H

#include "base/system/system.h"

// The origin moves only when the rate changes.
typedef struct {
    int64_t frame;
    int64_t time;
    int64_t rate;
} FrameClock;

// Rounds up, so that a delay that ends in half a frame always goes to the later frame.
static inline int64_t frame_time(const FrameClock *clock, int64_t frame)
{
    const int64_t frames = frame - clock->frame;
    return clock->time + frames / clock->rate * SECOND +
           (frames % clock->rate * SECOND + clock->rate - 1) / clock->rate;
}

// The nearest, halves up. A time before the origin gives the origin.
static inline int64_t frame_at(const FrameClock *clock, int64_t time)
{
    const int64_t since = time > clock->time ? time - clock->time : 0;
    return clock->frame + since / SECOND * clock->rate +
           (since % SECOND * clock->rate + SECOND / 2) / SECOND;
}

#endif
