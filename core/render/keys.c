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
        key_send_off(mixer, key, hold->note.place | deed);
        if (!hold->note.set) {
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
    hold->note.place = off->word & WORD_PLACE;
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
    hold->note.place = on & WORD_PLACE;
    hold->struck = false;
    if (key->holds.first &&
        (key->mixed || !same_path ||
         (OWNER_OF(key->holds.first, Hold, on_key)->family ^ name.family) > FAMILY_DRUM)) {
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
    hold->note.set = NULL;
    if (!key->mixed) {
        key_send_off(mixer, key, hold->note.place | deed);
    }
    if (!key->mixed || !hold->struck) {
        pool_return(mixer->options.holds, hold);
    }
    if (!key->holds.first) {
        silence(mixer, key, deed);
        key->mixed = false;
    }
}

void mixer_follow(Mixer *mixer, Hold *hold, Word deed)
{
    if (word_status(deed) != MIDI_KEY_PRESSURE) {
        if (!hold->seat->holder->catching || !mixer_catch(mixer, hold)) {
            notes_remove(mixer->options.table, &hold->note);
            mixer_end_hold(mixer, hold, deed);
        }
    } else if (mixer->chain) {
        chain_feed_note(mixer->chain, mixer->now, hold->note.place | deed, hold->note.next_id,
                        hold->note.next_id);
    } else {
        mixer_send_word(mixer, hold->note.place | deed);
    }
}

void mixer_stray(Mixer *mixer, uint64_t path, Word message)
{
    const Key *keys = mixer_channel_of(mixer, message)->keys;
    const Key *key = keys ? &keys[word_data1(message)] : NULL;
    if (!key || !key->holds.first || (!key->mixed && key->path == path)) {
        mixer_send(mixer, &(MidiEvent){.word = message});
    }
}

void mixer_end_hold(Mixer *mixer, Hold *hold, Word deed)
{
    end_hold(mixer, hold, deed, mixer->chain != NULL);
}

void mixer_end_notes(Mixer *mixer, const Holder *holder)
{
    for (NoteEntry *note = NULL; (note = note_set_first(&holder->notes));) {
        notes_remove(mixer->options.table, note);
        mixer_end_hold(mixer, (Hold *)note, PLAIN_OFF);
    }
}
