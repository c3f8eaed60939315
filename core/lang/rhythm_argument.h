// A tile as the argument of a transform: see TUILE_RHYTHM in <tuile/plugin.h>.
#ifndef TUILE_CORE_LANG_RHYTHM_ARGUMENT_H
#define TUILE_CORE_LANG_RHYTHM_ARGUMENT_H

#include "core/lang/builtin.h"

#include <tuile/plugin.h>

extern const Type a_rhythm;

bool rhythm_argument(Call *call, const Argument *argument, TuileValue *value);

// Makes it count ticks of `unit`, in place of those of the time base. False when memory runs out.
bool rhythm_rescale(Arena *arena, TuileValue *rhythm, Ratio unit);

#endif
