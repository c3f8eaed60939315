#include "core/compile/command.h"

int64_t source_tick(const Source *source, int64_t file_tick)
{
    return source->tempo ? tempo_map_time(source->tempo, file_tick) : file_tick;
}

static const SmfChange *change_at(const Source *source, MidiType type, int64_t tick)
{
    int64_t file_tick = tick < source->length ? tick : source->length;
    if (source->tempo && tick >= 0) {
        file_tick = tempo_map_tick(source->tempo, file_tick);
        file_tick -= source_tick(source, file_tick) > tick;
    }
    return smf_change_at(&source->file->changes[type], file_tick);
}

bool source_change_at(const Source *source, MidiType type, int64_t tick, SmfChange *change)
{
    const SmfChange *found = source->file ? change_at(source, type, tick) : NULL;
    if (found) {
        *change = *found;
        change->tick = source_tick(source, found->tick);
    }
    return found != NULL;
}

int64_t source_change_after(const Source *source, MidiType type, int64_t tick)
{
    const SmfChanges *changes = &source->file->changes[type];
    const SmfChange *found = change_at(source, type, tick);
    const size_t next = found ? (size_t)(found - changes->items) + 1 : 0;
    return next < changes->count ? source_tick(source, changes->items[next].tick) : TICK_ENDLESS;
}

bool source_has(const Source *source, MidiType type, int64_t *first, int64_t *last)
{
    if (type == TYPE_SYSEX && (source->plan ? source->plan->has_sysex : source->live)) {
        *first = 0;
        *last = TICK_ENDLESS;
        return true;
    }
    if (!source->file || source->file->first[type] < 0) {
        return false;
    }
    *first = source_tick(source, source->file->first[type]);
    *last = source_tick(source, source->file->last[type]);
    return true;
}
