// The messages that bring an instrument to a setting.
#include "midi/instrument.h"

// Where they go.
typedef struct {
    Word place;
    Sender sender;
} Target;

static void send(const Target *to, uint8_t kind, uint32_t data1, uint32_t data2)
{
    const MidiEvent message = {.word = to->place | word_of(kind, data1 & 0x7F, data2 & 0x7F)};
    to->sender.send(to->sender.context, &message);
}

static void send_selection(const Target *to, uint16_t parameter)
{
    const bool nrpn = parameter & NRPN;
    send(to, MIDI_CONTROL, nrpn ? CC_NRPN : CC_RPN, parameter >> 7);
    send(to, MIDI_CONTROL, nrpn ? CC_NRPN_FINE : CC_RPN_FINE, parameter);
}

// A half that is wanted unset goes to 0. `old` may be UNSET.
static void send_bank(const Target *to, uint32_t old, uint32_t bank)
{
    old = old == UNSET ? NO_HALVES : old;
    if (old == bank) {
        return;
    }
    const bool coarse = !(bank >> 8 & NO_HALF) || (!(old >> 8 & NO_HALF) && old >> 8 & 0x7F);
    const bool fine = !(bank & NO_HALF) || old & 0x7F;
    if (fine && bank & FINE_FIRST) {
        send(to, MIDI_CONTROL, CC_BANK_FINE, bank);
    }
    if (coarse) {
        send(to, MIDI_CONTROL, CC_BANK, bank >> 8);
    }
    if (fine && !(bank & FINE_FIRST)) {
        send(to, MIDI_CONTROL, CC_BANK_FINE, bank);
    }
}

static void send_halves(const Target *to, uint8_t controller, uint32_t old, uint32_t value,
                        uint32_t by_default)
{
    const bool moved = old != UNSET && (!(old >> 8 & NO_HALF) || old >> 16 || value & NO_HALF);
    if (value >> 8 & NO_HALF && moved && by_default != UNSET) {
        value = (value & 0xFF00FF) | (by_default & 0xFF00);
        value = value & NO_HALF ? (value & ~0xFFU) | (by_default & 0xFF) : value;
    }
    if (!(value >> 8 & NO_HALF)) {
        send(to, MIDI_CONTROL, controller, value >> 8);
    }
    // Not every instrument clears the fine half when it gets the coarse.
    if (!(value & NO_HALF) || (old != UNSET && old & 0x7F)) {
        send(to, MIDI_CONTROL, controller + (uint32_t)CC_BANK_FINE, value);
    }
    const bool down = value >> 16 & 0x80;
    for (uint32_t steps = down ? 256 - (value >> 16) : value >> 16; steps > 0; steps--) {
        send(to, MIDI_CONTROL, down ? CC_DECREMENT : CC_INCREMENT, 0);
    }
}

// `known` is false for a device that may hold anything.
static void send_setting(const Instrument *instrument, Setting setting, SettingValue wanted,
                         bool known, Sender sender)
{
    const Target to = {(setting.word & ~WORD_TRACK) | (Word)wanted.track << AT_TRACK, sender};
    const uint32_t value = wanted.value;
    const uint32_t old = known ? instrument_get(instrument, setting) : UNSET;
    uint8_t bytes[DRUM_MESSAGE_SIZE];
    if (setting.what == SETS_BANK) {
        send_bank(&to, old, value);
    } else if (setting.what == SETS_PATCH) {
        send_bank(&to, known ? instrument_get(instrument, setting_on(to.place, SETS_BANK)) : UNSET,
                  value >> 8);
        send(&to, MIDI_PROGRAM, value, 0);
    } else if (setting.what >= SETS_PARAMETER) {
        send_selection(&to, setting.what - SETS_PARAMETER);
        send_halves(&to, CC_DATA, old, value, instrument_default(instrument, setting));
    } else if (setting_has_halves(setting.what)) {
        send_halves(&to, (uint8_t)setting.what, old, value, setting_default(setting.what));
    } else if (setting.what < SETS_PATCH) {
        send(&to, MIDI_CONTROL, setting.what, value);
    } else if (setting.what == SETS_PRESSURE) {
        send(&to, MIDI_PRESSURE, value, 0);
    } else if (setting.what == SETS_BEND) {
        send(&to, MIDI_BEND, value, value >> 7);
    } else if (setting.what == SETS_SELECTION) {
        send_selection(&to, selected_parameter(value));
    } else if (setting.what == SETS_MONO) {
        send(&to, MIDI_CONTROL, value ? CC_MONO : CC_POLY, value ? value - 1 : 0);
    } else if (setting.what == SETS_DRUMS) {
        const MidiEvent message = midi_drum_message(setting, wanted, bytes);
        sender.send(sender.context, &message);
    }
}

void instrument_send(const Instrument *instrument, Setting setting, SettingValue value,
                     Sender sender)
{
    send_setting(instrument, setting, value, true, sender);
}

void instrument_send_all(const Instrument *instrument, uint8_t port, Sender sender)
{
    for (int rank = 0; rank < RANK_NEVER; rank++) {
        for (size_t slot = 0; slot < instrument->count; slot++) {
            const Setting setting = instrument->names[slot];
            const SettingValue value = instrument->values[slot];
            const bool in_patch =
                setting.what == SETS_BANK &&
                value.value ==
                    instrument_get(instrument, setting_on(setting.word, SETS_PATCH)) >> 8;
            if (setting.port == port && setting_rank(setting.what) == rank &&
                value.value != UNSET && !in_patch) {
                send_setting(instrument, setting, value, false, sender);
            }
        }
    }
}

static bool is_held_down(const Instrument *instrument, size_t slot)
{
    const uint16_t what = instrument->names[slot].what;
    return setting_is_held(what) && instrument->values[slot].value != setting_at_rest(what) &&
           instrument->values[slot].value != UNSET;
}

void instrument_let_go(const Instrument *instrument, Sender sender)
{
    for (size_t slot = 0; slot < instrument->count; slot++) {
        const Setting setting = instrument->names[slot];
        if (is_held_down(instrument, slot)) {
            const SettingValue rest = {setting_at_rest(setting.what),
                                       instrument->values[slot].track, 0};
            instrument_send(instrument, setting, rest, sender);
        }
    }
}

bool instrument_is_at_rest(const Instrument *instrument)
{
    for (size_t slot = 0; slot < instrument->count; slot++) {
        if (is_held_down(instrument, slot)) {
            return false;
        }
    }
    return true;
}

bool instrument_is_release(const Instrument *instrument, const MidiEvent *event)
{
    const bool bend = (event->status & 0xF0) == MIDI_BEND;
    if (!bend && ((event->status & 0xF0) != MIDI_CONTROL || !midi_is_pedal(event->data1))) {
        return false;
    }
    const size_t slot =
        instrument_slot(instrument, setting_on(event->word, bend ? SETS_BEND : event->data1));
    if (slot == NO_SLOT || !is_held_down(instrument, slot)) {
        return false;
    }
    const uint32_t before = instrument->values[slot].value;
    return bend ? word_bend(event->word) == MIDI_BEND_CENTRE
                : event->data2 == 0 || (event->data2 < PEDAL_DOWN && before >= PEDAL_DOWN);
}
