// Items of one size.
#include "base/pool.h"
#include "tests/support/test.h"

enum { LIMIT = 5000 };

typedef struct {
    size_t words[3];
} Item;

static void fill_and_use_again(Pool *pool)
{
    static Item *items[LIMIT];
    for (size_t i = 0; i < LIMIT; i++) {
        assert_int_equal(pool_peak(pool), i * sizeof(Item));
        items[i] = pool_take(pool);
        assert_non_null(items[i]);
        *items[i] = (Item){{i, i, i}};
    }
    assert_null(pool_take(pool));
    for (size_t i = 0; i < LIMIT; i++) {
        assert_true(items[i]->words[0] == i && items[i]->words[2] == i);
    }
    pool_return(pool, items[7]);
    pool_return(pool, items[LIMIT - 1]);
    assert_ptr_equal(pool_take(pool), items[LIMIT - 1]);
    assert_ptr_equal(pool_take(pool), items[7]);
    assert_null(pool_take(pool));
}

static void a_reserved_pool_gives_its_limit(void **state)
{
    (void)state;
    Arena arena = {0};
    Pool pool;
    assert_true(pool_init(&pool, &arena, LIMIT, sizeof(Item)));
    assert_int_equal(pool.made, LIMIT);
    fill_and_use_again(&pool);
    assert_false(pool_init(&pool, &arena, SIZE_MAX / 2, sizeof(Item)));
    arena_free(&arena);
}

static void one_that_grows_follows_need_up_to_its_limit(void **state)
{
    (void)state;
    Arena arena = {0};
    Pool pool;
    pool_init_growing(&pool, &arena, LIMIT, sizeof(Item));
    fill_and_use_again(&pool);
    pool_init_growing(&pool, &arena, LIMIT, sizeof(Item));
    for (int i = 0; i < 2 * LIMIT; i++) {
        pool_return(&pool, pool_take(&pool));
    }
    assert_int_equal(pool_peak(&pool), sizeof(Item));
    assert_in_range(pool.made, 1, LIMIT / 10);
    arena_free(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_reserved_pool_gives_its_limit),
        cmocka_unit_test(one_that_grows_follows_need_up_to_its_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
