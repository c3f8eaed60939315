// Hears a score's MIDI cues on its inputs. Times are nanoseconds.
#ifndef TUILE_SCORE_LISTENER_H
#define TUILE_SCORE_LISTENER_H

#include "core/program/program.h"
#include "score/score.h"

typedef struct Listener Listener;

// Some of the score's cues, which came together. They last until the listener's next call.
typedef struct {
    const int *cues;
    size_t count;
    int64_t time;
} Heard;

// A length in beats is at `bpm`. Warns of a cue whose port is none of the inputs. NULL when memory
// runs out.
Listener *listener_new(Arena *arena, const Score *score, const ProgramInput *inputs,
                       size_t input_count, Ratio bpm, const Report *report);

// The rest is [real-time].

// When a long press will fire unless it is let go, or NEVER.
int64_t listener_due(const Listener *self);

// The long presses of that time. Take all that are due before giving a later message.
Heard listener_reach(Listener *self);

Heard listener_hear(Listener *self, const MidiEvent *event, int64_t time);

// The input's device is gone.
Heard listener_lose_input(Listener *self, size_t input, int64_t time);

#endif
