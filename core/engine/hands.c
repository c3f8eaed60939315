#include "core/engine/hands.h"

#include <string.h>

static void follow_control(Hands *hands, int channel, uint8_t controller, uint8_t value)
{
    if (midi_is_pedal(controller)) {
        const int bit = 1 << (controller - CC_SUSTAIN);
        hands->pedals[channel] = (uint8_t)((hands->pedals[channel] & ~bit) | (value ? bit : 0));
    } else if (midi_ends_notes(controller)) {
        memset(hands->down[channel], 0, MIDI_KEYS);
        memset(hands->inherited[channel], 0, MIDI_KEYS);
    }
}

bool hands_follow(Hands *hands, const MidiEvent *event)
{
    const int kind = event->status & 0xF0;
    const int channel = event->status & 0x0F;
    uint8_t *down = &hands->down[channel][event->data1];
    uint8_t *inherited = &hands->inherited[channel][event->data1];
    const bool old = *inherited > 0;
    if (midi_is_note_off(event)) {
        *down = (uint8_t)(*down - (*down > 0));
        *inherited = (uint8_t)(*inherited - old);
        return old;
    }
    if (kind == MIDI_NOTE_ON) {
        *down = (uint8_t)(*down + (*down < UINT8_MAX));
    } else if (kind == MIDI_CONTROL) {
        follow_control(hands, channel, event->data1, event->data2);
    } else if (kind == MIDI_BEND) {
        hands->bent[channel] = (event->data2 << 7 | event->data1) != MIDI_BEND_CENTRE;
    }
    return kind == MIDI_KEY_PRESSURE && old && *down == *inherited;
}

void hands_bequeath(Hands *hands)
{
    memcpy(hands->inherited, hands->down, sizeof hands->down);
}

static const MidiEvent *message(MidiEvent *model, int status, int data1, int data2)
{
    model->status = (uint8_t)status;
    model->data1 = (uint8_t)data1;
    model->data2 = (uint8_t)data2;
    return model;
}

void hands_let_go(Hands *hands, MidiEvent model, void (*take)(void *, const MidiEvent *),
                  void *context)
{
    for (int channel = 0; channel < MIDI_CHANNELS; channel++) {
        for (int key = 0; key < MIDI_KEYS; key++) {
            for (int left = hands->down[channel][key]; left > 0; left--) {
                take(context, message(&model, MIDI_NOTE_OFF | channel, key, MIDI_RELEASE_VELOCITY));
            }
        }
        for (int pedal = CC_SUSTAIN; pedal <= CC_HOLD; pedal++) {
            if (hands->pedals[channel] >> (pedal - CC_SUSTAIN) & 1) {
                take(context, message(&model, MIDI_CONTROL | channel, pedal, 0));
            }
        }
        if (hands->bent[channel]) {
            take(context, message(&model, MIDI_BEND | channel, 0, MIDI_BEND_CENTRE >> 7));
        }
    }
    memset(hands, 0, sizeof *hands);
}
