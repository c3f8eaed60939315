// Notes on a grid of steps, from a string or from a rule.
#ifndef TUILE_CORE_LANG_BUILTINS_PHRASE_H
#define TUILE_CORE_LANG_BUILTINS_PHRASE_H

#include "core/lang/builtin.h"

enum { WORK_A_STEP = 8 }; // Bytes read, or steps of a grid, that count as one step of evaluation.

typedef struct {
    PhraseNote *notes;
    size_t count;
    int64_t steps; // So far.
    int64_t parts; // So many of those make one step as the program wrote it.
    uint8_t velocity;
    uint8_t channel;
    uint8_t drum_channel; // For a drum's name.
    uint8_t pitch;        // Where all the notes have one.
    uint8_t accent;       // A velocity.
} Grid;

// Adds a note of one step, at the step that the grid has reached.
bool grid_strike(const Call *call, Grid *grid, uint8_t pitch, bool is_drum);

// Steps that have `hits` spread over them as evenly as can be, begun `rotate` steps in.
bool grid_spread(const Call *call, Grid *grid, size_t hits, size_t steps, size_t rotate);

#endif
