// Items sorted into numbered groups, in linear time: the arcs that leave each transition, say.
#ifndef TUILE_SCORE_GROUPS_H
#define TUILE_SCORE_GROUPS_H

#include "base/arena.h"

#include <stdbool.h>

// Each group is a list of item numbers, which ends with -1.
typedef struct {
    int *first; // For each group.
    int *next;  // For each item.
} Groups;

// All empty. False when memory runs out.
static inline bool groups_init(Arena *arena, Groups *groups, int group_count, int item_count)
{
    groups->first = ARENA_NEW(arena, int, (size_t)group_count);
    groups->next = ARENA_NEW(arena, int, (size_t)item_count);
    for (int i = 0; groups->first && i < group_count; i++) {
        groups->first[i] = -1;
    }
    return groups->first && groups->next;
}

// [real-time] Puts an item that is in no group at the front of one.
static inline void groups_push(const Groups *groups, int group, int item)
{
    groups->next[item] = groups->first[group];
    groups->first[group] = item;
}

#define EACH_IN_GROUP(item, groups, group)                                                         \
    for (int(item) = (groups).first[group]; (item) >= 0; (item) = (groups).next[item])

#endif
