// A program's own malloc takes the place of the C library's for every library that it loads. That
// is why plugins are tried in a program of their own, and why this count has to be global.
#include "tools/plugin_check/allocations.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdlib.h>

#if defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define SANITIZED
#endif
#endif

static atomic_size_t count;
static _Thread_local size_t thread_count;

static inline void tally(size_t calls)
{
    count += calls;
    thread_count += calls;
}

size_t allocations_of_this_thread(void)
{
    return thread_count;
}

size_t allocations_so_far(void)
{
    return count;
}

#if defined(SANITIZED) || defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)

// A sanitizer has its own allocator, which calls these.
void __sanitizer_malloc_hook(const volatile void *memory, size_t size);
void __sanitizer_free_hook(const volatile void *memory);

void __sanitizer_malloc_hook(const volatile void *memory, size_t size)
{
    (void)memory;
    (void)size;
    tally(1);
}

void __sanitizer_free_hook(const volatile void *memory)
{
    tally(memory != NULL);
}

#elif defined(__GLIBC__)

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t nmemb, size_t size);
void *__libc_realloc(void *ptr, size_t size);
void *__libc_memalign(size_t alignment, size_t size);
void __libc_free(void *ptr);

void *malloc(size_t size)
{
    tally(1);
    return __libc_malloc(size);
}

void *calloc(size_t nmemb, size_t size)
{
    tally(1);
    return __libc_calloc(nmemb, size);
}

void *realloc(void *ptr, size_t size)
{
    tally(1);
    return __libc_realloc(ptr, size);
}

void *aligned_alloc(size_t alignment, size_t size)
{
    tally(1);
    return __libc_memalign(alignment, size);
}

int posix_memalign(void **memptr, size_t alignment, size_t size)
{
    *memptr = aligned_alloc(alignment, size);
    return *memptr ? 0 : ENOMEM;
}

void free(void *ptr)
{
    tally(ptr != NULL);
    __libc_free(ptr);
}

#endif
