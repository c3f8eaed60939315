// Where each box of a score stands in its picture. Sizes are in pixels.
//
// Time runs in rows, as the systems of printed music do. A box has the same lane in every row.
#ifndef TUILE_SCORE_LAYOUT_H
#define TUILE_SCORE_LAYOUT_H

#include "score/score.h"

enum {
    BOX_HEIGHT = 40,    // Of a box with no children; also the room above the first child.
    CUE_ROOM = 30,      // Above each lane of boxes.
    RELATION_ROOM = 26, // Below it.
    AXIS_ROOM = 30,     // Above each row.
    SOLO_HEIGHT = 64,   // At the foot of each row, if the score has a solo.
    INSET = 6,
    NAME_LETTER = 8,
    LONGEST_NAME = 40, // Characters.
};

typedef struct {
    double top;
    double height;
} Frame;

typedef struct {
    int64_t dates[2];
    Frame frame; // Below its axis.
} Row;

typedef struct {
    Frame *frames; // For each box, from the top of a row.
    Row *rows;     // At least one.
    int row_count;
    double width; // Of the longest row.
    double height;
    double scale; // Pixels a millisecond.
} Layout;

// Boxes never cover each other or a name: `posy` only says which stand higher. False when memory
// runs out.
bool score_layout(Arena *arena, const Score *score, Layout *layout);

// Where one row ends and the next begins, an end is in the first and a start in the second.
const Row *layout_row(const Layout *layout, int64_t date, Side side);

#endif
