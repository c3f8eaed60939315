#include "score/midi/following.h"

enum { KEYS_AN_OUTPUT = MIDI_CHANNELS * MIDI_KEYS };

Following *following_new(Arena *arena, size_t outputs, MidiSender *send, void *context)
{
    Following *self = ARENA_NEW(arena, Following, 1);
    uint8_t *velocities = arena_array(arena, outputs, KEYS_AN_OUTPUT);
    if (self) {
        *self = (Following){send, context, .velocities = velocities};
    }
    return velocities ? self : NULL;
}

void following_enter(Following *self, const Stint *stint)
{
    for (size_t i = 0; self->waiting > 0 && !stint_is_leap(stint); i++) {
        if (self->velocities[i]) {
            const uint8_t channel = (uint8_t)(i / MIDI_KEYS % MIDI_CHANNELS);
            self->send(self->context,
                       &(MidiEvent){stint->times[0], .port = (uint8_t)(i / KEYS_AN_OUTPUT),
                                    .status = MIDI_NOTE_ON | channel, .data1 = i % MIDI_KEYS,
                                    .data2 = self->velocities[i]});
            self->velocities[i] = 0;
            self->waiting--;
        }
    }
    self->stint = *stint;
}

bool following_send(Following *self, const MidiEvent *event)
{
    uint8_t *velocity =
        &self->velocities[(size_t)event->port * KEYS_AN_OUTPUT +
                          (size_t)(event->status & 0x0F) * MIDI_KEYS + (event->data1 & 0x7FU)];
    if (midi_is_note_on(event) && stint_is_leap(&self->stint)) {
        self->waiting += *velocity == 0;
        *velocity = event->data2;
        return true;
    }
    if (midi_is_note_off(event) && *velocity) {
        *velocity = 0;
        self->waiting--;
        self->left_out += self->stint.rate != RETURNING;
        return true;
    }
    MidiEvent timed = *event;
    timed.time = stint_time(&self->stint, event->time);
    return self->send(self->context, &timed);
}
