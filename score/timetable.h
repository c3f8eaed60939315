// Numbered items, each due at a time that can only be brought forward: a binary heap.
#ifndef TUILE_SCORE_TIMETABLE_H
#define TUILE_SCORE_TIMETABLE_H

#include "base/arena.h"

#include <stdbool.h>
#include <stdint.h>

#define NEVER INT64_MAX

typedef struct {
    int64_t *due; // For each item. It is kept when the item is taken.
    int *slot;    // For each item: its place in the heap, from 1; 0 before, and -1 once taken.
    int *heap;
    int count;
} Timetable;

// False when memory runs out.
bool timetable_init(Arena *arena, Timetable *timetable, int item_count);

// The rest is [real-time].

// Does nothing if the item is due sooner, or has been taken.
void timetable_offer(Timetable *timetable, int item, int64_t due);

// When the first item is due, or NEVER.
int64_t timetable_next(const Timetable *timetable);

// Takes the first item; of several, that of the lowest number. There must be one.
int timetable_take(Timetable *timetable);

// Forgets the items that wait, and those that were taken after `time`. The rest become so much
// later.
void timetable_go_back(Timetable *timetable, int item_count, int64_t time, int64_t shift);

static inline bool timetable_taken(const Timetable *timetable, int item)
{
    return timetable->slot[item] < 0;
}

#endif
