// The mixer's notes. What nearly every note does is inline, so that it stays in registers.
//
// While all notes on a key come by one path, their ons and offs pass as they came. Once another
// path joins, the key is mixed: each new note strikes it again, and the last to end releases it.
#ifndef TUILE_CORE_RENDER_KEYS_H
#define TUILE_CORE_RENDER_KEYS_H

#include "core/render/mixer.h"

// An off or aftertouch that has no note. It is sent unless it would touch another path's.
void mixer_stray(Mixer *mixer, uint64_t path, Word message);

// The holder's note on a key: the one of `serial`, or with NULL its oldest. May be NULL.
Hold *mixer_find(const Mixer *mixer, const Holder *holder, const uint32_t *serial, Word message);

// An off or aftertouch for the note that mixer_find() gives. False if there is none.
bool mixer_follow(Mixer *mixer, const Holder *holder, const uint32_t *serial, Word message);

void mixer_end_notes(Mixer *mixer, const Holder *holder);

// For a key that is down, or was a moment ago.
void key_strike_again(Mixer *mixer, Hold *hold, NoteName name, Word on);
void key_release_shared(Mixer *mixer, Hold *hold, Word deed);

static inline bool mixer_just_struck(const Mixer *mixer, const Key *key)
{
    return (uint64_t)mixer->now - (uint64_t)key->struck_at <= (uint64_t)mixer->options.merge_window;
}

// A player takes a tick's events track by track, and must meet an off before the next on.
static inline bool key_was_released_later(const Mixer *mixer, const Key *key, Word word)
{
    return __builtin_expect(key->off_track > word_track(word), false) && key->off_at == mixer->now;
}

static inline void key_send_on(Mixer *mixer, Key *key, Hold *hold, Word on)
{
    if (key_was_released_later(mixer, key, on)) {
        on = (on & ~WORD_TRACK) | (Word)key->off_track << AT_TRACK;
    }
    hold->place = on & WORD_PLACE;
    hold->struck = true;
    key->velocity = word_data2(on);
    key->on_number = mixer_send_word(mixer, on);
    key->struck_at = mixer->now;
}

static inline void key_send_off(Mixer *mixer, Key *key, Word off)
{
    if (!key_was_released_later(mixer, key, off)) {
        key->off_track = word_track(off);
    }
    key->off_number = mixer_send_word(mixer, off);
    key->off_at = mixer->now;
}

static inline Hold **mixer_recent(Mixer *mixer, const Holder *holder, uint32_t serial)
{
    return &mixer->recent[(serial + holder->spread) % RECENT_HOLDS];
}

// `channel` is the one that `on` names.
static inline void mixer_strike(Mixer *mixer, Holder *holder, NoteName name, Channel *channel,
                                Word on)
{
    Hold *hold = pool_take(mixer->options.holds);
    if (!hold) {
        mixer->options.losses->counts[LOST_NOTES]++;
        return;
    }
    Key *key = &channel->keys[word_data1(on)];
    *mixer_recent(mixer, holder, name.serial) = hold;
    circle_append(&holder->notes, &hold->in_holder);
    hold->holder = holder;
    hold->key = key;
    hold->channel = channel;
    hold->serial = name.serial;
    channel->held++;
    channel->used = true;
    if (__builtin_expect(key->holds.first || mixer_just_struck(mixer, key), false)) {
        key_strike_again(mixer, hold, name, on);
        return;
    }
    key->holds = (List){&hold->on_key, &hold->on_key};
    hold->on_key = (Link){0};
    key->path = name.path;
    key->serial = name.serial;
    key_send_on(mixer, key, hold, on);
}

// `deed` is that of an off.
static inline void mixer_release(Mixer *mixer, Hold *hold, Word deed)
{
    Key *key = hold->key;
    circle_remove(&hold->in_holder);
    hold->holder = NULL;
    hold->channel->held--;
    if (__builtin_expect(key->mixed || key->holds.first != key->holds.last, false)) {
        key_release_shared(mixer, hold, deed);
        return;
    }
    key->holds = (List){0};
    pool_return(mixer->options.holds, hold);
    key_send_off(mixer, key, hold->place | deed);
}

// Finds most notes with no need to know their key. NULL says nothing.
static inline Hold *mixer_recall(Mixer *mixer, const Holder *holder, uint32_t serial)
{
    Hold *hold = *mixer_recent(mixer, holder, serial);
    return hold && hold->holder == holder && hold->serial == serial ? hold : NULL;
}

#endif
