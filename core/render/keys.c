#include "core/render/keys.h"

// NULL if it has gone to the sink.
static MidiEvent *unsent(Mixer *mixer, uint32_t number)
{
    const uint32_t index = number - mixer->sent;
    return index < mixer->count ? &mixer->batch[index] : NULL;
}

static void chain_struck(Key *key, Hold *hold)
{
    hold->next_struck = key->struck;
    key->struck = hold;
}

// Sends every off that a mixed key is owed.
static void silence(Mixer *mixer, Key *key, Word deed)
{
    while (key->struck) {
        Hold *hold = key->struck;
        key->struck = hold->next_struck;
        hold->struck = false;
        key_send_off(mixer, key, hold->place | deed);
        if (!hold->holder) {
            pool_return(mixer->options.holds, hold);
        }
    }
}

// Lets the strike of this instant stand for one more note, if it can be made loud enough.
static bool share_strike(Mixer *mixer, Key *key, uint8_t velocity)
{
    if (key->velocity == 0 || !mixer_just_struck(mixer, key)) {
        return false;
    }
    MidiEvent *on = unsent(mixer, key->on_number);
    if (on && velocity > key->velocity) {
        on->data2 = key->velocity = velocity;
    }
    return velocity <= key->velocity;
}

// The key is free, but another path may have played a note of no length on it just now. Then its
// off is taken back, and the new note owes it instead.
static bool revive_strike(Mixer *mixer, Key *key, Hold *hold, uint8_t velocity)
{
    MidiEvent *off = key->off_at == mixer->now ? unsent(mixer, key->off_number) : NULL;
    if (!off || !share_strike(mixer, key, velocity)) {
        return false;
    }
    hold->place = off->word & WORD_PLACE;
    off->status = 0;
    mixer->has_gaps = true;
    hold->struck = true;
    return true;
}

static void strike_mixed(Mixer *mixer, Key *key, Hold *hold, Word on)
{
    for (Link *link = key->holds.last; link && !key->mixed; link = link->previous) {
        chain_struck(key, OWNER_OF(link, Hold, on_key));
    }
    key->mixed = true;
    if (!share_strike(mixer, key, word_data2(on))) {
        silence(mixer, key, PLAIN_OFF);
        key_send_on(mixer, key, hold, on);
        chain_struck(key, hold);
    }
}

void key_strike_again(Mixer *mixer, Hold *hold, NoteName name, Word on)
{
    Key *key = hold->key;
    const bool same_path =
        key->path == name.path && (name.unordered || (int32_t)(name.serial - key->serial) > 0);
    hold->place = on & WORD_PLACE;
    hold->struck = false;
    if (key->holds.first && (key->mixed || !same_path)) {
        strike_mixed(mixer, key, hold, on);
    } else if (same_path || !revive_strike(mixer, key, hold, word_data2(on))) {
        key_send_on(mixer, key, hold, on);
    }
    key->path = name.path;
    key->serial = name.serial;
    list_append(&key->holds, &hold->on_key);
}

void key_release_shared(Mixer *mixer, Hold *hold, Word deed)
{
    Key *key = hold->key;
    list_remove(&key->holds, &hold->on_key);
    if (!key->mixed) {
        key_send_off(mixer, key, hold->place | deed);
    }
    if (!key->mixed || !hold->struck) {
        pool_return(mixer->options.holds, hold);
    }
    if (!key->holds.first) {
        silence(mixer, key, deed);
        key->mixed = false;
    }
}

static const Key *key_of(const Mixer *mixer, Word message)
{
    return &mixer_channel_of(mixer, message)->keys[word_data1(message)];
}

Hold *mixer_find(const Mixer *mixer, const Holder *holder, const uint32_t *serial, Word message)
{
    for (Link *link = key_of(mixer, message)->holds.first; link; link = link->next) {
        Hold *hold = OWNER_OF(link, Hold, on_key);
        if (hold->holder == holder && (!serial || hold->serial == *serial)) {
            return hold;
        }
        mixer->options.work->done += WORK_LOOK;
    }
    return NULL;
}

bool mixer_follow(Mixer *mixer, const Holder *holder, const uint32_t *serial, Word message)
{
    Hold *hold = mixer_find(mixer, holder, serial, message);
    if (hold && (word_status(message) & 0xF0) == MIDI_KEY_PRESSURE) {
        mixer_send_word(mixer, hold->place | (message & WORD_DEED));
    } else if (hold) {
        mixer_release(mixer, hold, message & WORD_DEED);
    }
    return hold != NULL;
}

void mixer_stray(Mixer *mixer, uint64_t path, Word message)
{
    const Key *key = key_of(mixer, message);
    if (!key->holds.first || (!key->mixed && key->path == path)) {
        mixer_send_word(mixer, message);
    }
}

void mixer_end_notes(Mixer *mixer, const Holder *holder)
{
    for (Link *link = NULL; (link = circle_first(&holder->notes));) {
        mixer_release(mixer, OWNER_OF(link, Hold, in_holder), PLAIN_OFF);
    }
}
