#include "core/compile/command.h"

#include "midi/file/reader.h"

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
    const StagePlan *plan = source->plan;
    if (type == TYPE_SYSEX ? (plan ? plan->sysex != NULL : source->live)
                           : type == TYPE_LYRIC && plan && plan->has_lyrics) {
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

bool source_find_note(const Source *source, int32_t track)
{
    for (size_t i = 0; i < source->file->track_count; i++) {
        SmfReader reader = smf_reader(source->file, i);
        for (MidiEvent event; (track < 0 || (size_t)track == i) && smf_read(&reader, &event);) {
            if (midi_is_note_on(&event)) {
                return true;
            }
        }
    }
    return false;
}
