// The mixer's notes. What nearly every note does is inline, so that it stays in registers.
//
// While all notes on a key are of one path and one family, their ons and offs pass as they came.
// Once another joins, the key is mixed: each new note strikes it again, and the last to end
// releases it.
#ifndef TUILE_CORE_RENDER_KEYS_H
#define TUILE_CORE_RENDER_KEYS_H

#include "core/render/seat.h"

// An off or aftertouch that has no note. It is sent unless it would touch another path's.
void mixer_stray(Mixer *mixer, uint64_t path, Word message);

// Sends an off or an aftertouch, whichever `deed` is.
void mixer_follow(Mixer *mixer, Hold *hold, Word deed);

// Ends the holder's notes, whatever its pedals hold.
void mixer_end_notes(Mixer *mixer, const Holder *holder);

// For a note that has left its holder's set.
void mixer_end_hold(Mixer *mixer, Hold *hold, Word deed);

// In levers.c. True if a copy's pedal has taken the note from its holder, to end it later.
bool mixer_catch(Mixer *mixer, Hold *hold);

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
    hold->note.place = on & ~WORD_DEED;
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

// The holder's oldest note of that serial, or NULL.
static inline Hold *mixer_find(const Mixer *mixer, const Holder *holder, uint32_t serial)
{
    return (Hold *)notes_find(mixer->options.table, &holder->notes, serial, NULL);
}

// Copies of one note that enter a stage on different keys are not of one family, as the stage may
// put them on one key. The factor differs from emit.c's SCATTER, or keys and serials could cancel.
static inline uint32_t family_on_key(uint32_t family, Word on)
{
    return family + word_data1(on) * (0x2545F491U << 1);
}

// The second of two voices that play one note alike puts it in another family, so that the output
// merges the two.
static inline void mixer_feed_on(Mixer *mixer, Hold *hold, NoteName name, Word on)
{
    LatestNote *latest = &mixer->latest[word_data1(on)];
    const bool twice = latest->path == name.path && !name.unordered &&
                       (int32_t)(name.serial - latest->serial) <= 0;
    *latest = (LatestNote){name.path, name.serial};
    hold->note.place = on & WORD_PLACE;
    hold->note.next_id = chain_new_id(mixer->chain);
    chain_feed_note(mixer->chain, mixer->now, on, hold->note.next_id,
                    family_on_key(name.family, on) + (twice ? hold->note.set->spread << 1 : 0));
}

// `in_stage` is whether the mixer has a chain. A caller that knows can have the rest left out.
static inline __attribute__((always_inline)) void
mixer_strike_in(Mixer *mixer, Holder *holder, Seat *seat, NoteName name, Word on, bool in_stage)
{
    if (__builtin_expect(seat->alert, false)) {
        seat_prepare(mixer, seat, word_track(on));
    }
    Hold *hold = pool_take(mixer->options.holds);
    if (!hold) {
        mixer->options.losses->counts[LOST_NOTES]++;
        return;
    }
    notes_add(mixer->options.table, &holder->notes, &hold->note, name.serial);
    hold->seat = seat;
    hold->caught = false;
    seat->held++;
    if (in_stage) {
        mixer_feed_on(mixer, hold, name, on);
        return;
    }
    Key *key = &seat->keys[word_data1(on)];
    on |= seat->mark;
    hold->key = key;
    hold->family = name.family;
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

// The seat is on the channel that `on` names.
static inline void mixer_strike(Mixer *mixer, Seat *seat, NoteName name, Word on)
{
    mixer_strike_in(mixer, seat->holder, seat, name, on & ~WORD_SPARE, mixer->chain != NULL);
}

static inline __attribute__((always_inline)) void end_hold(Mixer *mixer, Hold *hold, Word deed,
                                                           bool in_stage)
{
    const Word off = hold->note.place | deed;
    hold->seat->held--;
    if (in_stage) {
        const uint32_t id = hold->note.next_id;
        pool_return(mixer->options.holds, hold);
        chain_feed_note(mixer->chain, mixer->now, off, id, id);
        return;
    }
    Key *key = hold->key;
    if (__builtin_expect(key->mixed || key->holds.first != key->holds.last, false)) {
        key_release_shared(mixer, hold, deed);
        return;
    }
    key->holds = (List){0};
    pool_return(mixer->options.holds, hold);
    key_send_off(mixer, key, off);
}

// Ends the holder's oldest note of that serial, if it has one. `deed` is that of an off.
static inline __attribute__((always_inline)) void
mixer_release_serial(Mixer *mixer, Holder *holder, uint32_t serial, Word deed, bool in_stage)
{
    NoteEntry **bucket = notes_find_alone(mixer->options.table, &holder->notes, serial);
    Hold *hold = bucket ? (Hold *)*bucket : mixer_find(mixer, holder, serial);
    if (__builtin_expect(bucket && !(holder->catching && (hold->seat->catches || mixer->has_zones)),
                         true)) {
        notes_remove_alone(bucket);
        end_hold(mixer, hold, deed, in_stage);
    } else if (hold) {
        mixer_follow(mixer, hold, deed);
    }
}

#endif
