// The key that a piece's notes suggest, and keys as signatures.
#ifndef TUILE_MIDI_KEY_GUESS_H
#define TUILE_MIDI_KEY_GUESS_H

#include "midi/event.h"

enum { PITCH_CLASSES = 12 };

typedef struct {
    uint8_t tonic; // A pitch class: 0 is C.
    bool minor;
} MusicalKey;

// Ready for use when zeroed. It owns no memory.
typedef struct {
    int64_t time;                           // Of the last note-on or note-off.
    uint8_t held[MIDI_CHANNELS][MIDI_KEYS]; // Notes that have begun and not ended.
    uint32_t sounding[PITCH_CLASSES];       // The same, by pitch class.
    double lengths[PITCH_CLASSES];
    double counts[PITCH_CLASSES];
} KeyGuess;

// Takes events in playing order, with times in any one unit. Notes weigh by their length. Those of
// channel 10, and all other events, are left out.
void key_guess_hear(KeyGuess *guess, const MidiEvent *event);

// False if no note was heard.
bool key_guess_best(const KeyGuess *guess, MusicalKey *key);

// Signatures are values as midi_conductor_value() gives them.
MusicalKey key_of_signature(uint32_t value);

// From five flats to six sharps in major, and from six flats to five sharps in minor.
uint32_t signature_of_key(MusicalKey key);

#endif
