#define _DEFAULT_SOURCE // For MAP_ANONYMOUS.
#include "base/arena.h"

#include <stdalign.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

// A mapped block ends with a margin, in which the sanitizer sees an overrun.
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(at, size) (void)0
#define ASAN_UNPOISON_MEMORY_REGION(at, size) (void)0
#endif

enum {
    BLOCK_SIZE = 32 << 10,
    MAPPED_SIZE = 1 << 20,
    MARGIN = 256,
    ALIGNMENT = 16,
    FIRST_CAPACITY = 4
};

struct ArenaBlock {
    ArenaBlock *older;
    size_t size;
    alignas(ALIGNMENT) char bytes[];
};

// Most of a large block is never used, and calloc() may clear it all. So would large pages, each
// at its first touch: on a real-time thread, that is a late note.
static ArenaBlock *new_block(size_t size)
{
    if (size < MAPPED_SIZE) {
        return calloc(1, sizeof(ArenaBlock) + size);
    }
    ArenaBlock *block = mmap(NULL, sizeof *block + size + MARGIN, PROT_READ | PROT_WRITE,
                             MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (block == MAP_FAILED) {
        return NULL;
    }
#ifdef MADV_NOHUGEPAGE
    madvise(block, sizeof *block + size + MARGIN, MADV_NOHUGEPAGE);
#endif
    ASAN_POISON_MEMORY_REGION(block->bytes + size, MARGIN);
    return block;
}

static void free_block(ArenaBlock *block)
{
    if (block->size < MAPPED_SIZE) {
        free(block);
        return;
    }
    ASAN_UNPOISON_MEMORY_REGION(block->bytes + block->size, MARGIN);
    munmap(block, sizeof *block + block->size + MARGIN);
}

static char *add_block(Arena *arena, size_t size)
{
    ArenaBlock *block = new_block(size);
    if (!block) {
        arena->failures++;
        return NULL;
    }
    block->size = size;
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
    return add_block(arena, total);
#endif
    total = total ? (total + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT : ALIGNMENT;
    if (total > BLOCK_SIZE / 4) {
        return add_block(arena, total);
    }
    if (total > arena->room) {
        char *bytes = add_block(arena, BLOCK_SIZE);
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
        free_block(arena->blocks);
        arena->blocks = older;
    }
    *arena = (Arena){0};
}
