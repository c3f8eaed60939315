// Finds a tempo in the taps of a foot or a finger. All of it is [real-time].
#ifndef TUILE_CORE_ENGINE_TAPS_H
#define TUILE_CORE_ENGINE_TAPS_H

#include <stdint.h>

enum { TAPS_KEPT = 5 };

// Ready for use when zeroed.
typedef struct {
    int64_t times[TAPS_KEPT]; // In nanoseconds, the latest last.
    int count;
} Taps;

// Returns the beats a minute that the latest taps give, or 0 if they give none yet.
double taps_hear(Taps *taps, int64_t time);

#endif
