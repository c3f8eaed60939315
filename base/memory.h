// All memory that base/, midi/ and core/ use comes from here, so that an embedder can supply it.
//
// A call of the library chooses the allocator for its own thread while it lasts. A block remembers
// where it came from, so any thread may free it.
#ifndef TUILE_BASE_MEMORY_H
#define TUILE_BASE_MEMORY_H

#include <stddef.h>

enum {
    MEMORY_ALIGNMENT = 16,
    MEMORY_LARGE_PAGE = 2 << 20,
    MEMORY_BUFFER_OVERHEAD = 512, // A buffer this much short of whole large pages wastes none.
};

// It must outlive its blocks.
typedef struct {
    void *(*allocate)(void *context, size_t size); // Aligned, or NULL. It need not be zeroed.
    void (*release)(void *context, void *block, size_t size);
    void *context;
} Allocator;

// NULL is the C library's, which a thread begins with. Returns the one that it replaces.
const Allocator *memory_use(const Allocator *allocator);
const Allocator *memory_current(void);

// Zeroed, or NULL. From the C library's allocator, a large block costs nothing until it is touched.
void *memory_new(size_t size);

// The same, but not zeroed.
void *memory_raw(size_t size);

// The same for a buffer that is about to be filled. A large one gets large pages: in a virtual
// machine, the first touch of small ones can cost more than all that a render does with them.
void *memory_buffer(size_t size);

// As realloc(): if it returns NULL, the block is as it was.
void *memory_resize(void *memory, size_t size);

void memory_free(void *memory);

#endif
