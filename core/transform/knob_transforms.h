// What the functions that otherwise fold into commands become when an argument is a knob.
#ifndef TUILE_CORE_TRANSFORM_KNOB_TRANSFORMS_H
#define TUILE_CORE_TRANSFORM_KNOB_TRANSFORMS_H

#include <tuile/plugin.h>

// These have the parameters of their functions, after the tile.
extern const TuileTransform knob_transpose;
extern const TuileTransform knob_gain;
extern const TuileTransform knob_drone;
extern const TuileTransform knob_keys;
extern const TuileTransform knob_delay;

// The channel for each note, and a bit for each channel that gets all other messages.
extern const TuileTransform knob_channel;

// One voice of an echo: its delay, its gain and its transposition.
extern const TuileTransform knob_echo;

// Changes nothing: as a stage, it only records its input.
extern const TuileTransform thru_transform;

#endif
