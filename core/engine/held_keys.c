#include "core/engine/held_keys.h"

#include <string.h>

static bool ends_notes(const MidiEvent *event)
{
    return (event->status & 0xF0) == MIDI_CONTROL && midi_ends_notes(event->data1);
}

void held_keys_follow(HeldKeys *held, const MidiEvent *event)
{
    const int kind = event->status & 0xF0;
    const int channel = event->status & 0x0F;
    uint8_t *down = held->down.notes[channel];
    if (midi_is_note_off(event)) {
        down[event->data1] = (uint8_t)(down[event->data1] - (down[event->data1] > 0));
    } else if (kind == MIDI_NOTE_ON) {
        down[event->data1] = (uint8_t)(down[event->data1] + (down[event->data1] < UINT8_MAX));
    } else if (ends_notes(event)) {
        memset(down, 0, MIDI_KEYS);
    } else if (kind == MIDI_CONTROL && midi_is_pedal(event->data1)) {
        const int bit = 1 << (event->data1 - CC_SUSTAIN);
        held->pedals[channel] =
            (uint8_t)((held->pedals[channel] & ~bit) | (event->data2 ? bit : 0));
    } else if (kind == MIDI_BEND) {
        held->bent[channel] = (event->data2 << 7 | event->data1) != MIDI_BEND_CENTRE;
    }
}

bool held_keys_is_older(const HeldKeys *held, KeyCounts *older, const MidiEvent *event)
{
    const int channel = event->status & 0x0F;
    uint8_t *notes = older->notes[channel];
    if (midi_is_note_off(event) && notes[event->data1] > 0) {
        notes[event->data1]--;
        return true;
    }
    if (ends_notes(event)) {
        memset(notes, 0, MIDI_KEYS);
    }
    return (event->status & 0xF0) == MIDI_KEY_PRESSURE && notes[event->data1] > 0 &&
           notes[event->data1] == held->down.notes[channel][event->data1];
}

static const MidiEvent *message(MidiEvent *model, int status, int data1, int data2)
{
    model->status = (uint8_t)status;
    model->data1 = (uint8_t)data1;
    model->data2 = (uint8_t)data2;
    return model;
}

void held_keys_let_go(HeldKeys *held, MidiEvent model, void (*take)(void *, const MidiEvent *),
                      void *context)
{
    for (int channel = 0; channel < MIDI_CHANNELS; channel++) {
        for (int key = 0; key < MIDI_KEYS; key++) {
            for (int left = held->down.notes[channel][key]; left > 0; left--) {
                take(context, message(&model, MIDI_NOTE_OFF | channel, key, MIDI_RELEASE_VELOCITY));
            }
        }
        for (int pedal = CC_SUSTAIN; pedal <= CC_HOLD; pedal++) {
            if (held->pedals[channel] >> (pedal - CC_SUSTAIN) & 1) {
                take(context, message(&model, MIDI_CONTROL | channel, pedal, 0));
            }
        }
        if (held->bent[channel]) {
            take(context, message(&model, MIDI_BEND | channel, 0, MIDI_BEND_CENTRE >> 7));
        }
    }
    memset(held, 0, sizeof *held);
}
