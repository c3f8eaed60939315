// Lists the windows of a command, one repeat at a time.
//
// For example, the walk of `x.take(1bar).repeat(3)` begins at the repeat. walk_take() then gives
// three walks in turn, each at a window on the first bar of `x`. With repeats inside one another, a
// pass gives a walk that stands at the next repeat in. All of this is [real-time].
#ifndef TUILE_CORE_COMPILE_WALK_H
#define TUILE_CORE_COMPILE_WALK_H

#include "core/compile/command.h"

#define NO_STOP INT64_MAX

// Where a walk stands among the repeats above it. A cue's ticks count from the cued pass above.
typedef struct {
    int64_t of[REPEAT_DEPTH_LIMIT];
    int64_t stops[CUE_DEPTH_LIMIT];
} Passes;

typedef struct {
    const Command *command;
    int level;     // The repeat that it stands at; past the last level for a window.
    Gate gate;     // All the gates above, less `shift`.
    Wide shift;    // The sum of the steps above.
    int64_t first; // The passes still to come, ends included.
    int64_t last;
    Passes passes;
    Range starts; // What would begin at another position is left out.
} Walk;

// One stretch of a source, and where it lands.
typedef struct {
    Gate gate;     // In output positions.
    Wide offset;   // Where tick 0 lands.
    int64_t first; // The ticks at which its notes may begin, ends included.
    int64_t last;
    Wide opens; // The output positions that those ticks cover. Notes may last beyond.
    Wide closes;
} Window;

// Each of these is false when the walk that it makes holds nothing.

// `outside` is for a command that feeds a stage, and may be NULL.
bool walk_begin(const Command *command, const Passes *outside, Range starts, Walk *walk);

// Passes come in the order of their output.
bool walk_take(Walk *repeat, Walk *pass);
bool walk_take_cued(const Walk *repeat, int64_t start, int64_t stop, Walk *pass);

// For a walk at a cued repeat: the tick, from the very start, from which its cues count.
int64_t walk_cued_at(const Walk *repeat);

// Makes the walk again at the same place, after its stops or `starts` have been narrowed.
bool walk_narrow(Walk *walk);

static inline bool walk_at_window(const Walk *walk)
{
    return walk->level == walk->command->level_count;
}

static inline bool walk_is_spent(const Walk *repeat)
{
    return repeat->first > repeat->last;
}

// For a walk at a repeat: all its passes to come lie after those that its tile lasts.
static inline bool walk_is_in_overtime(const Walk *repeat)
{
    return repeat->first >= repeat->command->levels[repeat->level].count;
}

// Nothing that is still to come lands before this position.
Wide walk_earliest(const Walk *walk);

// Holds the ticks at which every note that is still to come begins.
Range walk_ticks(const Walk *walk);

// The same, and the passes that are still to come of each repeat.
Range walk_ahead(const Walk *walk, Range passes[REPEAT_DEPTH_LIMIT]);

// The same for a command that feeds a stage, in the given passes of the repeats outside.
Range command_ticks(const Command *command, const Passes *outside,
                    Range passes[REPEAT_DEPTH_LIMIT]);

Window walk_window(const Walk *walk);

// Finds the walks at the command's first windows, and returns how many. It gives up after a few
// thousand empty passes.
size_t walk_first(const Command *command, const Passes *outside, Walk *found, size_t most);

enum { FIRST_WINDOW_LIMIT = 8 };

// The same for the windows themselves, up to that limit.
size_t walk_first_windows(const Command *command, const Passes *outside, Window *windows,
                          size_t most);

#endif
