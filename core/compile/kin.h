// Finds the commands that play parts of one reading, side by side or one after the other. What was
// cut apart must sound whole again, and the renderer takes care of that only where they are marked.
#ifndef TUILE_CORE_COMPILE_KIN_H
#define TUILE_CORE_COMPILE_KIN_H

#include "core/compile/command.h"

// Sets the flags of every command in `list` and in the stages. False when memory runs out.
bool kin_mark(Arena *scratch, CommandList *list, Catalogue *catalogue);

#endif
