// Memory that is freed all at once: everything that one program needs until it is dropped.
#ifndef TUILE_BASE_ARENA_H
#define TUILE_BASE_ARENA_H

#include <stddef.h>

typedef struct ArenaBlock ArenaBlock;

// Ready for use when zeroed.
typedef struct {
    ArenaBlock *blocks;
    char *next;
    size_t room;
    size_t size;     // Bytes in all its blocks.
    size_t failures; // For a caller to whom NULL can also mean "none".
} Arena;

// Zeroed room for `count` items, or NULL. A large block costs nothing until it is touched.
void *arena_array(Arena *arena, size_t count, size_t size);
#define ARENA_NEW(arena, type, count) ((type *)arena_array((arena), (count), sizeof(type)))

// Room that is about to be filled, and so is not zeroed: see memory_buffer(). NULL if there is
// none.
void *arena_buffer(Arena *arena, size_t size);

// Makes room for one more item in an array of `count` that only this function has grown.
// Returns the array, which may have moved, or NULL.
void *arena_grow(Arena *arena, void *items, size_t count, size_t size);

// A copy with a closing NUL, or NULL.
char *arena_string(Arena *arena, const char *text, size_t size);

void arena_free(Arena *arena);

#endif
