// Tells when a cue fires, and whether it is down. Whatever listens for a cue keeps one CueState for
// it. All of it is [real-time].
//
// Times may be in any unit, and never go back. Before each message, call cue_reach() with its time.
// To be on time with no message, also call it when cue_due() has come.
//
// A key is down until its release, a controller while it is at 64 or more, and a program until
// another is chosen. A cue that listens on several channels is down while it is on any.
#ifndef TUILE_CORE_TILE_CUE_STATE_H
#define TUILE_CORE_TILE_CUE_STATE_H

#include "core/tile/cue.h"

#define CUE_NEVER ((int64_t)1 << 62) // The same as TIME_FAR.

// The present tempo, in the unit of the caller's times.
typedef struct {
    int64_t beat;
    int64_t second;
} CueTempo;

// Ready for use when zeroed.
typedef struct {
    uint8_t values[MIDI_CHANNELS]; // The last of its controller.
    uint16_t down;                 // A bit for each channel.
    bool is_long;                  // The press has lasted for the cue's length,
    int64_t long_at;               // as it does at this time.
} CueState;

// True if the cue fires. Give it every message of the inputs that the cue listens to, and not only
// those of cue_concerns(): another program, All Notes Off or a reset may let it go.
bool cue_hear(const Cue *cue, CueState *state, const MidiEvent *event, int64_t now, CueTempo tempo);

// When it will fire unless it is let go first, or CUE_NEVER.
int64_t cue_due(const Cue *cue, const CueState *state);

// True, once, if it has fired by `now`. It did so at the time that cue_due() gave.
bool cue_reach(const Cue *cue, CueState *state, int64_t now);

// The player's device is gone. True if that fires the cue: it is a release, but no short press.
bool cue_let_go(const Cue *cue, CueState *state);

// A long press is down from when it fires. A release or a short press is a moment, and never is.
bool cue_is_down(const Cue *cue, const CueState *state);

#endif
