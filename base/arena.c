#include "base/arena.h"

#include "base/memory.h"

#include <stdalign.h>
#include <stdint.h>
#include <string.h>

enum { BLOCK_SIZE = 32 << 10, ALIGNMENT = MEMORY_ALIGNMENT, FIRST_CAPACITY = 4 };

struct ArenaBlock {
    ArenaBlock *older;
    alignas(ALIGNMENT) char bytes[];
};

static char *add_block(Arena *arena, void *(*allocate)(size_t), size_t size)
{
    ArenaBlock *block = allocate(sizeof *block + size);
    if (!block) {
        arena->failures++;
        return NULL;
    }
    block->older = arena->blocks;
    arena->blocks = block;
    arena->size += size;
    return block->bytes;
}

void *arena_array(Arena *arena, size_t count, size_t size)
{
    size_t total = 0;
    if (__builtin_mul_overflow(count, size, &total) || total > SIZE_MAX / 2) {
        return NULL;
    }
#ifdef __SANITIZE_ADDRESS__
    // With a block for each array, the sanitizer sees an overrun.
    return add_block(arena, memory_new, total);
#endif
    total = total ? (total + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT : ALIGNMENT;
    if (total > BLOCK_SIZE / 4) {
        return add_block(arena, memory_new, total);
    }
    if (total > arena->room) {
        char *bytes = add_block(arena, memory_new, BLOCK_SIZE);
        if (!bytes) {
            return NULL;
        }
        arena->next = bytes;
        arena->room = BLOCK_SIZE;
    }
    arena->next += total;
    arena->room -= total;
    return arena->next - total;
}

void *arena_buffer(Arena *arena, size_t size)
{
    return size <= SIZE_MAX / 2 ? add_block(arena, memory_buffer, size) : NULL;
}

void *arena_grow(Arena *arena, void *items, size_t count, size_t size)
{
    if (count == 0) {
        return arena_array(arena, FIRST_CAPACITY, size);
    }
    if (count < FIRST_CAPACITY || (count & (count - 1)) != 0) {
        return items;
    }
    void *larger = arena_array(arena, 2 * count, size);
    return larger ? memcpy(larger, items, count * size) : NULL;
}

char *arena_string(Arena *arena, const char *text, size_t size)
{
    char *copy = arena_array(arena, size + 1, 1);
    return copy && size ? memcpy(copy, text, size) : copy;
}

void arena_free(Arena *arena)
{
    while (arena->blocks) {
        ArenaBlock *older = arena->blocks->older;
        memory_free(arena->blocks);
        arena->blocks = older;
    }
    *arena = (Arena){0};
}
