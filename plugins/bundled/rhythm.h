// An argument of the type TUILE_RHYTHM, looped for ever both ways.
#ifndef TUILE_PLUGINS_BUNDLED_RHYTHM_H
#define TUILE_PLUGINS_BUNDLED_RHYTHM_H

#include "kit.h"

// The onset of that number, with its time in the tile. Number 0 is the first at or after time 0.
static inline TuileOnset rhythm_onset(const TuileValue *rhythm, int64_t number)
{
    const int64_t pass = floor_div(number, rhythm->count);
    TuileOnset onset = rhythm->onsets[number - pass * rhythm->count];
    onset.time += pass * rhythm->whole;
    return onset;
}

// The number of the last onset at or before `time`.
static inline int64_t rhythm_find(const TuileValue *rhythm, int64_t time)
{
    const int64_t pass = floor_div(time, rhythm->whole);
    int64_t low = -1;
    for (int64_t high = rhythm->count; high - low > 1;) {
        const int64_t middle = (low + high) / 2;
        *(rhythm->onsets[middle].time <= time - pass * rhythm->whole ? &low : &high) = middle;
    }
    return pass * rhythm->count + low;
}

// No player is exactly on time. A key struck now still plays the onset just gone if it is late by
// less than a tenth of a beat, and than half of `length`.
static inline bool rhythm_catches(const TuileHost *host, int64_t onset, int64_t length)
{
    const int64_t late = host->now - onset;
    return late < host->beat / 10 && 2 * late < length;
}

// An onset of the usual velocity, 100, leaves a note as loud as it was.
static inline uint8_t rhythm_accent(TuileOnset onset, uint8_t velocity)
{
    return (uint8_t)rounded_within(velocity * onset.velocity / 100.0, 1, 127);
}

#endif
