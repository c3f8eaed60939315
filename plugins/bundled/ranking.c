#include "ranking.h"

static uint32_t size_of(const Ranked *node)
{
    return node ? node->size : 0;
}

static bool precedes(const Ranked *a, const Ranked *b)
{
    return a->key != b->key ? a->key < b->key : a->tie < b->tie;
}

static void count_again(Ranked *node)
{
    node->size = 1 + size_of(node->before) + size_of(node->after);
}

// Parts a tree into what comes before `item` and what comes after it.
static void split(Ranked *node, const Ranked *item, Ranked **before, Ranked **after)
{
    if (!node) {
        *before = *after = NULL;
        return;
    }
    if (precedes(node, item)) {
        *before = node;
        split(node->after, item, &node->after, after);
    } else {
        *after = node;
        split(node->before, item, before, &node->before);
    }
    count_again(node);
}

void ranking_add(Ranking *ranking, Ranked *item, int64_t key, int64_t tie)
{
    *item = (Ranked){.key = key, .tie = tie, .priority = (uint32_t)scramble((uint64_t)tie)};
    Ranked **link = &ranking->root;
    while (*link && (*link)->priority >= item->priority) {
        (*link)->size++;
        link = precedes(item, *link) ? &(*link)->before : &(*link)->after;
    }
    split(*link, item, &item->before, &item->after);
    count_again(item);
    *link = item;
}

void ranking_remove(Ranking *ranking, const Ranked *item)
{
    Ranked **link = &ranking->root;
    while (*link != item) {
        (*link)->size--;
        link = precedes(item, *link) ? &(*link)->before : &(*link)->after;
    }
    Ranked *before = item->before;
    Ranked *after = item->after;
    while (before && after) {
        const uint32_t size = before->size + after->size;
        if (before->priority >= after->priority) {
            *link = before;
            before->size = size;
            link = &before->after;
            before = before->after;
        } else {
            *link = after;
            after->size = size;
            link = &after->before;
            after = after->before;
        }
    }
    *link = before ? before : after;
}

Ranked *ranking_at(const Ranking *ranking, int64_t rank)
{
    Ranked *node = ranking->root;
    while (node && rank != size_of(node->before)) {
        if (rank < size_of(node->before)) {
            node = node->before;
        } else {
            rank -= size_of(node->before) + 1;
            node = node->after;
        }
    }
    return node;
}

int64_t ranking_rank(const Ranking *ranking, const Ranked *item)
{
    int64_t rank = 0;
    for (const Ranked *node = ranking->root; node;) {
        if (precedes(node, item)) {
            rank += size_of(node->before) + 1;
            node = node->after;
        } else {
            node = node->before;
        }
    }
    return rank;
}
