// What a list of commands asks of time and memory. Lengths are in the time base, and may be
// infinite. They are bounds: a program never needs more.
#ifndef TUILE_CORE_COMPILE_NEEDS_H
#define TUILE_CORE_COMPILE_NEEDS_H

#include "core/compile/command.h"

typedef struct {
    double remembers;   // How much of the input it keeps.
    double reads_ahead; // How long before its arrival an event can be due.
    // The same, with what transforms may move earlier. Live they do without, so nothing waits.
    double looks_ahead;
    bool each_cue;     // `remembers` is needed again for each cue.
    bool piles_up;     // Endless voices begin for ever.
    double first;      // When the earliest note can start.
    double last;       // When the latest can.
    bool loops_on_cue; // Apart from that, a cue can start what goes on until it is stopped.
    double passes;     // Of the longest repeat that lies in no other.
} Needs;

Needs needs_of(const CommandList *list);

// What one command asks of its source, were that to arrive in its own time.
typedef struct {
    double least_delay; // Negative if it reads ahead.
    double most_delay;
    double span; // Of all that it reads.
} Reach;

Reach reach_of(const Command *command);

#endif
