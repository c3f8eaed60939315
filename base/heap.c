#include "base/heap.h"

#include "base/memory.h"

#include <stdalign.h>

enum { TAKEN = 1, SMALLEST_REGION = 64 << 10, LARGEST_REGION = 16 << 20 };

// A region is a row of blocks, and ends with the header of one that is taken.
typedef struct {
    size_t size;   // With its header. TAKEN is added while it is in use.
    size_t before; // The size of the block before it, or 0 for the first of a region.
    alignas(MEMORY_ALIGNMENT) Link in_class; // While it is free. Its memory begins here.
} Block;

#define HEADER_SIZE offsetof(Block, in_class)

static Block *block_at(void *base, size_t offset)
{
    return (Block *)(void *)((char *)base + offset);
}

static int class_of(size_t size)
{
    return HEAP_CLASSES - 1 - __builtin_clzll(size);
}

static void add_free(Heap *heap, Block *block, size_t size)
{
    block->size = block_at(block, size)->before = size;
    list_append(&heap->free[class_of(size)], &block->in_class);
    heap->classes |= (uint64_t)1 << class_of(size);
}

static void remove_free(Heap *heap, Block *block)
{
    const int class = class_of(block->size);
    list_remove(&heap->free[class], &block->in_class);
    heap->classes &= ~((uint64_t)!heap->free[class].first << class);
}

static Block *add_region(Heap *heap, size_t size)
{
    Block *block = arena_array(heap->arena, 1, size + sizeof(Block));
    if (block) {
        heap->made += size;
        block_at(block, size)->size = TAKEN;
        add_free(heap, block, size);
    }
    return block;
}

static size_t block_size(size_t size)
{
    const size_t least = size < sizeof(Link) ? sizeof(Link) : size;
    return HEADER_SIZE + (least + MEMORY_ALIGNMENT - 1) / MEMORY_ALIGNMENT * MEMORY_ALIGNMENT;
}

void heap_init_growing(Heap *heap, Arena *arena, size_t limit)
{
    *heap = (Heap){.limit = limit, .arena = arena};
}

bool heap_init(Heap *heap, Arena *arena, size_t size)
{
    heap_init_growing(heap, arena, block_size(size));
    return add_region(heap, heap->limit) != NULL;
}

static Block *grow(Heap *heap, size_t size)
{
    const size_t usual = heap->made < SMALLEST_REGION  ? SMALLEST_REGION
                         : heap->made < LARGEST_REGION ? heap->made
                                                       : LARGEST_REGION;
    const size_t wanted = size > usual ? size : usual;
    return wanted <= heap->limit - heap->made ? add_region(heap, wanted) : NULL;
}

// The last of its own class if that is large enough. Any of a higher class is.
static Block *find_free(const Heap *heap, size_t size)
{
    const int class = class_of(size);
    Link *own = heap->free[class].last;
    if (own && OWNER_OF(own, Block, in_class)->size >= size) {
        return OWNER_OF(own, Block, in_class);
    }
    const uint64_t higher = heap->classes >> class >> 1;
    return higher ? OWNER_OF(heap->free[class + 1 + __builtin_ctzll(higher)].last, Block, in_class)
                  : NULL;
}

void *heap_take(Heap *heap, size_t size)
{
    if (size > heap->limit || size > SIZE_MAX / 2) {
        return NULL;
    }
    size = block_size(size);
    Block *block = find_free(heap, size);
    block = block ? block : grow(heap, size);
    if (!block) {
        return NULL;
    }
    remove_free(heap, block);
    if (block->size - size >= sizeof(Block)) {
        Block *rest = block_at(block, size);
        add_free(heap, rest, block->size - size);
        block->size = rest->before = size;
    }
    block->size += TAKEN;
    return &block->in_class;
}

void heap_give_back(Heap *heap, void *memory)
{
    if (!memory) {
        return;
    }
    Block *block = OWNER_OF(memory, Block, in_class);
    size_t size = block->size - TAKEN;
    Block *next = block_at(block, size);
    if (!(next->size & TAKEN)) {
        remove_free(heap, next);
        size += next->size;
    }
    Block *previous = block_at((char *)block - block->before, 0);
    if (!(previous->size & TAKEN)) { // The first of a region finds itself, which is still taken.
        remove_free(heap, previous);
        size += previous->size;
        block = previous;
    }
    add_free(heap, block, size);
}
