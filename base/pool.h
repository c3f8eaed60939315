// Items of one size, up to a limit. Only as many pages are touched as were ever in use at once.
#ifndef TUILE_BASE_POOL_H
#define TUILE_BASE_POOL_H

#include "base/arena.h"

#include <stdbool.h>

typedef struct {
    void *returned; // A chain through the first bytes of each.
    char *fresh;    // The next that was never used, in the newest slab.
    char *end;
    size_t size;
    size_t made; // Items in all its slabs.
    size_t limit;
    Arena *arena;
} Pool;

// Reserves all its items now, so that taking one is [real-time]. False when memory runs out.
bool pool_init(Pool *pool, Arena *arena, size_t limit, size_t size);

// Reserves none, and allocates as it is used.
void pool_init_growing(Pool *pool, Arena *arena, size_t limit, size_t size);

void *pool_take_fresh(Pool *pool);

// NULL when all are in use. The item is not cleared.
static inline void *pool_take(Pool *pool)
{
    void *item = pool->returned;
    if (__builtin_expect(!item, false)) {
        return pool_take_fresh(pool);
    }
    __builtin_memcpy(&pool->returned, item, sizeof item);
    return item;
}

// Whether pool_take() has an item at hand, and so will call nothing.
static inline bool pool_is_ready(const Pool *pool)
{
    return pool->returned != NULL;
}

// [real-time]
static inline void pool_return(Pool *pool, void *item)
{
    __builtin_memcpy(item, &pool->returned, sizeof item);
    pool->returned = item;
}

// In bytes.
static inline size_t pool_peak(const Pool *pool)
{
    return pool->made * pool->size - (pool->fresh ? (size_t)(pool->end - pool->fresh) : 0);
}

#endif
