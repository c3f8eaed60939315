#define _DEFAULT_SOURCE // For MAP_ANONYMOUS.
#include "base/memory.h"

#include <stdalign.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const Allocator *from;
    size_t size; // With this header.
    alignas(MEMORY_ALIGNMENT) char bytes[];
} Block;

static _Thread_local const Allocator *current;

#if defined(__unix__) || defined(__APPLE__)
#include <sys/mman.h>

// A mapped block ends with a margin, in which the sanitizer sees an overrun.
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(at, size) (void)0
#define ASAN_UNPOISON_MEMORY_REGION(at, size) (void)0
#endif

enum { MAPPED_SIZE = 256 << 10, MARGIN = 256 };

// Most of a large block is never used, and calloc() may clear it all. So would large pages, each
// at its first touch: on a real-time thread, that is a late note. A mapped block also goes back to
// the system when it is freed, so that reloads do not pile up locked pages.
static void *map(size_t size)
{
    char *block =
        mmap(NULL, size + MARGIN, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (block == MAP_FAILED) {
        return NULL;
    }
#ifdef MADV_NOHUGEPAGE
    madvise(block, size + MARGIN, MADV_NOHUGEPAGE);
#endif
    ASAN_POISON_MEMORY_REGION(block + size, MARGIN);
    return block;
}

static void unmap(void *context, void *block, size_t size)
{
    (void)context;
    ASAN_UNPOISON_MEMORY_REGION((char *)block + size, MARGIN);
    munmap(block, size + MARGIN);
}

static const Allocator mapped = {.release = unmap};

static Block *zeroed_block(size_t size)
{
    Block *block = size < MAPPED_SIZE ? calloc(1, size) : map(size);
    if (block && size >= MAPPED_SIZE) {
        block->from = &mapped;
    }
    return block;
}
#else
static Block *zeroed_block(size_t size)
{
    return calloc(1, size);
}
#endif

#if defined(MADV_HUGEPAGE) && !defined(__SANITIZE_ADDRESS__)
// Maps a page more than is needed, and trims both ends to whole pages.
static Block *block_in_large_pages(size_t size)
{
    const size_t whole = size + MARGIN + -(size + MARGIN) % MEMORY_LARGE_PAGE;
    char *room = mmap(NULL, whole + MEMORY_LARGE_PAGE, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (room == MAP_FAILED) {
        return NULL;
    }
    const size_t before = -(uintptr_t)room % MEMORY_LARGE_PAGE;
    if (before > 0) {
        munmap(room, before);
    }
    munmap(room + before + whole, MEMORY_LARGE_PAGE - before);
    // A last page that would be mostly empty is left in small ones.
    madvise(room + before, whole - size > MEMORY_LARGE_PAGE / 2 ? whole - MEMORY_LARGE_PAGE : whole,
            MADV_HUGEPAGE);
    Block *block = (Block *)(void *)(room + before);
    *block = (Block){&mapped, whole - MARGIN};
    return block;
}
#else
static Block *block_in_large_pages(size_t size)
{
    (void)size;
    return NULL;
}
#endif

const Allocator *memory_use(const Allocator *allocator)
{
    const Allocator *before = current;
    current = allocator;
    return before;
}

const Allocator *memory_current(void)
{
    return current;
}

static bool is_possible(size_t size)
{
    return size <= SIZE_MAX / 2;
}

static Block *block_of(void *memory)
{
    return (Block *)(void *)((char *)memory - offsetof(Block, bytes));
}

void *memory_raw(size_t size)
{
    const size_t whole = sizeof(Block) + size;
    Block *block = !is_possible(size) ? NULL
                   : current          ? current->allocate(current->context, whole)
                                      : malloc(whole);
    if (!block) {
        return NULL;
    }
    block->from = current;
    block->size = whole;
    return block->bytes;
}

void *memory_new(size_t size)
{
    if (current) {
        void *memory = memory_raw(size);
        return memory ? memset(memory, 0, size) : NULL;
    }
    Block *block = is_possible(size) ? zeroed_block(sizeof(Block) + size) : NULL;
    if (!block) {
        return NULL;
    }
    block->size = sizeof(Block) + size;
    return block->bytes;
}

void *memory_buffer(size_t size)
{
    const bool large = !current && size >= MEMORY_LARGE_PAGE / 2 && is_possible(size);
    Block *block = large ? block_in_large_pages(sizeof(Block) + size) : NULL;
    return block ? block->bytes : memory_raw(size);
}

void *memory_resize(void *memory, size_t size)
{
    if (!memory) {
        return memory_raw(size);
    }
    Block *block = block_of(memory);
    if (!block->from) {
        block = is_possible(size) ? realloc(block, sizeof(Block) + size) : NULL;
        if (block) {
            block->size = sizeof(Block) + size;
        }
        return block ? block->bytes : NULL;
    }
    const size_t held = block->size - sizeof(Block);
    void *moved = memory_raw(size);
    if (moved) {
        memcpy(moved, memory, held < size ? held : size);
        memory_free(memory);
    }
    return moved;
}

void memory_free(void *memory)
{
    Block *block = memory ? block_of(memory) : NULL;
    if (block && block->from) {
        block->from->release(block->from->context, block, block->size);
    } else {
        free(block);
    }
}
