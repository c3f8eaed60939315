// Items kept in order, each of which can be found by its rank. Every call takes O(log n).
//
// It is a treap whose nodes know their sizes, and lie inside the items.
#ifndef TUILE_PLUGINS_BUNDLED_RANKING_H
#define TUILE_PLUGINS_BUNDLED_RANKING_H

#include "kit.h"

typedef struct Ranked {
    struct Ranked *before;
    struct Ranked *after;
    int64_t key; // The least comes first,
    int64_t tie; // and of equal keys the least of these. No two items have the same.
    uint32_t size;
    uint32_t priority;
} Ranked;

// Empty when zeroed.
typedef struct {
    Ranked *root;
} Ranking;

static inline int64_t ranking_count(const Ranking *ranking)
{
    return ranking->root ? ranking->root->size : 0;
}

static inline Ranked *ranking_first(const Ranking *ranking)
{
    Ranked *node = ranking->root;
    while (node && node->before) {
        node = node->before;
    }
    return node;
}

void ranking_add(Ranking *ranking, Ranked *item, int64_t key, int64_t tie);
void ranking_remove(Ranking *ranking, const Ranked *item);

// Ranks count from 0. NULL past the last.
Ranked *ranking_at(const Ranking *ranking, int64_t rank);

// How many items come before this one, which may since have been removed.
int64_t ranking_rank(const Ranking *ranking, const Ranked *item);

#endif
