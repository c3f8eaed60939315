// For built-ins that take a cue.
#ifndef TUILE_CORE_LANG_BUILTINS_CUES_H
#define TUILE_CORE_LANG_BUILTINS_CUES_H

#include "core/lang/builtin.h"

extern const Kind kind_cue; // The `data` of such a value is a Cue.
extern const Type a_cue;

// NULL if the argument was left out.
static inline const Cue *cue_at(const Call *call, size_t index)
{
    return call->arguments[index].given ? call->arguments[index].value.data : NULL;
}

// A duration whose type keeps its unit, in seconds or else in beats.
double cue_length(const Call *call, size_t index, bool *in_seconds);

#endif
