#include "blocks.h"

// In bytes. The largest is small, since a live host has few large blocks to give.
enum { SMALLEST_BATCH = 1024, LARGEST_BATCH = 8192 };

static void *take(const TuileHost *host, size_t size)
{
    const TuileMemory *memory = host->extension(host, TUILE_EXT_MEMORY);
    return memory ? memory->take(host, size) : NULL;
}

void *block_new(const TuileHost *host, size_t size)
{
    void *block = take(host, size);
    return block ? memset(block, 0, size) : NULL;
}

void block_free(const TuileHost *host, void *block)
{
    const TuileMemory *memory = host->extension(host, TUILE_EXT_MEMORY);
    if (memory) {
        memory->give_back(host, block);
    }
}

bool free_list_grow(FreeList *list, const TuileHost *host, size_t size)
{
    const int64_t bytes = greater((int64_t)(list->made * size), SMALLEST_BATCH);
    const size_t count = (size_t)lesser(bytes, LARGEST_BATCH) / size;
    char *batch = take(host, count * size);
    if (!batch) {
        return false;
    }
    list->made += count;
    for (size_t i = count; i > 0; i--) {
        free_list_put(list, batch + (i - 1) * size);
    }
    return list->first != NULL;
}
