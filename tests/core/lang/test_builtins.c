// What each built-in and each rhythm plays, and the laws of the algebra.
#include "core/lang/words.h"
#include "tests/core/lang/test_program.h"

#include <stdio.h>

#define CD "notes(\"c4 d4\")"
#define SCALE "notes(\"c4 d4 e4 f4\")"

static void sources_and_products(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"input", "=endless"},
        {"note(a4, 1bar, velocity: 9, channel: 16)", "a4@0-4*9/16 =4"},
        {"notes(\"c4 _ ~ _ [e4 67]_ _ [] C5\", step: 1/2 beat)",
         "c4@0-1 e4@2-3.5 g4@2-3.5 c5@4-4.5 =4.5"},
        {"notes(\"\")", "=0"},
        {"join(" CD ", note(g4, 1beat))", "c4@0-1 d4@1-2 g4@1-2 =2"},
        {"re(input) % re(" CD ")", "c4@0-1 d4@1-2 =0"},
        {"co(" CD ")", "c4@-2--1 d4@-1-0 =0"},
        {"inv(" CD ")", "c4@-2--1 d4@-1-0 =-2"},
        {CD ".resync(1beat, 3 beats)", "c4@-1-0 d4@0-1 =4"},
        {CD ".repeat(2) % march.repeat(0)", "c4@0-1 d4@1-2 c4@2-3 d4@3-4 =4"},
        {CD ".loop().take(3 beats)", "c4@0-1 d4@1-2 c4@2-3 =3"},
    };
    ASSERT_ROWS(assert_plays, rows)
}

static void time_operations(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {CD ".take(1/2 beat)", "c4@0-1 =0.5"},
        {CD ".take(1/2 beat).cut()", "c4@0-0.5 =0.5"},
        {CD ".drop(1/2 beat)", "d4@0.5-1.5 =1.5"},
        {CD ".delay(1beat)", "c4@1-2 d4@2-3 =3"},
        {CD ".shift(1beat)", "c4@1-2 d4@2-3 =2"},
        {CD ".stretch(3).compress(2)", "c4@0-1.5 d4@1.5-3 =3"},
        {CD ".fit(1beat)", "c4@0-0.5 d4@0.5-1 =1"},
        {CD ".warp(2)", "c4@0-2 d4@2-4 =2"},
        {CD ".cowarp(2)", "c4@-2-0 d4@0-2 =2"},
        {CD ".take(3/2 beats).reverse()", "d4@0-0.5 c4@0.5-1.5 =1.5"},
        {"note(c4, 1beat).echo(2 beats)", "c4@0-1 c4@2-3*60 c4@4-5*36 c4@6-7*22 =1"},
        {"note(c4, 1beat).echo(1beat, 2, transpose: -2, decay: 1/2)",
         "c4@0-1 a#3@1-2*50 g#3@2-3*25 =1"},
        {"note(c4, 1beat).canon(2 beats, 7, 12)", "c4@0-1 g4@2-3 c5@4-5 =1"},
        {SCALE ".every(2 beats, x => x.reverse())", "d4@0-1 c4@1-2 f4@2-3 e4@3-4 =4"},
        {SCALE ".sections(1beat, x => x.repeat(2), 2 beats, reverse)",
         "c4@0-1 c4@1-2 e4@1-2 d4@2-3 =3"},
        {CD ".grains(2 beats, 1beat, 3 beats)", "c4@0-1 d4@1-2 d4@3-4 =6"},
        {"head(notes(\"~ [c4 e4] ~ g4 a4\"))", "c4@1-2 e4@1-2 =3"},
        {"tail(notes(\"~ [c4 e4] ~ g4 a4\"))", "g4@0-1 a4@1-2 =2"},
        {"tail(note(c4, 1bar))", "=0"},
    };
    ASSERT_ROWS(assert_plays, rows)
}

static void pitch_level_and_route(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {CD ".to(channel: 10).transpose(1)", "c#4@0-1/10 d#4@1-2/10 =2"},
        {CD ".to(channel: 10).transpose(1, drums: false)", "c4@0-1/10 d4@1-2/10 =2"},
        {CD ".gain(0.5).drone(a2)", "a2@0-1*50 a2@1-2*50 =2"},
        {CD ".mute()", "=2"},
        {SCALE ".keys(d4, e4)", "d4@1-2 e4@2-3 =4"},
        {"(" CD " % note(a4, 1beat, channel: 3)).from(channel: [2, 3])", "a4@2-3/3 =3"},
    };
    ASSERT_ROWS(assert_plays, rows)
}

static void filters_hold_what_was_asked(void **state)
{
    (void)state;
    const MidiTypes frame = TYPE_BIT(TYPE_END) | TYPE_BIT(TYPE_LABEL);
    TestProgram subject = {0};
    assert_true(test_program_run(&subject,
                                 "input.from('keys', track: 1, type: [note, \"cc\"]).to('bass')"));
    const Filter *filter = &subject.evaluation.tile->inner->filter;
    assert_string_equal(subject.evaluation.tile->route.port, "bass");
    assert_int_equal(subject.evaluation.tile->route.channel, -1);
    assert_string_equal(filter->port, "keys");
    assert_int_equal(filter->track, 0);
    assert_int_equal(filter->types, frame | TYPE_BIT(TYPE_NOTE) | TYPE_BIT(TYPE_KEY_PRESSURE) |
                                        TYPE_BIT(TYPE_CONTROL) | TYPE_BIT(TYPE_PEDAL));
    assert_true(
        test_program_run(&subject, "input.from(type: bend).transpose(1).transpose(1, true)"));
    assert_int_equal(subject.evaluation.tile->transpose.drums, DRUMS_MOVE);
    assert_int_equal(subject.evaluation.tile->inner->transpose.drums, DRUMS_UNSAID);
    assert_int_equal(subject.evaluation.tile->inner->inner->filter.types,
                     frame | TYPE_BIT(TYPE_BEND));
    arena_free(&subject.arena);
}

// `pattern` has an x for each step that has an onset, over the whole duration.
static void assert_rhythm(const char *program, const char *pattern, Ratio step)
{
    TestProgram subject = {0};
    char heard[64] = "";
    assert_true(test_program_run(&subject, program));
    const NoteList list = test_program_hear(&subject, subject.evaluation.tile);
    size_t next = 0;
    for (Ratio at = RATIO_ZERO; ratio_compare(at, subject.evaluation.tile->dur) < 0;
         at = ratio_add(at, step)) {
        const bool hit = next < list.count && ratio_equal(list.notes[next].start, at);
        append(heard, sizeof heard, hit ? "x" : ".");
        next += hit;
    }
    assert_string_equal(heard, pattern);
    assert_int_equal(next, list.count);
    arena_free(&subject.arena);
}

static void assert_eighths(const char *program, const char *pattern)
{
    assert_rhythm(program, pattern, ratio(1, 2));
}

static void rhythms_have_their_onsets(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"march", "x...x..."},
        {"backbeat", "..x...x."},
        {"charleston", "x..x...."},
        {"tresillo", "x..x..x."},
        {"habanera", "x..xx.x."},
        {"cinquillo", "x.xx.xx."},
        {"son_clave", "x..x..x...x.x..."},
        {"rumba_clave", "x..x...x..x.x..."},
        {"bossa_clave", "x..x..x...x..x.."},
        {"euclid(3, 8, rotate: 1)", "..x..x.x"},
        {"euclid(3, 8, rotate: -9)", ".x..x..x"},
        {"euclid(7, 12)", "x.xx.x.xx.x."},
        {"euclid(5, 16)", "x..x..x..x..x..."},
        {"euclid(0, 3) % euclid(3, 3) % euclid(1, 3)", "...xxxx.."},
    };
    ASSERT_ROWS(assert_eighths, rows)
    assert_rhythm("shuffle", "x.xx.xx.xx.x", ratio(1, 3));
    assert_rhythm("waltz", ".xx", ratio(4, 3));
    assert_plays("tumbao", "c4@-1-0.25 g4@1.5-2.75 =4");
}

static void add_random_tile(char *text, size_t room, uint64_t *seed, int depth)
{
    static const char *const leaves[] = {CD, "tumbao", "notes(\"~ [e4 g4] _\")", "rest(-1beat)"};
    static const char *const methods[] = {"re()",          "co()",         "inv()",
                                          "reverse()",     "cowarp(2/3)",  "take(1beat)",
                                          "drop(1/2beat)", "transpose(1)", "repeat(2)"};
    const int choice = depth ? random_below(seed, 4) : 0;
    if (choice == 0) {
        append(text, room, "%s", leaves[random_below(seed, 4)]);
        return;
    }
    append(text, room, "(");
    add_random_tile(text, room, seed, depth - 1);
    if (choice == 1) {
        append(text, room, random_below(seed, 2) ? " %% " : " + ");
        add_random_tile(text, room, seed, depth - 1);
    } else {
        append(text, room, ".%s", methods[random_below(seed, 9)]);
    }
    append(text, room, ")");
}

static void laws_hold_on_random_tiles(void **state)
{
    (void)state;
    static const char *const laws[][2] = {
        {"(a % b) % c", "a % (b % c)"},
        {"rest(0) % a % rest(0)", "a"},
        {"take(a, d) % drop(a, d)", "a"},
        {"head(a) % tail(a)", "a"},
        {"inv(a % b)", "inv(b) % inv(a)"},
        {"a % inv(a) % a", "a"},
        {"stretch(a % b + c, 3/2)", "stretch(a, 3/2) % stretch(b, 3/2) + stretch(c, 3/2)"},
        {"re(a)", "a % rest(-dur(a))"},
        {"co(a)", "rest(-dur(a)) % a"},
        {"resync(a, d, 1beat)", "rest(-d) % a % rest(1beat)"},
        {"delay(a, d)", "rest(d) % a"},
        {"co(join(a, b))", "co(a) % co(b)"},
    };
    uint64_t seed = 3;
    for (int round = 0; round < 100; round++) {
        char lets[2048] = "";
        for (const char *name = "abc"; *name; name++) {
            append(lets, sizeof lets, "\nlet %c = ", *name);
            add_random_tile(lets, sizeof lets, &seed, 3);
        }
        append(lets, sizeof lets, "\nlet d = %d/2 beats\n", random_below(&seed, 12) - 3);
        for (size_t i = 0; i < sizeof laws / sizeof *laws; i++) {
            char sides[2][sizeof lets + 100];
            snprintf(sides[0], sizeof sides[0], "%s%s", lets, laws[i][0]);
            snprintf(sides[1], sizeof sides[1], "%s%s", lets, laws[i][1]);
            assert_same_music(sides[0], sides[1]);
        }
    }
}

#define FIGURE_7                                                                                   \
    "let t1 = " SCALE "\nlet t2 = rest(-2 beats) % t1\n"                                           \
    "let t3 = rest(-4 beats) % t1 % rest(-2 beats)\nlet t4 = rest(1beat) % t1 % rest(1beat)\n"     \
    "let t5 = rest(-2 beats) % t1 % rest(2 beats)\n"

static void products_of_the_papers_figure_10(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {FIGURE_7 "t1 % t1", "notes('c4 d4 e4 f4 c4 d4 e4 f4')"},
        {FIGURE_7 "t1 % t2", "notes('c4 d4 [e4 c4] [f4 d4] e4 f4')"},
        {FIGURE_7 "t1 % t3", SCALE " % rest(-2 beats)"},
        {FIGURE_7 "t3 % t4", "notes('c4 d4 e4 [f4 c4] d4 e4 f4').resync(4 beats, 1beat)"},
        {FIGURE_7 "t2 % t5", "notes('c4 d4 [e4 c4] [f4 d4] e4 f4').resync(2 beats, 2 beats)"},
    };
    ASSERT_ROWS(assert_same_music, rows)
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sources_and_products),
        cmocka_unit_test(time_operations),
        cmocka_unit_test(pitch_level_and_route),
        cmocka_unit_test(filters_hold_what_was_asked),
        cmocka_unit_test(rhythms_have_their_onsets),
        cmocka_unit_test(laws_hold_on_random_tiles),
        cmocka_unit_test(products_of_the_papers_figure_10),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
