// Listens to the inputs for cues, and writes each switch's starts and stops on a tape of its own.
// A cue is for the program alone: it is not played. All but set-up is [real-time].
#ifndef TUILE_CORE_RENDER_CUES_H
#define TUILE_CORE_RENDER_CUES_H

#include "core/render/scheduler.h"

// A record of a cue tape has its scene in `data1`, and one of these in `data2`.
enum { CUE_STOP, CUE_START };

typedef struct Cues Cues;

// Sets the pools's cue tapes. NULL when memory runs out.
Cues *cues_new(Arena *arena, const Catalogue *catalogue, Pools *pools);

// Forgets every cue that it has heard.
void cues_reset(Cues *cues);

// Whether an event of an input belongs to some cue.
bool cues_claim(const Cues *cues, size_t input, const MidiEvent *event);

// As cues_claim(), and acts on it. `now` is real time, in fine ticks.
bool cues_hear(Cues *cues, size_t input, const MidiEvent *event, int64_t now);

// Stops every triggered tile, and leaves scenes alone.
void cues_stop_triggers(Cues *cues, int64_t now);

// No more cues will come. With `stop`, all that is playing stops at the last time heard of.
void cues_end(Cues *cues, bool stop);

// A group is a switch that has scenes. -1 if there is no such group.
int cues_scene(const Cues *cues, size_t group);
void cues_set_scene(Cues *cues, size_t group, int scene, int64_t now, bool at_once);

// Takes over the scenes that are playing in an older version of the program.
void cues_adopt(Cues *cues, const Cues *older);

// At the first record that matters to a repeat that begins at `tick`.
Head cues_seek(Tape *tape, const Switch *cues, int64_t tick);

#endif
