// Where the controllers stand, as a knob has not moved just because the program has changed.
// All of it is [real-time].
#ifndef TUILE_CORE_ENGINE_DIALS_H
#define TUILE_CORE_ENGINE_DIALS_H

#include "core/engine/act.h"

typedef struct {
    uint64_t move; // Its place among all moves, from 1; 0 if it was never moved.
    uint8_t input;
    uint8_t value;
} Dial;

// Empty when zeroed. A knob hears every input, so they share these.
typedef struct {
    Dial each[MIDI_KEYS][MIDI_CHANNELS];
    uint64_t moves;
} Dials;

void dials_follow(Dials *dials, const MidiEvent *event);

// Gives the act, at `stamp`, the last move that each of its knobs would have heard.
void dials_replay(const Dials *dials, const Act *act, int64_t stamp);

#endif
