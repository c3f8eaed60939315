#include "base/pool.h"

// In bytes. Between the two, each slab is as large as all those before it.
enum { SMALLEST_SLAB = 4 << 10, LARGEST_SLAB = 4 << 20 };

static bool add_slab(Pool *pool, size_t count)
{
    char *items = arena_array(pool->arena, count, pool->size);
    if (items) {
        pool->fresh = items;
        pool->end = items + count * pool->size;
        pool->made += count;
    }
    return items != NULL;
}

void pool_init_growing(Pool *pool, Arena *arena, size_t limit, size_t size)
{
    *pool = (Pool){.size = size, .limit = limit, .arena = arena};
}

bool pool_init(Pool *pool, Arena *arena, size_t limit, size_t size)
{
    pool_init_growing(pool, arena, limit, size);
    return add_slab(pool, limit);
}

static bool grow(Pool *pool)
{
    const size_t least = SMALLEST_SLAB / pool->size + 1;
    const size_t most = LARGEST_SLAB / pool->size + 1;
    const size_t wanted = pool->made < least ? least : pool->made < most ? pool->made : most;
    const size_t left = pool->limit - pool->made;
    return left > 0 && add_slab(pool, wanted < left ? wanted : left);
}

void *pool_take_fresh(Pool *pool)
{
    if (pool->fresh == pool->end && !grow(pool)) {
        return NULL;
    }
    pool->fresh += pool->size;
    return pool->fresh - pool->size;
}
