// Who leads among the sides of a `+`.
//
// Only the first side that has any gives the tempo, the metre, the key, the markers, or the lyrics.
// Only the first that sends a source's SysEx to an output does so.
#ifndef TUILE_CORE_COMPILE_LEAD_H
#define TUILE_CORE_COMPILE_LEAD_H

#include "core/compile/fold.h"

// One side of a `+`. Those of `a + b + c` are three sides of one.
typedef struct Side Side;

// The innermost side that each command of a list is on. Ready for use when zeroed.
typedef struct {
    Side **sides;
    size_t count;
    size_t work; // Steps that it has taken.
} Leads;

// The left side of a new `+` behind `depth` steps, which lies in `outer` if that is not NULL.
Side *side_new(Arena *arena, Side *outer, size_t depth);

// A further side of the same `+`. Both are NULL when memory runs out.
Side *side_beside(Arena *arena, const Side *side);

size_t side_depth(const Side *side);

// Takes from `command` what an earlier side leads in, and notes what it still has. It is to be the
// list's command number `index`. `plays` is false if nothing of it gets to the output. False when
// memory runs out.
bool leads_add(Leads *leads, Arena *arena, Side *side, Command *command, size_t index, bool plays,
               const Step *steps, size_t count, Placement placement);

// Settles `assumes`, once all the commands are there.
void leads_finish(Leads *leads, CommandList *list);

// Finds the tempo, metre and key of a lead that enters after time 0.
void leads_open(CommandList *list);

#endif
