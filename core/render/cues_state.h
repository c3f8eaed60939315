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
    bool *captures;  // For each scene: it loops what the player plays.
    int captured;    // The scene whose loops linger, until their end is known. Else NO_SCENE.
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
    int64_t captures_end;   // The latest such end.
    const Switch **lingers; // See WindDown.
    bool follows;           // A successor's cues, and no longer the player's.
};

#define FOR_EACH_LISTENER(cues, listener)                                                          \
    for (Listener * (listener) = (cues)->listeners;                                                \
         (listener) < (cues)->listeners + (cues)->catalogue->switch_count; (listener)++)

// NULL if there is no such group.
Listener *cues_group(const Cues *cues, size_t group);

// After some switch has started or stopped a scene.
void cues_wake(Cues *cues);

// After the state of some button has changed.
void cues_find_due(Cues *cues);

#endif
