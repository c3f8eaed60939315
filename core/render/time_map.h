// Exact positions, rounded once to the output's resolution. All of it is [real-time].
#ifndef TUILE_CORE_RENDER_TIME_MAP_H
#define TUILE_CORE_RENDER_TIME_MAP_H

#include "core/compile/gate.h"
#include "core/tile/cue.h"

// Never comes. A time too large to hold becomes this, and so does not wrap.
#define TIME_FAR ((int64_t)1 << 62)

typedef struct {
    Ratio steps;    // In one unit of the time base.
    bool truncates; // Rounds down, as what is to be rounded again must. Else halves go up.
} Resolution;

#define FINE_RESOLUTION ((Resolution){{FINE_TICKS, 1}, true})

// From positions to steps: (position * 2 * num + bias) / (2 * den), rounded down.
typedef struct {
    int64_t num;
    int64_t den;
    int64_t bias;
} Rate;

// From a source's ticks to steps, with no division as a rule: tick `from` + n
// is at base + n * whole + (n * part + carry) / parts.
typedef struct {
    int64_t from;
    int64_t base;
    uint64_t whole;
    uint64_t part;
    uint64_t carry;
    uint64_t parts;
    uint64_t inverse; // 2^64 / parts, rounded down.
    uint64_t near;    // For so many ticks nothing overflows.
} TimeMap;

// For positions of which `den` make a unit of the time base. False on overflow.
bool rate_of(Resolution resolution, int64_t den, Rate *rate);
int64_t rate_time(Rate rate, Wide position);

// Tick `from` is at `position`, and each further one `scale` later, which is not negative.
TimeMap time_map_of(Rate rate, int64_t from, Wide position, Wide scale);

int64_t time_map_far(const TimeMap *map, uint64_t ticks);

// `tick` is not before the map's first.
static inline int64_t time_map_at(const TimeMap *map, int64_t tick)
{
    const uint64_t ticks = (uint64_t)tick - (uint64_t)map->from;
    if (__builtin_expect(ticks >= map->near, false)) {
        return time_map_far(map, ticks);
    }
    uint64_t steps = ticks * map->whole;
    if (map->part) {
        // The product with the inverse falls short by one at most.
        const uint64_t parts = ticks * map->part + map->carry;
        const uint64_t carried = (uint64_t)((Wide)parts * map->inverse >> 64);
        steps += carried + (parts - carried * map->parts >= map->parts);
    }
    return map->base + (int64_t)steps;
}

static inline int64_t time_min(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static inline int64_t time_max(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

static inline int64_t time_held(Wide time)
{
    return (int64_t)wide_max(-TIME_FAR, wide_min(time, TIME_FAR));
}

#endif
