// A looper at work: it hears a stage's input and the player's buttons, records into a Loop, and
// plays that onto the stage's tape.
//
// It only ever knows the past, so a file gives what a player would get. Of the loopers of an old
// program and a new one that share a Loop, only the new one records and strikes notes. The old one
// follows its notes to their ends.
//
// Its times are those of its stage, in fine ticks. All but looper_new() is [real-time].
#ifndef TUILE_CORE_LOOPER_LOOPER_H
#define TUILE_CORE_LOOPER_LOOPER_H

#include "core/looper/loop.h"
#include "core/render/cues.h"
#include "core/render/stage_output.h"

typedef struct Looper Looper;

// It has a loop of its own with room for `events`, or with 0 must be lent one. So many `notes` may
// sound at once. NULL when memory runs out.
Looper *looper_new(Arena *arena, const LooperPlan *plan, Pools *pools, size_t events, size_t notes);

// Before it starts. Its time 0 is the loop's time `offset`.
void looper_lend(Looper *looper, Loop *loop, int64_t offset);

// It plays from `now`. `lag` is how far its time is behind that of its renderer.
void looper_start(Looper *looper, StageOutput *output, const Cues *cues, int64_t now, int64_t lag);

void looper_set_tempo(Looper *looper, PluginTempo tempo);

// TIME_FAR if nothing is due.
int64_t looper_deadline(const Looper *looper);

// Takes events of its input. It is the `take` of a Diversion, whose context is the looper.
void looper_hear(void *context, const ChainEvent *events, size_t count);

// Does all that is due up to and at `time`. False once it will never play again.
bool looper_reach(Looper *looper, int64_t time);

// Marks what it will read of the tapes of cues.
void looper_keep(Looper *looper);

// The rest take the time of its renderer, in fine ticks.

// Releases what it plays, and takes all keys and pedals of its input to be up. It plays on.
void looper_hush(Looper *looper, int64_t now);

// Closes a layer that is being recorded, and stops, as if by its buttons.
void looper_halt(Looper *looper, int64_t now);

// It gives its loop up to a successor.
void looper_leave(Looper *looper, int64_t now);

// Whether a successor has since stopped the loop or undone a layer; and ends those notes.
bool looper_is_behind(const Looper *looper);
void looper_catch_up(Looper *looper, int64_t now);

// The transport has stopped: it is silent until looper_resume(), or until a press starts it.
void looper_pause(Looper *looper, int64_t now);

// Plays on from where its loop is at `now`, also after that has been moved or replaced.
void looper_resume(Looper *looper, int64_t now);

#endif
