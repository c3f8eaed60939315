// Blocks of any size.
#include "base/heap.h"
#include "base/memory.h"
#include "tests/support/test.h"

#include <string.h>

#define SIZE ((size_t)1 << 16)
enum { BLOCKS = 64 };

// Takes and gives back at random. Each block is filled with its number, and must stay so.
static size_t churn(Heap *heap, int largest)
{
    uint8_t *blocks[BLOCKS] = {0};
    size_t sizes[BLOCKS] = {0};
    size_t refused = 0;
    uint64_t seed = 1;
    for (int turn = 0; turn < 20000 + BLOCKS; turn++) {
        const int i = turn < 20000 ? random_below(&seed, BLOCKS) : turn - 20000;
        for (size_t at = 0; blocks[i] && at < sizes[i]; at += 1 + at / 4) {
            assert_int_equal(blocks[i][at], i);
        }
        heap_give_back(heap, blocks[i]);
        if (turn < 20000) {
            sizes[i] = (size_t)random_below(&seed, 1 + random_below(&seed, largest));
            blocks[i] = heap_take(heap, sizes[i]);
            refused += !blocks[i];
            assert_int_equal((uintptr_t)blocks[i] % MEMORY_ALIGNMENT, 0);
        }
        if (turn < 20000 && blocks[i]) {
            memset(blocks[i], i, sizes[i]);
        }
    }
    return refused;
}

static void blocks_do_not_overlap_and_join_again(void **state)
{
    (void)state;
    Arena arena = {0};
    Heap heap;
    assert_true(heap_init(&heap, &arena, SIZE));
    assert_in_range(churn(&heap, 4000), 1, 10000);
    assert_non_null(heap_take(&heap, SIZE));
    assert_null(heap_take(&heap, 0));
    arena_free(&arena);
}

static void one_that_grows_uses_its_memory_again_and_keeps_its_limit(void **state)
{
    (void)state;
    Arena arena = {0};
    Heap heap;
    heap_init_growing(&heap, &arena, 64 * SIZE);
    assert_int_equal(churn(&heap, 20000), 0);
    assert_in_range(heap.made, 2 * SIZE, 16 * SIZE);
    assert_non_null(heap_take(&heap, 32 * SIZE));
    assert_null(heap_take(&heap, 32 * SIZE));
    assert_null(heap_take(&heap, SIZE_MAX));
    arena_free(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blocks_do_not_overlap_and_join_again),
        cmocka_unit_test(one_that_grows_uses_its_memory_again_and_keeps_its_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
