// `from(program:)`: keeps the notes that are played by some instruments.
#ifndef TUILE_CORE_TRANSFORM_PROGRAM_FILTER_H
#define TUILE_CORE_TRANSFORM_PROGRAM_FILTER_H

#include <tuile/plugin.h>

// Its one argument has an item for each of the 128 programs, which is 0 unless that is kept.
extern const TuileTransform program_filter;

#endif
