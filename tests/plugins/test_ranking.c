// The ranking of the bundled transforms agrees with counting, and stays shallow.
#include "plugins/bundled/ranking.h"
#include "tests/support/test.h"

enum { ITEMS = 200, STEPS = 5000, MANY = 100000 };

static int64_t count_before(const Ranked *items, const bool *inside, const Ranked *item)
{
    int64_t count = 0;
    for (int i = 0; i < ITEMS; i++) {
        count += inside[i] && (items[i].key < item->key ||
                               (items[i].key == item->key && items[i].tie < item->tie));
    }
    return count;
}

static void ranks_agree_with_counting(void **state)
{
    (void)state;
    Ranked items[ITEMS] = {0};
    bool inside[ITEMS] = {false};
    Ranking ranking = {0};
    int64_t count = 0;
    uint64_t seed = 1;
    for (int step = 0; step < STEPS; step++) {
        const int i = random_below(&seed, ITEMS);
        if (inside[i]) {
            ranking_remove(&ranking, &items[i]);
        } else {
            ranking_add(&ranking, &items[i], random_below(&seed, 20) - 10, step % 2 ? step : -step);
        }
        inside[i] = !inside[i];
        count += inside[i] ? 1 : -1;
        const int64_t rank = count_before(items, inside, &items[i]);
        assert_int_equal(ranking_count(&ranking), count);
        assert_int_equal(ranking_rank(&ranking, &items[i]), rank);
        assert_true((ranking_at(&ranking, rank) == &items[i]) == inside[i]);
        assert_ptr_equal(ranking_first(&ranking), ranking_at(&ranking, 0));
        assert_null(ranking_at(&ranking, count));
    }
}

static int64_t depth_of(const Ranked *node)
{
    return node ? 1 + greater(depth_of(node->before), depth_of(node->after)) : 0;
}

static void items_that_come_in_order_make_no_chain(void **state)
{
    (void)state;
    static Ranked items[MANY];
    Ranking ranking = {0};
    for (int i = 0; i < MANY; i++) {
        ranking_add(&ranking, &items[i], 0, i);
    }
    assert_in_range(depth_of(ranking.root), 17, 60);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ranks_agree_with_counting),
        cmocka_unit_test(items_that_come_in_order_make_no_chain),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
