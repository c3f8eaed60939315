// Items of one size, reserved up front. Only as many pages are touched as were ever in use at once.
#ifndef TUILE_BASE_POOL_H
#define TUILE_BASE_POOL_H

#include "base/arena.h"

#include <stdbool.h>

typedef struct {
    void *returned; // A chain through the first bytes of each.
    char *items;
    char *fresh;
    size_t size;
    size_t left;
} Pool;

static inline bool pool_init(Pool *pool, Arena *arena, size_t count, size_t size)
{
    char *items = arena_array(arena, count, size);
    *pool = (Pool){NULL, items, items, size, count};
    return items != NULL;
}

// [real-time] Some are left. The item is not cleared.
static inline void *pool_take_spare(Pool *pool)
{
    pool->left--;
    void *item = pool->returned;
    if (item) {
        __builtin_memcpy(&pool->returned, item, sizeof item);
        return item;
    }
    pool->fresh += pool->size;
    return pool->fresh - pool->size;
}

// [real-time] NULL when all are in use.
static inline void *pool_take(Pool *pool)
{
    return pool->returned || pool->left > 0 ? pool_take_spare(pool) : NULL;
}

// [real-time]
static inline void pool_return(Pool *pool, void *item)
{
    __builtin_memcpy(item, &pool->returned, sizeof item);
    pool->returned = item;
    pool->left++;
}

// In bytes.
static inline size_t pool_peak(const Pool *pool)
{
    return (size_t)(pool->fresh - pool->items);
}

#endif
