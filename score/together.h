// Which points must fire together.
#ifndef TUILE_SCORE_TOGETHER_H
#define TUILE_SCORE_TOGETHER_H

#include "score/allen.h"

// For each point, a leader that it shares with those points and no others. NULL when memory runs
// out.
int *points_together(Arena *arena, int point_count, const Bonds *bonds);

#endif
