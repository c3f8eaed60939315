// Cues: what a player does to start or stop a tile.
#ifndef TUILE_CORE_TILE_CUE_H
#define TUILE_CORE_TILE_CUE_H

#include "base/ratio.h"
#include "midi/event.h"

// In one unit of the time base: the grain of cues and of stages.
#define FINE_TICKS INT64_C(705600000)

enum { SCENE_LIMIT = 128, CUE_PRESSED = 64, CUE_ANY_NUMBER = UINT8_MAX };

// The moment of a key, program or controller that counts. See cue_state.h.
typedef enum {
    GESTURE_PRESS,
    GESTURE_RELEASE,
    GESTURE_SHORT,        // A release before `length` has passed.
    GESTURE_LONG,         // It has been down for `length`.
    GESTURE_LONG_RELEASE, // The release after that.
} Gesture;

// A press is a key struck, a program chosen, or a controller that rises to 64 or more.
typedef struct Cue {
    const char *input; // NULL for any.
    uint16_t channels; // A bit for each.
    uint8_t status;    // MIDI_NOTE_ON, MIDI_PROGRAM or MIDI_CONTROL.
    uint8_t number;    // In a score, it may be CUE_ANY_NUMBER.
    Gesture gesture;
    bool in_seconds; // The unit of `length`, which is otherwise beats.
    double length;
} Cue;

// Whether a message is about the cue's key, program or controller, on whichever input.
static inline bool cue_concerns(const Cue *cue, const MidiEvent *event)
{
    const int kind = event->status & 0xF0;
    const bool of_key = kind == MIDI_NOTE_OFF || kind == MIDI_KEY_PRESSURE;
    return (of_key ? MIDI_NOTE_ON : kind) == cue->status && event->data1 == cue->number &&
           cue->channels >> (event->status & 0x0F) & 1;
}

// For a message that concerns the cue. `values` are the last of its controller. A pedal sends many
// on its way down, so only a rise past 64 counts. A button that only ever sends one counts each
// time.
static inline bool cue_fires(const Cue *cue, const MidiEvent *event, uint8_t values[MIDI_CHANNELS])
{
    if (cue->status != MIDI_CONTROL) {
        return cue->status == MIDI_PROGRAM || midi_is_note_on(event);
    }
    uint8_t *last = &values[event->status & 0x0F];
    const bool anew = *last < CUE_PRESSED || *last == event->data2;
    *last = event->data2;
    return anew && event->data2 >= CUE_PRESSED;
}

// The bars of an outside song.
typedef struct {
    Ratio length;   // In the time base. 0 if there are none.
    int64_t line;   // The start of some bar, in fine ticks,
    int64_t number; // and its number, from 0.
} SongBars;

// Cues that belong together. They are heard on the inputs, whatever the tile that they play.
typedef struct {
    // One for each scene, and then those of SwitchCue. One that is zeroed never comes.
    const Cue *cues;
    size_t count;             // Of scenes.
    const char *const *names; // One for each scene, or NULL.
    bool exclusive; // One scene plays at a time, and the first from time 0. Else they pile up.
    Ratio grid;     // A cue waits for the next multiple of this; 0 for none.
    Ratio bars;     // The same in bars if it was written so, and else 0.
    double grace;   // A cue so much after a line counts for that line.
    bool grace_in_seconds;
    bool buttons; // They are a looper's: a start is only a press, dated as it came.
} Switch;

// SWITCH_STOP ends all that is playing.
typedef enum { SWITCH_STOP, SWITCH_NEXT, SWITCH_PREVIOUS, SWITCH_CUES } SwitchCue;

static inline size_t switch_cue_count(const Switch *rules)
{
    return rules->count + SWITCH_CUES;
}

#endif
