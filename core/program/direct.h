// A short cut for a program that only changes each event of one file where it stands. It is chosen
// from the program alone, serves any file, and gives the same bytes as the renderer.
#ifndef TUILE_CORE_PROGRAM_DIRECT_H
#define TUILE_CORE_PROGRAM_DIRECT_H

#include "core/program/smf_output.h"

typedef struct {
    const Command *command;
    SmfOutput *output;
    TimeMap time_map;
    bool moves; // Else ticks stay as they are.
    bool mixes; // Notes may meet on a key, or be left out for their velocity.
} Direct;

// False if the program needs the renderer.
bool direct_plan(Direct *direct, SmfOutput *output, Resolution resolution);

// False when memory runs out.
bool direct_render(const Direct *direct, Arena *arena, Losses *losses);

#endif
