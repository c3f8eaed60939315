// Renders a program over a file in memory.
#ifndef TUILE_TESTS_CORE_RENDER_RIG_H
#define TUILE_TESTS_CORE_RENDER_RIG_H

#include "api/state.h"

typedef struct {
    Tuile *tuile;
    Rendering rendering;
    Smf *output;     // NULL if the program was refused.
    char said[4096]; // Every notice, one a line.
} Rig;

// Takes no copy of `input`, a MIDI file or event text. `options` are names and values up to a NULL.
// With `no_short_cut`, the renderer plays even the simplest program, and in its general way.
void rig_render(Rig *rig, const char *program, Bytes input, const char *const *options,
                bool no_short_cut);
void rig_free(Rig *rig);

bool rig_same_bytes(const Rig *a, const Rig *b);

#endif
