// What a run could not play as written, counted as it goes.
#ifndef TUILE_CORE_RENDER_LOSSES_H
#define TUILE_CORE_RENDER_LOSSES_H

#include <stdint.h>

typedef enum {
    LOST_TO_RANGE, // Notes transposed off the keyboard.
    LOST_TO_ZERO,  // Changes of a remembered value that divided by zero.
    // To a limit.
    LOST_NOTES,
    LOST_HISTORY,
    LOST_KNOB_MOVES,
    LOST_PENDING,
    LOST_VOICES,
    LOST_REPEATS,
    LOST_LOOP,
    LOST_PRESSES,
    LOST_TO_MEMORY, // That of transforms and of SysEx.
    LOST_THE_REST,  // To the limit on work.
    // Not lost, but worth a word.
    CLOSED_NOTES, // Left open at the end of their track.
    LIFTED_PEDALS,
    MOVED_DRUMS,
    LOSS_KINDS,
} LossKind;

typedef struct {
    uint64_t counts[LOSS_KINDS];
} Losses;

#endif
