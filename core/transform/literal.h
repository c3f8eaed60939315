// The values that a plugin writes as text: defaults, the ends of ranges, and named values.
#ifndef TUILE_CORE_TRANSFORM_LITERAL_H
#define TUILE_CORE_TRANSFORM_LITERAL_H

#include "base/duration.h"

#include <tuile/plugin.h>

// A number, a pitch, true or false (1 or 0), or a duration, which alone has a unit.
typedef struct {
    Duration value;
    bool has_unit;
} Literal;

// Reads the next from `*text`, past any brackets and commas. False at the end, where it leaves
// `*text`, or before something that it cannot read.
bool literal_next(const char **text, Literal *literal);

// The size of the word in one of a parameter's `names`.
size_t literal_name_size(const char *name);

// Which of the parameter's names is `word`, or -1.
int literal_find_name(const TuileParam *param, const char *word);

// What `text` stands for if it is one of the parameter's named values; otherwise itself.
const char *literal_expand(const TuileParam *param, const char *text);

static inline bool param_is_list(const TuileParam *param)
{
    return param->type == TUILE_LIST || param->type == TUILE_NUMBER_LIST;
}

static inline bool param_is_numeric(const TuileParam *param)
{
    return param->type >= TUILE_NUMBER && param->type <= TUILE_PITCH;
}

static inline bool param_is_whole(const TuileParam *param)
{
    return param->type == TUILE_INTEGER || param->type == TUILE_PITCH || param->type == TUILE_LIST;
}

static inline bool param_takes_knob(const TuileParam *param)
{
    return param_is_numeric(param) && !(param->flags & TUILE_FIXED);
}

#endif
