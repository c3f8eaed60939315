// How a live program lies in the song, so that it can begin again elsewhere and be in step.
#ifndef TUILE_CORE_COMPILE_PHASE_H
#define TUILE_CORE_COMPILE_PHASE_H

#include "core/compile/compile.h"

typedef struct {
    // After so long, all its rhythms and the bars are in phase again. 0 if it has no rhythms, and
    // endless if that is too long to hold.
    Ratio period;
    // Beginning again would be heard: it has something that happens once, or captures loops.
    bool has_past;
    bool enters_late; // Some rhythm is not there from time 0.
} Phase;

// `beat` and `bar` are in the time base. False when memory runs out.
bool phase_find(Arena *arena, const Compiled *compiled, Ratio beat, Ratio bar, Phase *phase);

// [real-time] The fine ticks around `tick` in which the program does the same to its input. For
// `input.take(8 bars)`, those are the first eight bars, or all after them.
Range phase_section(const Compiled *compiled, int64_t tick);

#endif
