// What the player of one input is holding. All of it is [real-time].
#ifndef TUILE_CORE_ENGINE_HANDS_H
#define TUILE_CORE_ENGINE_HANDS_H

#include "midi/event.h"

// Empty when zeroed.
typedef struct {
    uint8_t down[MIDI_CHANNELS][MIDI_KEYS];
    uint8_t inherited[MIDI_CHANNELS][MIDI_KEYS]; // Those of them struck under an earlier program.
    uint8_t pedals[MIDI_CHANNELS];               // A bit for each, from sustain.
    bool bent[MIDI_CHANNELS];
} Hands;

// True if the event belongs to a note that was struck under an earlier program.
bool hands_follow(Hands *hands, const MidiEvent *event);

// Another program takes over.
void hands_bequeath(Hands *hands);

// Lets go of everything, and gives `take` each release, with the time and port of `model`.
void hands_let_go(Hands *hands, MidiEvent model, void (*take)(void *, const MidiEvent *),
                  void *context);

#endif
