// Finds the steady beat in a MIDI clock that jitters. All of it is [real-time].
//
// It fits a line through the latest pulses. The longer the tempo holds, the more pulses count and
// the less each one moves it; when they lean to one side, it forgets the older ones.
#ifndef TUILE_CORE_ENGINE_CLOCK_FILTER_H
#define TUILE_CORE_ENGINE_CLOCK_FILTER_H

#include <stdbool.h>
#include <stdint.h>

enum { PULSES_A_BEAT = 24 };

// Ready for use when zeroed, once it has a period to assume. Lengths are nanoseconds.
typedef struct {
    double period;
    int64_t heard;    // When the last pulse came,
    double offset;    // and how much later than that it truly was.
    int memory;       // How many pulses count.
    int strays;       // In a row, too far off to be jitter.
    double error;     // Of the last pulse.
    double lean;      // The mean error of late.
    double roughness; // The mean step from one error to the next.
} ClockFilter;

// A sender may begin a new phase when it starts: then this pulse is `anew`.
void clock_filter_hear(ClockFilter *filter, int64_t time, bool anew);

// The pulses have stopped. The period stays until there are two more.
void clock_filter_forget(ClockFilter *filter);

double clock_filter_bpm(const ClockFilter *filter);

#endif
