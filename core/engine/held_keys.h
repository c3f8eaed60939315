// What the player of one input is holding. All of it is [real-time].
#ifndef TUILE_CORE_ENGINE_HELD_KEYS_H
#define TUILE_CORE_ENGINE_HELD_KEYS_H

#include "midi/event.h"

// How many notes are down on each key.
typedef struct {
    uint8_t notes[MIDI_CHANNELS][MIDI_KEYS];
} KeyCounts;

// Empty when zeroed.
typedef struct {
    KeyCounts down;
    uint8_t pedals[MIDI_CHANNELS]; // A bit for each, from sustain.
    bool bent[MIDI_CHANNELS];
} HeldKeys;

void held_keys_follow(HeldKeys *held, const MidiEvent *event);

// `older` is a copy of `down` from some moment. True if the event, which `held` has not yet
// followed, belongs to a note that was down then; its release takes that note out of `older`.
bool held_keys_is_older(const HeldKeys *held, KeyCounts *older, const MidiEvent *event);

// Lets go of everything, and gives `take` each release, with the time and port of `model`.
void held_keys_let_go(HeldKeys *held, MidiEvent model, void (*take)(void *, const MidiEvent *),
                      void *context);

#endif
