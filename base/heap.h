// Blocks of any size, each taken and given back in a bounded number of steps.
//
// Free blocks are listed by the power of two of their size, and join their free neighbours.
#ifndef TUILE_BASE_HEAP_H
#define TUILE_BASE_HEAP_H

#include "base/arena.h"
#include "base/list.h"

#include <stdbool.h>
#include <stdint.h>

enum { HEAP_CLASSES = 64 };

typedef struct {
    List free[HEAP_CLASSES];
    uint64_t classes; // A bit for each list that has a block.
    size_t made;      // Bytes in all its regions.
    size_t limit;
    Arena *arena;
} Heap;

// Reserves `size` bytes now, so that the other calls are [real-time]. False when memory runs out.
bool heap_init(Heap *heap, Arena *arena, size_t size);

// Reserves none, and allocates as it is used.
void heap_init_growing(Heap *heap, Arena *arena, size_t limit);

// Aligned for any type, and not cleared. NULL if there is no room.
void *heap_take(Heap *heap, size_t size);

// NULL is ignored.
void heap_give_back(Heap *heap, void *memory);

#endif
