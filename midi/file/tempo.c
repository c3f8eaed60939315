#include "midi/file/tempo.h"

#include "base/memory.h"

// A stretch of one tempo. In the map's unit, a tick lasts exactly `tempo`.
typedef struct {
    int64_t tick;
    int64_t time;
    int64_t tempo;
} Stretch;

struct TempoMap {
    size_t count;
    Stretch stretches[];
};

TempoMap *tempo_map_new(const Smf *smf)
{
    const SmfChanges *changes = &smf->changes[TYPE_TEMPO];
    TempoMap *map = memory_raw(sizeof *map + (changes->count + 1) * sizeof(Stretch));
    if (!map) {
        return NULL;
    }
    map->count = changes->count + 1;
    map->stretches[0] = (Stretch){0, 0, MIDI_DEFAULT_TEMPO};
    for (size_t i = 0; i < changes->count; i++) {
        const Stretch *before = &map->stretches[i];
        const SmfChange *change = &changes->items[i];
        const int64_t time = before->time + (change->tick - before->tick) * before->tempo;
        map->stretches[i + 1] = (Stretch){change->tick, time, change->value};
    }
    return map;
}

void tempo_map_free(TempoMap *map)
{
    memory_free(map);
}

// The last stretch that begins at or before both.
static const Stretch *stretch_at(const TempoMap *map, int64_t tick, int64_t time)
{
    const Stretch *found = map->stretches;
    for (size_t count = map->count; count > 1; count -= count / 2) {
        const Stretch *middle = found + count / 2;
        found = middle->tick <= tick && middle->time <= time ? middle : found;
    }
    return found;
}

int64_t tempo_map_time(const TempoMap *map, int64_t tick)
{
    const Stretch *stretch = stretch_at(map, tick, INT64_MAX);
    int64_t time = 0;
    const bool overflows = __builtin_mul_overflow(tick - stretch->tick, stretch->tempo, &time) ||
                           __builtin_add_overflow(time, stretch->time, &time);
    return overflows ? INT64_MAX : time;
}

int64_t tempo_map_tick(const TempoMap *map, int64_t time)
{
    const Stretch *stretch = stretch_at(map, INT64_MAX, time);
    const int64_t elapsed = time - stretch->time;
    const bool rounds_up = 2 * (elapsed % stretch->tempo) >= stretch->tempo;
    return stretch->tick + elapsed / stretch->tempo + rounds_up;
}

void smpte_tick_seconds(uint16_t division, int64_t *num, int64_t *den)
{
    // The rate is stored negated, and 29 stands for 30000/1001 frames a second.
    const int64_t rate = 256 - (division >> 8);
    *num = rate == 29 ? 1001 : 1;
    *den = (rate == 29 ? 30000 : rate) * (division & 0xFF);
}
