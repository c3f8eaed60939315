// Large blocks, of which only what is used may cost anything.
#define _DEFAULT_SOURCE // For mincore().
#include "base/arena.h"
#include "tests/support/test.h"

#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

enum { SIZE = 8 << 20, SMALLEST_PAGE = 4 << 10 };

static size_t resident_pages(uint8_t *bytes)
{
    static unsigned char pages[SIZE / SMALLEST_PAGE];
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    assert_int_equal(mincore(bytes - (uintptr_t)bytes % page, SIZE, pages), 0);
    size_t count = 0;
    for (size_t i = 0; i < SIZE / page; i++) {
        count += pages[i] & 1;
    }
    return count;
}

// By the third round, the C library would have served it from memory that it must clear.
static void a_large_block_costs_only_the_pages_that_are_touched(void **state)
{
    (void)state;
    for (int round = 0; round < 4; round++) {
        Arena arena = {0};
        uint8_t *bytes = arena_array(&arena, SIZE, 1);
        assert_non_null(bytes);
        assert_int_equal(bytes[SIZE / 2], 0);
        bytes[SIZE / 2] = 1;
        assert_in_range(resident_pages(bytes), 1, 2); // The first has the arena's own header.
        arena_free(&arena);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_large_block_costs_only_the_pages_that_are_touched),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
