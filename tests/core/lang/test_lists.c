// Lists and sums of functions: what they give, and that they end.
#include "tests/core/lang/test_program.h"

#define KEYS(list) "chain(" list ".map(p => note(p, 1beat)))"
#define UP "let up(n) = x => x.transpose(n)\n"

static void lists_give_what_they_say(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {KEYS("range(c4, d4)"), "c4@0-1 c#4@1-2 d4@2-3 =3"},
        {KEYS("range(60, 60)"), "c4@0-1 =1"},
        {KEYS("range(61, 60)"), "=0"},
        {KEYS("range(-1, 3).map(i => item([c4, d4, e4], i))"),
         "e4@0-1 c4@1-2 d4@2-3 e4@3-4 c4@4-5 =5"},
        {"note(fold([1, 2, 3], 66, (a, b) => a - b), 1beat)", "c4@0-1 =1"},
        {"fold([], march, (a, b) => b)", "c4@0-1 g4@2-3 =4"},
        {"fold([2, 2], note(c4, 1beat), transpose)", "e4@0-1 =1"},
        {"stack([note(c4, 1beat), note(e4, 2 beats)])", "c4@0-1 e4@0-2 =2"},
        {"stack([rest(-2 beats), rest(-1beat)])", "=-1"},
        {"stack([])", "=0"},
        {"chain([march, input])", "c4@0-1 g4@2-3 =endless"},
        {"let f(chain) = [chain, chain].chain()\nf(note(c4, 1beat))", "c4@0-1 c4@1-2 =2"},
    };
    ASSERT_ROWS(assert_plays, rows)
}

static void functions_add_and_take_turns(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {UP "(up(4) + up(7) + re)(march)", "march.transpose(4) + march.transpose(7) + re(march)"},
        {UP "stack([4, 7].map(up))(march)", "march.transpose(4) + march.transpose(7)"},
        {"(delay + shift)(march, d: 1beat)", "march.delay(1beat) + march.shift(1beat)"},
        {"note(((n => n) + (n => 2 * n))(20), 1beat)", "note(60, 1beat)"},
        {UP "march.repeat(3).every(1bar, [up(1), up(2)])",
         "march.transpose(1) % march.transpose(2) % march.transpose(1)"},
        {UP "march.every(1beat, [up(1)])", "march.transpose(1)"},
    };
    ASSERT_ROWS(assert_same_music, rows)
}

static void long_lists_take_no_stack(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"rest(dur(chain(range(1, 50000).map(n => rest(1beat)))))", "=50000"},
        {"let all = range(1, 50000)\nrest(fold(all, 0, (sum, i) => sum + item(all, -i)) * 1beat)",
         "=1250025000"},
        {"rest(stack(range(1, 50000).map(n => d => d))(1beat))", "=50000"},
    };
    ASSERT_ROWS(assert_plays, rows)
}

static void mistakes_and_limits(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"range(0, 1000000)", "1:1: this range has more items than the limit of 1000000"},
        {"range(-9000000000000000000, 9000000000000000000)", "1:1: this range has more items"},
        {"range(1, 2.5)", "1:10: range needs a whole number"},
        {"[march]", "1:1: a program must end with a tile, not a list: chain plays"},
        {"stack(march, waltz)", "1:7: stack needs a list, not a tile: write one in square"},
        {"item([], 0)", "1:6: item needs a list that is not empty"},
        {"fold([1], 0, n => n)", "1:14: the function is given too many arguments"},
        {"stack([march, 60])", "1:7: stack needs all tiles or all functions, and item 1 is a num"},
        {"chain([input, march])", "1:1: in chain, % needs the Post of the tile on its left"},
        {"march.every(1bar, [])", "1:19: every needs a function in this list"},
        {"march.every(1bar, [re, 3])", "1:19: every needs a function"},
        {"(re + 1)(march)", "1:5: + cannot take a function and a number"},
        {"fold(range(1, 99), re, (f, n) => f + f)(march)", "1:1: the program takes more than"},
        {"fold(range(1, 9999), re, (f, n) => x => f(x))(march)", "1:41: calls are nested past"},
    };
    ASSERT_ROWS(assert_refused, rows)
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lists_give_what_they_say),
        cmocka_unit_test(functions_add_and_take_turns),
        cmocka_unit_test(long_lists_take_no_stack),
        cmocka_unit_test(mistakes_and_limits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
