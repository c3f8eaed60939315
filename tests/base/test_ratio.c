// Exact fractions and durations.
#include "base/duration.h"
#include "tests/support/test.h"

#include <string.h>

enum { ROUNDS = 20000 };

static Ratio any_ratio(uint64_t *seed)
{
    return ratio(random_below(seed, 2001) - 1000, 1 + random_below(seed, 1000));
}

static void arithmetic_is_exact_and_in_lowest_terms(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int i = 0; i < ROUNDS; i++) {
        const Ratio a = any_ratio(&seed);
        const Ratio b = any_ratio(&seed);
        const Ratio sum = ratio_add(a, b);
        assert_true((Wide)sum.num * a.den * b.den ==
                    (Wide)(a.num * b.den + b.num * a.den) * sum.den);
        assert_true(sum.den > 0 && wide_gcd(sum.num, sum.den) == 1);
        assert_true(ratio_equal(ratio_sub(sum, b), a));
        assert_true(b.num == 0 || ratio_equal(ratio_div(ratio_mul(a, b), b), a));
        assert_int_equal(ratio_compare(a, b) < 0, a.num * b.den < b.num * a.den);
    }
}

static void rounding_is_the_same_on_both_sides_of_zero(void **state)
{
    (void)state;
    assert_int_equal(ratio_floor(ratio(-7, 2)), -4);
    assert_int_equal(ratio_ceil(ratio(-7, 2)), -3);
    assert_int_equal(ratio_round(ratio(-7, 2)), -3);
    assert_int_equal(ratio_round(ratio(7, 2)), 4);
    assert_int_equal(ratio_round(ratio_int(INT64_MAX)), INT64_MAX);
}

static void overflow_spreads(void **state)
{
    (void)state;
    const Ratio most = ratio_int(INT64_MAX);
    const Ratio over = ratio_add(most, RATIO_ONE);
    assert_true(ratio_is_overflow(over));
    assert_true(ratio_is_overflow(ratio_mul(over, RATIO_ZERO)));
    assert_true(ratio_is_overflow(ratio_min(over, RATIO_ONE)));
    assert_true(ratio_is_overflow(ratio_div(RATIO_ONE, RATIO_ZERO)));
    assert_true(ratio_is_overflow(ratio_sub(RATIO_ENDLESS, RATIO_ENDLESS)));
    assert_true(ratio_is_endless(ratio_add(RATIO_ENDLESS, most)));
    assert_true(ratio_equal(ratio_mul(most, ratio(2, INT64_MAX)), ratio_int(2)));
}

static void what_is_written_reads_back(void **state)
{
    (void)state;
    char text[RATIO_TEXT_SIZE];
    assert_string_equal(ratio_format(ratio(-3, 5), text), "-0.6");
    assert_string_equal(ratio_format(ratio(4, 6), text), "2/3");
    uint64_t seed = 2;
    for (int i = 0; i < ROUNDS; i++) {
        const Ratio a = any_ratio(&seed);
        const Ratio positive = ratio_max(a, ratio_neg(a));
        const size_t size = strlen(ratio_format(positive, text));
        Ratio read;
        assert_int_equal(ratio_parse(text, size, &read), size);
        assert_true(ratio_equal(read, positive));
    }
}

static void a_duration_is_a_whole_text_with_a_unit(void **state)
{
    (void)state;
    Duration duration;
    assert_true(duration_parse("250ms", 5, &duration));
    assert_true(duration.unit == UNIT_SECONDS && ratio_equal(duration.amount, ratio(1, 4)));
    assert_true(duration_parse("3/4 beat", 8, &duration));
    assert_true(duration.unit == UNIT_BEATS && ratio_equal(duration.amount, ratio(3, 4)));
    static const char *const refused[] = {"",        "4",    "bars",
                                          "4 barsx", "1/0s", "99999999999999999999s"};
    for (size_t i = 0; i < sizeof refused / sizeof *refused; i++) {
        assert_false(duration_parse(refused[i], strlen(refused[i]), &duration));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(arithmetic_is_exact_and_in_lowest_terms),
        cmocka_unit_test(rounding_is_the_same_on_both_sides_of_zero),
        cmocka_unit_test(overflow_spreads),
        cmocka_unit_test(what_is_written_reads_back),
        cmocka_unit_test(a_duration_is_a_whole_text_with_a_unit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
