#include "midi/ports/triage.h"

#include "midi/instrument.h"

#include <string.h>

enum { KEY_PRESSURES = MIDI_KEYS, PRESSURE = 2 * MIDI_KEYS, BEND };

typedef enum {
    ROLE_ON,
    ROLE_OFF,
    ROLE_CONTINUOUS,
    ROLE_PEDAL,
    ROLE_SILENCER, // All Notes Off and its kin.
    ROLE_SETTING,  // Any other of one channel. Values may mean something else after it.
    ROLE_SYSEX,    // The same for all channels.
    ROLE_SYSTEM,
} Role;

// Every step of the others counts: they are switches, or parts of a longer message.
static bool is_continuous(uint8_t controller)
{
    const int coarse = controller < CC_SUSTAIN ? controller % CC_BANK_FINE : controller;
    return coarse != CC_BANK && coarse != CC_DATA && (coarse < CC_SUSTAIN || coarse > CC_HOLD) &&
           coarse != CC_PORTAMENTO_KEY && coarse != CC_FINE_VELOCITY &&
           (coarse < CC_INCREMENT || coarse > CC_RPN) && coarse < CC_SOUND_OFF;
}

static Role role_of(const uint8_t *bytes, size_t size)
{
    const uint8_t status = bytes[0];
    if (status < MIDI_NOTE_OFF || status == MIDI_SYSEX ||
        size != 1 + (size_t)midi_data_size(status) || (size > 1 && bytes[1] >= MIDI_KEYS)) {
        return ROLE_SYSEX;
    }
    switch (status & 0xF0) {
    case MIDI_NOTE_OFF:
        return ROLE_OFF;
    case MIDI_NOTE_ON:
        return bytes[2] > 0 ? ROLE_ON : ROLE_OFF;
    case MIDI_CONTROL:
        return is_continuous(bytes[1])    ? ROLE_CONTINUOUS
               : midi_is_pedal(bytes[1])  ? ROLE_PEDAL
               : bytes[1] >= CC_SOUND_OFF ? ROLE_SILENCER
                                          : ROLE_SETTING;
    case MIDI_PROGRAM:
        return ROLE_SETTING;
    case MIDI_SYSEX:
        return ROLE_SYSTEM;
    default:
        return ROLE_CONTINUOUS;
    }
}

static int value_of(const uint8_t *bytes)
{
    const int kind = bytes[0] & 0xF0;
    return kind == MIDI_CONTROL        ? bytes[1]
           : kind == MIDI_KEY_PRESSURE ? KEY_PRESSURES + bytes[1]
           : kind == MIDI_PRESSURE     ? PRESSURE
                                       : BEND;
}

static TriageChannel *channel_of(Triage *triage, const uint8_t *bytes)
{
    return &triage->channels[bytes[0] & 0x0F];
}

static void count_up(uint8_t *count)
{
    *count = (uint8_t)(*count + (*count < UINT8_MAX));
}

// False if it was 0.
static bool count_down(uint8_t *count)
{
    const bool some = *count > 0;
    *count = (uint8_t)(*count - some);
    return some;
}

// A controller that leaps from one end to the other is a button.
static bool is_press(const uint8_t *older, const uint8_t *newer)
{
    return (newer[0] & 0xF0) == MIDI_CONTROL && (older[2] ^ newer[2]) == 0x7F &&
           (newer[2] == 0 || newer[2] == 0x7F);
}

// Writes a value over the one that waits, unless that would change what it means. A coarse value
// clears the fine one, and a key's pressure is for its latest note. The oldest may have begun.
static bool overwrite(const TriageChannel *channel, Queue *queue, const uint8_t *bytes, size_t size,
                      bool keeps_presses)
{
    const int value = value_of(bytes);
    const uint64_t position = channel->latest[value];
    const bool is_fine = value > CC_BANK_FINE && value < CC_SUSTAIN;
    if (position <= queue->begin || position < channel->fence ||
        (is_fine && position < channel->latest[value - CC_BANK_FINE])) {
        return false;
    }
    Waiting *older = queue_at(queue, position);
    if (older->removed || (keeps_presses && is_press(older->bytes, bytes))) {
        return false;
    }
    memcpy(older->bytes, bytes, size);
    return true;
}

// The last value of a bend or a wheel is its release. Those that are left out here cannot always
// be written over, and so could use up the room that is kept for releases.
static bool may_be_release(int value)
{
    return value < CC_BANK_FINE || (value >= CC_SUSTAIN && value < KEY_PRESSURES) ||
           value >= PRESSURE;
}

Verdict triage_judge(Triage *triage, Queue *queue, const uint8_t bytes[3], size_t size,
                     Strain strain)
{
    TriageChannel *channel = channel_of(triage, bytes);
    const Verdict ordinary = strain == STRAIN_FULL ? VERDICT_LOST : VERDICT_ADD;
    switch (role_of(bytes, size)) {
    case ROLE_ON:
        if (strain < STRAIN_SHED) {
            return VERDICT_ADD;
        }
        count_up(&channel->lost[bytes[1]]);
        return VERDICT_NOTE_LOST;
    case ROLE_OFF:
        return channel->admitted[bytes[1]] > 0        ? VERDICT_ADD_RELEASE
               : count_down(&channel->lost[bytes[1]]) ? VERDICT_SKIP
                                                      : ordinary;
    case ROLE_CONTINUOUS:
        if (strain >= STRAIN_THIN && overwrite(channel, queue, bytes, size, strain < STRAIN_FULL)) {
            return VERDICT_THINNED;
        }
        return may_be_release(value_of(bytes)) ? VERDICT_ADD_RELEASE : ordinary;
    case ROLE_PEDAL:
        return bytes[2] < PEDAL_DOWN && bytes[2] < channel->pedals[bytes[1]] ? VERDICT_ADD_RELEASE
                                                                             : ordinary;
    case ROLE_SILENCER:
        return channel->latest[bytes[1]] < queue->begin ? VERDICT_ADD_RELEASE : ordinary;
    default:
        return bytes[0] == MIDI_STOP && size == 1 ? VERDICT_ADD_RELEASE : ordinary;
    }
}

// Keeps `latest` and the fences.
static void note_position(Triage *triage, const Waiting *message, uint64_t position)
{
    const uint8_t *bytes = message->bytes;
    TriageChannel *channel = channel_of(triage, bytes);
    const Role role = role_of(bytes, message->size);
    if (role == ROLE_CONTINUOUS || role == ROLE_SILENCER ||
        (role == ROLE_PEDAL && bytes[2] < PEDAL_DOWN)) {
        channel->latest[value_of(bytes)] = position;
    }
    if (role == ROLE_ON) {
        channel->latest[KEY_PRESSURES + bytes[1]] = 0;
    } else if (role == ROLE_SETTING || role == ROLE_SILENCER) {
        channel->fence = position;
    }
    for (int i = 0; role == ROLE_SYSEX && i < MIDI_CHANNELS; i++) {
        triage->channels[i].fence = position;
    }
}

static void count_key(uint8_t counts[MIDI_KEYS], const Waiting *message)
{
    const Role role = role_of(message->bytes, message->size);
    if (role == ROLE_ON) {
        count_up(&counts[message->bytes[1]]);
    } else if (role == ROLE_OFF) {
        count_down(&counts[message->bytes[1]]);
    }
}

void triage_note_added(Triage *triage, const Queue *queue, uint64_t position)
{
    const Waiting *message = queue_at(queue, position);
    TriageChannel *channel = channel_of(triage, message->bytes);
    note_position(triage, message, position);
    count_key(channel->admitted, message);
    if (role_of(message->bytes, message->size) == ROLE_PEDAL) {
        channel->pedals[message->bytes[1]] = message->bytes[2];
    }
}

void triage_note_sent(Triage *triage, const Waiting *message)
{
    count_key(channel_of(triage, message->bytes)->sounding, message);
}

size_t triage_thin(Triage *triage, Queue *queue)
{
    for (TriageChannel *each = triage->channels; each < triage->channels + MIDI_CHANNELS; each++) {
        memset(each->latest, 0, sizeof each->latest);
        each->fence = 0;
    }
    const size_t before = queue->count;
    for (uint64_t at = queue->begin; at < queue->end; at = queue_after(queue, at)) {
        const Waiting *message = queue_at(queue, at);
        const uint8_t *bytes = message->bytes;
        if (message->removed) {
            continue;
        }
        if (role_of(bytes, message->size) == ROLE_CONTINUOUS &&
            overwrite(channel_of(triage, bytes), queue, bytes, message->size, true)) {
            queue_remove(queue, at);
        } else {
            note_position(triage, message, at);
        }
    }
    return before - queue->count;
}

// The offs that it keeps are counted off `sounding` at once.
static bool puts_at_rest(Triage *triage, const Waiting *message, uint64_t position)
{
    const uint8_t *bytes = message->bytes;
    TriageChannel *channel = channel_of(triage, bytes);
    switch (role_of(bytes, message->size)) {
    case ROLE_OFF:
        return count_down(&channel->sounding[bytes[1]]);
    case ROLE_CONTINUOUS:
    case ROLE_PEDAL:
    case ROLE_SILENCER:
        return channel->latest[value_of(bytes)] == position &&
               (bytes[0] & 0xF0) != MIDI_KEY_PRESSURE;
    default:
        return bytes[0] == MIDI_STOP && message->size == 1;
    }
}

size_t triage_hurry(Triage *triage, Queue *queue, bool begun)
{
    const size_t before = queue->count;
    uint64_t at = queue->begin;
    if (begun) {
        triage_note_sent(triage, queue_at(queue, at));
        at = queue_after(queue, at);
    }
    while (at < queue->end && queue->count > 0) {
        const Waiting *message = queue_at(queue, at);
        const uint64_t next = queue_after(queue, at);
        if (!message->removed && !puts_at_rest(triage, message, at)) {
            queue_remove(queue, at);
        }
        at = next;
    }
    return before - queue->count;
}
