// One cursor of a reader with knobs, on notes. It keeps what lies within reach of its span, and
// plays each note as it passes.
//
// It has to know its input beforehand. What is fixed is therefore fed to it early, and as fast as
// the span can slide. A player cannot be hurried, so there it takes the slack of a delay around it.
#ifndef TUILE_CORE_TRANSFORM_CURSOR_H
#define TUILE_CORE_TRANSFORM_CURSOR_H

#include "core/transform/instance.h"

// Those up to the gain are always knobs, if only constant ones.
enum {
    PARAM_SPAN,
    PARAM_SPEED,
    PARAM_PLACE,
    PARAM_OWN_SPEED,
    PARAM_GAIN,
    PARAM_START,
    PARAM_PITCH,
    PARAM_HASTE, // Time t of its input comes at t / haste - lead. With 0, it comes when it does.
    PARAM_LEAD,
    CURSOR_PARAMS,
};

extern const TuileTransform cursor_transform;

static inline bool stage_is_cursor(const Stage *stage)
{
    return stage->transform == &cursor_transform;
}

// [real-time] Whether it would play more, though its input has ended.
bool cursor_goes_on(const Instance *instance);

#endif
