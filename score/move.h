// Moving a box, and the others as far as the relations require.
#ifndef TUILE_SCORE_MOVE_H
#define TUILE_SCORE_MOVE_H

#include "score/score.h"

// Gives `moved` the dates of `score` once `box` starts at `date` in its parent. Boxes keep their
// lengths and carry their children; only those that hold `box` stretch instead.
bool score_move(Arena *arena, const Score *score, int box, int64_t date, Score *moved,
                const Report *report);

// The bytes of the file that a score came from, with its present dates and nothing else changed.
bool score_rewrite(Arena *arena, const Score *score, Bytes *file, const Report *report);

#endif
