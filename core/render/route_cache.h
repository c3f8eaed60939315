// The short way for notes. Once a voice has sent one note of a channel, it sends others like it by
// adding one number to their words; and an off goes to its note with no look at its key.
// All of it is [real-time].
#ifndef TUILE_CORE_RENDER_ROUTE_CACHE_H
#define TUILE_CORE_RENDER_ROUTE_CACHE_H

#include "core/render/scheduler.h"

static inline NoteName note_name(const Voice *voice, const Record *record, bool mirrored)
{
    return (NoteName){voice->path + (record->word & (WORD_CHANNEL | WORD_DATA1)),
                      record->note.serial, mirrored,
                      record->note.family + ((uint32_t)voice->path << 1)};
}

// `record` is going out as `on`, but for its velocity and the lane's map.
static inline void route_cache_fill(Voice *voice, const Record *record, const Lane *lane,
                                    Seat *seat, Word on)
{
    const int low = lane->drone ? record->data1 : (int)time_max(lane->low, -lane->shift);
    const int high = lane->drone ? low : (int)time_min(lane->high, MIDI_KEYS - 1 - lane->shift);
    voice->route_caches[record->status & 0x0F] =
        (RouteCache){record->word & voice->bound->match,
                     on - record->word,
                     seat,
                     lane->map,
                     (uint8_t)low,
                     (uint8_t)(high - low + 1),
                     lane->map || voice->bound->gain != GAIN_FIXED_ONE};
}

// False if the note is left out, or lost for its pitch.
static inline bool route_cache_adjust(const Voice *voice, const RouteCache *cache, bool drum,
                                      Word *on)
{
    uint8_t key = word_data1(*on);
    uint8_t velocity = word_data2(*on);
    if (voice->bound->gain != GAIN_FIXED_ONE) {
        velocity = gain_velocity(voice->bound->gain, velocity);
    }
    if (cache->map && cache->map->call) {
        const KeyStrike strike = map_apply(cache->map, drum, (KeyStrike){key, velocity});
        key = strike.key;
        velocity = strike.velocity;
    } else if (cache->map) {
        key = cache->map->keys[key];
        velocity = cache->map->velocities[velocity];
    }
    *on = (*on & ~(WORD_DATA1 | WORD_DATA2)) | word_of(0, key, velocity);
    return key < MIDI_KEYS && velocity > 0;
}

// Does what voice_play() would, for a note that is like those before it. Else it is false.
// `in_stage` is whether the mixer has a chain.
static inline __attribute__((always_inline)) bool
route_cache_play(Voice *voice, Mixer *mixer, const Record *record, bool in_stage)
{
    const Word word = record->word;
    if (record_is(word, RECORD_FOLLOWER, TYPE_NOTE)) {
        mixer_release_serial(mixer, &voice->holder, record->note.serial, word & WORD_DEED,
                             in_stage);
        return true;
    }
    const RouteCache *cache = &voice->route_caches[word_status(word) & 0x0F];
    if ((word & voice->bound->match) != cache->match ||
        (uint8_t)(word_data1(word) - cache->low) >= cache->keys) {
        return false;
    }
    Word on = word + cache->shift;
    if (cache->adjusts && !route_cache_adjust(voice, cache, record->drum, &on)) {
        return word_data1(on) != MAP_OFF_KEYBOARD;
    }
    mixer_strike_in(mixer, &voice->holder, cache->seat, note_name(voice, record, false), on,
                    in_stage);
    return true;
}

#endif
