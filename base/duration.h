// A duration as users write it, before any tempo applies.
#ifndef TUILE_BASE_DURATION_H
#define TUILE_BASE_DURATION_H

#include "base/ratio.h"

typedef enum { UNIT_SECONDS, UNIT_BEATS, UNIT_BARS } Unit;

typedef struct {
    Ratio amount;
    Unit unit;
} Duration;

// `amount` of the unit that `word` names: ms, s, beat, beats, bar or bars.
bool duration_of(Ratio amount, const char *word, size_t size, Duration *duration);

// Reads the whole of `text`: a number, any spaces, and a unit.
bool duration_parse(const char *text, size_t size, Duration *duration);

#endif
