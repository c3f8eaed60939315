// Whether what was played is what was expected.
#ifndef TUILE_TOOLS_CASES_COMPARE_H
#define TUILE_TOOLS_CASES_COMPARE_H

#include "tools/cases/transcript.h"

// How far an event may be from its place. Zeroed, it must be on the nearest tick.
typedef struct {
    double seconds;
    double beats;
    double ticks; // Of what is expected.
} Tolerance;

// False if they differ, and then it reports the first differences.
bool transcripts_agree(Arena *arena, const Transcript *expected, const Transcript *played,
                       Tolerance tolerance, const Report *report);

#endif
