// A transform has a memory, so after a seek it must first be run up to the new place. From the
// song's start, that would take longer than a period. These tell how much is enough.
//
// Times are fine ticks of the piece: a stage's own, plus the origin of its pass.
#ifndef TUILE_CORE_COMPILE_RUN_UP_H
#define TUILE_CORE_COMPILE_RUN_UP_H

#include "core/compile/command.h"

#define RUN_UP (64 * FINE_TICKS)

// [real-time] For a command that reads a stage: the earliest time of the stage that it plays at
// `from` or later. -INFINITY if it may go back to the start, as a loop does. `reader` is the stage
// that it feeds, or NULL.
double run_up_first_read(const Command *command, const StagePlan *reader, double from);

// The latest time, in its own stage's, at which a command begins anything. If it reads a stage that
// follows a repeat, `source_last` is the same for that, and else INFINITY.
double run_up_last_onset(const Command *command, double source_last);

#endif
