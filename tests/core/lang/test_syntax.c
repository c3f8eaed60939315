// What a text means: literals, lines, names, functions and the time base.
#include "tests/core/lang/test_program.h"

static void numbers_and_durations_are_exact(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"rest(1/3 beat)", "=1/3"},
        {"rest(1/3beat + 2 beats * 2 - 1bar / 8)", "=23/6"},
        {"rest(1 / 4 * 2 bars)", "=2"},
        {"rest(1bar / 1/2)", "=8"},
        {"rest((0.1 + 0.2) * 1beat)", "=0.3"},
        {"rest(.5 beats - -1beat)", "=1.5"},
        {"rest(1bar / 3 beats * 1beat)", "=4/3"},
        {"rest(250ms + 1.5s + 1beat)", "=2.25"},
        {"rest(0) % rest(0 - 1beat) % rest(2 beats + 0)", "=1"},
        {"note(c#4, 1beat) % note(eb3, 1beat) % note(A4 + 2, 0)", "c#4@0-1 d#3@1-2 b4@2-2 =2"},
        {"note(c-1, 1beat) + note(c#-1, 1beat) + note(c4-1, 1beat)", "c-1@0-1 c#-1@0-1 b3@0-1 =1"},
        {"note(60, 1beat).transpose(+2)", "d4@0-1 =1"},
    };
    ASSERT_ROWS(assert_plays, rows)
}

static void lines_and_comments_go_as_written(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"rest(1beat) % rest(2 beats) + rest(2 beats) % rest(2 beats)", "=4"},
        {"rest(1beat) %\n\n rest(1beat)\n # why\n % rest(1beat)\n .stretch(2)\n + rest(0)", "=4"},
        {"let a =\n 2\nlet b = (a\n - 1)\nrest(b * 1beat,\n)", "=1"},
        {"let a = rest(1beat)\n(a % a)", "=2"},
        {"let c = 3 # c#4\nlet d = c# sharp\nnote(d-1, 1beat)#4", "d-1@0-1 =1"},
        {"notes('c#4\n d#4') # \"", "c#4@0-1 d#4@1-2 =2"},
        {"\uFEFFnotes(\u201Cc4\u00A0d4\u201D).delay(\u22121\u202Fbeat)\r\n.transpose(\u20131)\r\n",
         "b3@-1-0 c#4@0-1 =1"},
        {"let th\u00E8me = notes(\u2018c4\u2019) # caf\xE9\nth\u00E8me", "c4@0-1 =1"},
    };
    ASSERT_ROWS(assert_plays, rows)
}

static void functions_are_values(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"let f(a, b: a * 2, c: 1beat) = rest(a + b + c)\nf(1beat) % f(c: 0, a: 2 beats)", "=10"},
        {"let twice(f) = x => f(f(x))\ntwice(twice(x => x % x))(rest(1beat))", "=16"},
        {"((a, b) => rest(a - b))(b: 1beat, 3 beats)", "=2"},
        {"let one = () => rest(1beat)\none()", "=1"},
        {"let by(n) = x => x.transpose(n)\nlet n = 1\nlet up = by(7)\nnote(c4, 1beat).up()",
         "g4@0-1 =1"},
        {"notes(\"c4 d4\").every(2 beats, reverse)", "d4@0-1 c4@1-2 =2"},
        {"note(c4, 1beat).canon(1beat, [1, 2].map(n => 2 * n), 5)",
         "c4@0-1 d4@1-2 e4@2-3 f4@3-4 =1"},
    };
    ASSERT_ROWS(assert_plays, rows)
}

static void users_names_hide_all_others(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"let input = rest(1beat)\ninput", "=1"},
        {"let a4 = 1beat\nlet f(b1, use) = rest(a4 + b1 + use)\nf(1beat, 1beat)", "=3"},
        {"let rest(n) = rest(n * 1bar)\nrest(2)", "=8"},
        {"let a = 1beat\nlet f() = a\nlet a = 2 * a\nrest(a + f())", "=3"},
        {"let f(x, delay) = x.delay(delay)\nf(rest(0), 1beat)", "=1"},
        {"let f(c4) = c4\nnote(c4, f(1beat))", "c4@0-1 =1"},
        {"let march = rest(0)\nlet cowarp = 1\nmarch % waltz", "c4@4/3-2 g4@8/3-10/3 =4"},
    };
    ASSERT_ROWS(assert_plays, rows)
}

static void assert_base(const char *program, TimeBase base, bool names_beats)
{
    TestProgram subject = {0};
    assert_true(test_program_run(&subject, program));
    assert_int_equal(subject.base, base);
    assert_int_equal(subject.evaluation.names_beats, names_beats);
    arena_free(&subject.arena);
}

static void seconds_decide_the_time_base(void **state)
{
    (void)state;
    assert_base("input.delay(0)", BASE_BEATS, false);
    assert_base("input.delay(1bar) # 1s", BASE_BEATS, true);
    assert_base("input.delay(1ms)", BASE_SECONDS, false);
    assert_base("let idle(x) = x.delay(1s)\nnotes(\"c4\")", BASE_SECONDS, true);
    assert_base("input.freeze()", BASE_SECONDS, false);
    assert_base("input.freeze(span: 1beat)", BASE_BEATS, true);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_and_durations_are_exact),
        cmocka_unit_test(lines_and_comments_go_as_written),
        cmocka_unit_test(functions_are_values),
        cmocka_unit_test(users_names_hide_all_others),
        cmocka_unit_test(seconds_decide_the_time_base),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
