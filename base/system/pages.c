#define _DEFAULT_SOURCE // For madvise().
#include "base/system/pages.h"

#include <sys/mman.h>
#include <time.h>

enum {
    SMALL_PAGE = 4 << 10,
    LARGE_PAGE = 2 << 20,
    WORTH_A_LOOK = LARGE_PAGE / 8,
    SAMPLE = 8 * SMALL_PAGE,
    DEAR = 3000, // Nanoseconds for a small page.
};

size_t pages_fitting(size_t size)
{
    return size < WORTH_A_LOOK ? size : (size + LARGE_PAGE - 1) / LARGE_PAGE * LARGE_PAGE;
}

size_t pages_room(size_t size)
{
    return size < WORTH_A_LOOK ? size : SAMPLE + LARGE_PAGE + pages_fitting(size);
}

#ifdef MADV_HUGEPAGE
static int64_t nanoseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * INT64_C(1000000000) + now.tv_nsec;
}

// The cheapest page counts, as any may be interrupted. The allocator has touched the first.
static int64_t price_of_a_page(volatile uint8_t *sample)
{
    int64_t least = INT64_MAX;
    for (size_t at = SMALL_PAGE; at < SAMPLE; at += SMALL_PAGE) {
        const int64_t before = nanoseconds();
        sample[at] = 0;
        const int64_t price = nanoseconds() - before;
        least = price < least ? price : least;
    }
    return least;
}
#endif

uint8_t *pages_prepare(void *block, size_t size)
{
    uint8_t *bytes = block;
#ifdef MADV_HUGEPAGE
    if (size >= WORTH_A_LOOK && price_of_a_page(bytes) >= DEAR) {
        bytes += SAMPLE;
        bytes += -(uintptr_t)bytes % LARGE_PAGE;
        madvise(bytes, pages_fitting(size), MADV_HUGEPAGE);
    }
#endif
    (void)size;
    return bytes;
}
