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
    uint16_t sounding[MIDI_KEYS];           // The same, over all channels.
    bool struck;                            // A note began at `time`.
    double counts[PITCH_CLASSES];
    double lengths[PITCH_CLASSES];
    double bass[PITCH_CLASSES]; // How long each was the lowest that sounded.
    int closing_bass; // The lowest key of the last chord so far, plus one; 0 before the first.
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
