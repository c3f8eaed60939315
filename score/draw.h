// A score as a picture: its boxes, relations and cues on a time line.
#ifndef TUILE_SCORE_DRAW_H
#define TUILE_SCORE_DRAW_H

#include "core/draw/svg.h"
#include "score/score.h"

// It need not be playable: a relation that the dates break is drawn in red.
void score_draw(const Score *score, Markup *svg);

#endif
