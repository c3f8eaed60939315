// What the performer sees: which boxes are playing, and which cues are awaited.
#ifndef TUILE_TOOLS_CLI_SCORE_STATUS_H
#define TUILE_TOOLS_CLI_SCORE_STATUS_H

#include "base/list.h"
#include "score/performance.h"

typedef struct {
    const Score *score;
    Link *boxes;  // One for each box...
    Link *points; // ...and for each point.
    List playing;
    List awaited;
    int64_t solo; // The date at which the soloist is newly awaited, or NO_DATE.
    bool changed;
} Status;

// False when memory runs out.
bool status_init(Arena *arena, Status *status, const Score *score);
void status_update(Status *status, const Notice *notice);

// One line on standard error, if anything has changed.
void status_print(Status *status);

#endif
