// What Cues are made of.
#ifndef TUILE_CORE_RENDER_CUES_STATE_H
#define TUILE_CORE_RENDER_CUES_STATE_H

#include "core/render/cues.h"

typedef struct {
    CueState state;
    uint8_t input; // On which it was last pressed.
} Button;

typedef struct {
    SwitchState scenes;
    Button *buttons; // One for each cue of the switch.
} Listener;

// Its own times are those of the program, which lie `lead_in` before real time.
struct Cues {
    const Catalogue *catalogue;
    Listener *listeners;
    Work *work;
    SwitchClock clock;
    bool counts_beats;
    int64_t lead_in;
    int64_t heard; // The latest time that it has been told of.
    int64_t due;
};

#define FOR_EACH_LISTENER(cues, listener)                                                          \
    for (Listener * (listener) = (cues)->listeners;                                                \
         (listener) < (cues)->listeners + (cues)->catalogue->switch_count; (listener)++)

// NULL if there is no such group.
Listener *cues_group(const Cues *cues, size_t group);

// After the state of some button has changed.
void cues_find_due(Cues *cues);

#endif
