// Where the controllers stand, as a knob has not moved just because the program has changed.
// All of it is [real-time], and for any thread: saving the engine's state reads them as it plays.
#ifndef TUILE_CORE_ENGINE_CONTROLLERS_H
#define TUILE_CORE_ENGINE_CONTROLLERS_H

#include "core/engine/instance.h"

#include <stdatomic.h>

typedef struct {
    uint64_t order; // Its place among all moves, from 1; 0 if it was never moved.
    uint8_t input;
    uint8_t value;
} ControllerMove;

// Empty when zeroed. A knob hears every input, so they share these.
typedef struct {
    atomic_uint_least64_t last[MIDI_KEYS][MIDI_CHANNELS];
    atomic_uint_least64_t moves;
} Controllers;

void controllers_follow(Controllers *controllers, const MidiEvent *event);
void controllers_clear(Controllers *controllers);
ControllerMove controllers_last(const Controllers *controllers, int controller, int channel);

// Gives each knob of the instance that has not moved the last move that it would have heard. With
// `anew`, it gives that to all.
void controllers_give(const Controllers *controllers, const ProgramInstance *instance,
                      int64_t stamp, bool anew);

#endif
