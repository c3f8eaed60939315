// Moving a box or changing its length, and moving the others as far as the relations require.
#ifndef TUILE_SCORE_MOVE_H
#define TUILE_SCORE_MOVE_H

#include "score/score.h"

// Gives `moved` the dates of `score` once `box` starts at `date` in its parent, and lasts `length`.
// Other boxes keep their lengths and carry their children; only those that hold `box` stretch
// instead. If a new length cannot be had so, those that share time with it by a relation do too.
bool score_move(Arena *arena, const Score *score, int box, int64_t date, int64_t length,
                Score *moved, const Report *report);

// The bytes of the file that a score came from, with its present dates and nothing else changed.
bool score_rewrite(Arena *arena, const Score *score, Bytes *file, const Report *report);

#endif
