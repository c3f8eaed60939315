#include "core/engine/taps.h"

#include "core/engine/clock.h"

#include <stdlib.h>
#include <string.h>

#define SHORTEST_BEAT (NANOSECONDS / 10) // A tap that comes sooner is a switch that bounces.
#define LONGEST_BEAT (2 * NANOSECONDS)

static int64_t mean_beat(const Taps *taps)
{
    return (taps->times[taps->count - 1] - taps->times[0]) / (taps->count - 1);
}

static void keep_last(Taps *taps, int count)
{
    memmove(taps->times, taps->times + taps->count - count, (size_t)count * sizeof *taps->times);
    taps->count = count;
}

double taps_hear(Taps *taps, int64_t time)
{
    const int64_t beat = taps->count > 0 ? time - taps->times[taps->count - 1] : INT64_MAX;
    if (beat < SHORTEST_BEAT) {
        return 0;
    }
    // It may be a new tempo or a beat left out, and the next tap will tell.
    const bool strays = taps->count > 1 && llabs(beat - mean_beat(taps)) > mean_beat(taps) / 4;
    if (beat > LONGEST_BEAT) {
        taps->count = 0;
    } else if (strays || taps->count == TAPS_KEPT) {
        keep_last(taps, strays ? 1 : TAPS_KEPT - 1);
    }
    taps->times[taps->count++] = time;
    return taps->count > 1 && !strays ? 60.0 * NANOSECONDS / (double)mean_beat(taps) : 0;
}
