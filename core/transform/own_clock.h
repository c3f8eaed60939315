// A transform's durations keep their unit: beats follow the tempo, and seconds do not.
//
// Where those are not the program's unit and the tempo is known in advance, the transform runs on a
// clock of its own, on which they never change. So a grid of beats holds in a program that counts
// seconds.
#ifndef TUILE_CORE_TRANSFORM_OWN_CLOCK_H
#define TUILE_CORE_TRANSFORM_OWN_CLOCK_H

#include "core/tile/song_map.h"
#include "core/transform/stage.h"

// One tempo. Times are in ticks.
typedef struct {
    int64_t outer; // Where it begins on the program's clock,
    int64_t own;   // and on the transform's.
    double rate;   // Own ticks in an outer one.
    double beats_a_second;
} ClockSpan;

struct OwnClock {
    const ClockSpan *spans; // The first also reaches back before 0.
    size_t count;
    bool counts_beats;
    int64_t latency; // In its own ticks.
};

// Gives the stage a clock that follows `song_map`, and a latency that is long enough at any tempo.
// False when memory runs out.
bool own_clock_give(Stage *stage, Arena *arena, const SongMap *song_map, bool counts_beats);

// For an instance whose stage has one: it calls the stage's transform, with every time converted.
extern const TuileTransform own_clock_transform;
bool own_clock_emit(const TuileHost *host, const TuileEvent *event);
void own_clock_wake_at(const TuileHost *host, int64_t time);

#endif
