// The short way for notes. Once a voice has sent one note of a channel, it sends others like it by
// adding one number to their words; and an off goes to its note with no look at its key.
// All of it is [real-time].
#ifndef TUILE_CORE_RENDER_ROUTE_CACHE_H
#define TUILE_CORE_RENDER_ROUTE_CACHE_H

#include "core/render/scheduler.h"

static inline NoteName note_name(const Voice *voice, const Record *record, bool mirrored)
{
    const uint64_t key = (record->status & 0x0FU) + (uint64_t)record->data1 * MIDI_CHANNELS;
    return (NoteName){voice->path + key, record->note.serial, mirrored,
                      record->note.family + ((uint32_t)voice->path << 1)};
}

// `record` is going out as `on`, but for its velocity and the lane's map.
static inline void route_cache_fill(Voice *voice, const Record *record, const Lane *lane,
                                    Seat *seat, Word on)
{
    const int low = lane->drone ? record->data1 : (int)time_max(lane->low, -lane->shift);
    const int high = lane->drone ? low : (int)time_min(lane->high, MIDI_KEYS - 1 - lane->shift);
    voice->route_caches[record->status & 0x0F] =
        (RouteCache){on - record->word,
                     lane->map,
                     seat,
                     word_origin(record->word) & voice->bound->origin,
                     record->note.family & FAMILY_DRUM,
                     (uint8_t)low,
                     (uint8_t)(high - low + 1)};
}

// Does what voice_play() would, for a note that is like those before it. Else it is false.
static inline __attribute__((always_inline)) bool route_cache_play(Voice *voice, Mixer *mixer,
                                                                   const Record *record)
{
    const Word word = record->word;
    if (record->kind == RECORD_FOLLOWER && record->type == TYPE_NOTE) {
        Hold *hold = mixer_find(mixer, &voice->holder, record->note.serial);
        if (hold) {
            mixer_release(mixer, hold, word & WORD_DEED);
        }
        return true;
    }
    const RouteCache *cache = &voice->route_caches[record->status & 0x0F];
    const BoundCommand *bound = voice->bound;
    if (record->kind != RECORD_NOTE || (uint8_t)(record->data1 - cache->low) >= cache->keys ||
        (word_origin(word) & bound->origin) != cache->origin ||
        (record->note.family & FAMILY_DRUM) != cache->drum) {
        return false;
    }
    Word on = word + cache->shift;
    if (bound->gain != GAIN_FIXED_ONE) {
        on = word_with_value(on, gain_velocity(bound->gain, record->data2));
    }
    if (cache->map) {
        const uint8_t key = cache->map->keys[word_data1(on)];
        const uint8_t velocity = cache->map->velocities[word_data2(on)];
        if (key >= MIDI_KEYS || velocity == 0) {
            return key != MAP_OFF_KEYBOARD;
        }
        on = (on & ~(WORD_DATA1 | WORD_DATA2)) | word_of(0, key, velocity);
    }
    mixer_strike(mixer, cache->seat, note_name(voice, record, false), on);
    return true;
}

#endif
