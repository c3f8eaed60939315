// Where each box of a score stands in its picture. Sizes are in pixels.
#ifndef TUILE_SCORE_LAYOUT_H
#define TUILE_SCORE_LAYOUT_H

#include "score/score.h"

enum {
    BOX_HEIGHT = 40,    // Of a box with no children; also the room above the first child.
    CUE_ROOM = 30,      // Above each row of boxes.
    RELATION_ROOM = 26, // Below it.
};

typedef struct {
    double top;
    double height;
} Frame;

typedef struct {
    Frame *frames; // For each box.
    double height;
    double scale; // Pixels a millisecond.
} Layout;

// Boxes never cover each other: `posy` only says which stand higher. False when memory runs out.
bool score_layout(Arena *arena, const Score *score, Layout *layout);

#endif
