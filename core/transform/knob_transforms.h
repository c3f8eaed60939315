// `transpose` and `gain` when a knob turns their amount, so that they cannot fold into a command.
#ifndef TUILE_CORE_TRANSFORM_KNOB_TRANSFORMS_H
#define TUILE_CORE_TRANSFORM_KNOB_TRANSFORMS_H

#include <tuile/plugin.h>

// Their parameters are those of the built-in functions.
extern const TuileTransform knob_transpose;
extern const TuileTransform knob_gain;

// Changes nothing, but makes a source of what goes through it.
extern const TuileTransform thru_transform;

#endif
