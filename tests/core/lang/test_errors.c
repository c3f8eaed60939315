// Each bad program gets its place, its cause and a mend; each huge one ends.
#include "core/lang/limits.h"
#include "tests/core/lang/test_program.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void slips_of_syntax(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"# nothing\n", "1:1: there is nothing to play"},
        {"let a = 1\n", "1:10: there is nothing to play"},
        {"input +\n", "1:8: the program ends too soon"},
        {"input.delay(1s", "1:12: this ( is not closed: add a )"},
        {"let a = [1,\nlet b = 2\ninput", "1:9: this [ is not closed"},
        {"input)", "1:6: unexpected ): expected an opening bracket"},
        {"input.echo(1s 3)", "1:15: unexpected 3: expected a comma or )"},
        {"notes(\"c4)\n+ notes(\"d4\")", "1:7: this string is not closed"},
        {"input.delay(2 sec)", "1:15: no unit sec: write ms, s, beats or bars"},
        {"let n = 2\nrest(n beats)", "2:8: a unit follows only a plain number"},
        {"input.echo(1s, decay = 1)", "1:22: an argument is named with a colon: write decay:"},
        {"march.loop", "1:7: a call needs brackets: write loop()"},
        {"a = input\na", "1:1: a definition starts with let"},
        {"let a = input; a", "1:14: ; has no meaning here: put each let on a line"},
        {"input\nmarch", "2:1: unexpected march: expected the end"},
        {"input\nlet a = 1", "2:1: this comes after the final expression"},
        {"let a = 1\n * 2", "2:2: a line cannot start with *"},
        {"// thru\ninput", "1:1: unexpected /: a comment starts with #"},
        {"input // thru", "1:8: unexpected /: a comment starts with #"},
        {"let f(a, a) = a\ninput", "1:10: two parameters are called a"},
        {"input.every(1s, x -> x)", "1:20: > has no meaning here: a function is written"},
        {"input.gain(1/0)", "1:12: division by zero"},
        {"rest(99999999999999999999s)", "1:6: overflow"},
        {"let \u00E9 = 1\n\u00E9 + \u266A", "2:5: \u266A has no meaning here"},
        {"input\x01", "1:6: a program cannot hold the control character 1"},
        {"use parts", "1:5: unexpected parts: expected a file's name in quotes"},
    };
    ASSERT_ROWS(assert_refused, rows)
}

static void slips_of_names_and_arguments(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"input.trnspose(7)", "1:7: no function trnspose: did you mean transpose?"},
        {"let idle(x) = x.Revesre()\ninput", "1:17: no function Revesre: did you mean reverse?"},
        {"let voice = input\nloop(vioce)", "2:6: no name vioce: did you mean voice?"},
        {"rumba", "1:1: no name rumba: did you mean rumba_clave?"},
        {"input.xyzzy()", "1:7: no function xyzzy: tuile help lists them all"},
        {"let f(x) = x % f(x)\nf(march)", "1:16: f is not defined yet"},
        {"note(c, 1beat)", "1:6: no name c: a pitch has an octave"},
        {"input.delay(250)", "1:13: delay needs a duration: write 250ms or 250 beats"},
        {"input.echo(1s, decya: 1)", "1:23: echo has no parameter decya: did you mean decay?"},
        {"input.take()", "1:7: take needs its argument d: it is called as take(x, d)"},
        {"input.take(1s, 2s)", "1:16: take is given too many arguments"},
        {"input.take(1s, d: 2s)", "1:19: take is given d twice"},
        {"let f(a, b) = a\nf(1)", "2:1: f needs its argument b: it is called as f(a, b)"},
        {"input.sections(1s, re, 1s)", "1:7: sections needs its argument f"},
        {"input.canon(1s)", "1:7: canon needs its argument n"},
        {"input.every(1s, x => 3)", "1:17: every needs a function that gives a tile, not a number"},
        {"input.every(1s, march)", "1:17: every needs a function, not a tile: write one as"},
        {"transpose(7)", "1:11: transpose needs a tile, not a number"},
        {"input.to(2)", "1:10: to needs a port's name, not a number"},
        {"input.from(type: nots)", "1:18: from has no type nots: did you mean note?"},
        {"input.from(type: 'zzz')", "1:18: from has no type zzz: choose note, aftertouch,"},
        {"march()", "1:1: march is a tile, not a function"},
        {"input + 7", "1:7: + cannot take a tile and a number: use transpose"},
        {"march * 2", "1:7: * cannot take a tile and a number: use repeat"},
        {"rest(1s + 1)", "1:9: + cannot take a duration and a number"},
        {"-march", "1:1: - needs a number or a duration, not a tile"},
        {"1beat", "1:1: a program must end with a tile, not a duration"},
    };
    ASSERT_ROWS(assert_refused, rows)
}

// Each row is a first guess, its message, and the program to which that leads.
static void first_guesses_lead_to_the_mend(void **state)
{
    (void)state;
    static const char *const rows[][3] = {
        {"march.speed(0.8)", "write faster to change the tempo", "march.compress(0.8)"},
        {"march.take(960)", "a beat is written 1beat", "march.take(960/480 beats)"},
        {"march.delay(480 ticks)", "as in 240/480 beat", "march.delay(240/480 beat)"},
        {"march.delay(480t)", "a beat is written 1beat", "march.delay(1beat)"},
        {"march.delay(1/16)", "a 1/16 note is 1/4 beat", "march.delay(1/4 beat)"},
        {"march.delay(1/2)", "a 1/2 note is 2 beats", "march.delay(2 beats)"},
        {"march.delay(16th)", "a sixteenth 1/4 beat", "march.delay(1/4 beat)"},
        {"march.take(4)", "or 4 bars", "march.take(4 bars)"},
        {"march.take(4 measures)", "write bars", "march.take(4 bars)"},
        {"march.take('4 bars')", "leave out the quotes", "march.take(4 bars)"},
        {"march.take(1bar, 2 bars)", "drop(4 bars).take(2 bars)", "march.drop(1bar).take(1bar)"},
        {"march.drop(1:30)", "as 90s or 2 bars + 1beat", "march.drop(2 bars + 1beat)"},
        {"march.stretch(80%)", "write 80% as 0.8", "march.stretch(0.8)"},
        {"march.gain(-6dB)", "-6 dB is 0.5", "march.gain(0.5)"},
        {"march.gain(-6)", "-6 dB is 0.5", "march.gain(0.5)"},
        {"march.transpose('-2')", "leave out the quotes", "march.transpose(-2)"},
        {"march.transpose('up')", "write a number, as 2 or -12", "march.transpose(2)"},
        {"march.transpose(1 octave)", "an octave is 12", "march.transpose(12)"},
        {"march.transpose(2 semitones)", "the number alone", "march.transpose(2)"},
        {"march.transpose(2, drums: no)", "write false", "march.transpose(2, drums: false)"},
        {"march.keys('c4', c5)", "leave out the quotes", "march.keys(c4, c5)"},
        {"march.keys('c', c5)", "with its octave and no quotes", "march.keys(c4, c5)"},
        {"march.from(channel: drums)", "on channel 10", "march.from(channel: 10)"},
        {"march.from(channel: 'drums')", "on channel 10", "march.from(channel: 10)"},
        {"march.track(2)", "from(track: 2)", "march.from(track: 2)"},
        {"march.mute(10)", "keep the others", "march.from(channel: [1, 2])"},
        {"march.loop(3)", "repeat(3)", "march.repeat(3)"},
        {"march.concat(march)", "a % b", "march % march"},
        {"march.instrument(40)", "name a SoundFont", "march.instrument('piano.sf2')"},
        {"song.mid", "file(\"song.mid\")", "file('song.mid')"},
    };
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        TestProgram guess = {0};
        TestProgram mended = {0};
        assert_false(test_program_run(&guess, rows[i][0]));
        if (!strstr(guess.error, rows[i][1])) {
            fail_msg("%s: %s", rows[i][0], guess.error);
        }
        assert_true(test_program_run(&mended, rows[i][2]));
        arena_free(&guess.arena);
        arena_free(&mended.arena);
    }
}

static void bad_values(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"input.grains(1s, 0, 1s)", "1:18: grains needs a duration above 0 for hop_in, not 0"},
        {"input.stretch(-2)", "1:15: stretch needs a factor above 0, not -2: to play backwards"},
        {"input.every(-1bar, re)", "1:13: every needs a duration above 0, not -4 beats"},
        {"input % march", "1:7: % needs the Post of the tile on its left, which is endless"},
        {"march.loop().reverse()", "1:14: reverse needs the Post of a tile that is endless"},
        {"rest(dur(input))", "1:10: dur needs the Post of a tile that is endless: shorten it with"},
        {"re(march).loop()", "1:11: loop needs a tile whose duration is above 0"},
        {"re(march).fit(1s)", "1:11: fit cannot stretch a tile whose duration is 0"},
        {"march.fit(-1s)", "1:11: fit needs a duration of the same sign"},
        {"march.repeat(1.5)", "1:14: repeat needs a count, not 1.5: round it"},
        {"input.to(channel: 0)", "1:19: to needs a channel from 1 to 16, not 0"},
        {"input.to('')", "1:10: a port's name cannot be empty"},
        {"input.keys(c5, c4)", "1:12: keys has its low pitch above its high one"},
        {"note(b9, 1s)", "1:6: note needs a pitch from 0 to 127, not 131"},
        {"euclid(8, 3)", "1:8: euclid has more hits than steps"},
        {"input.reader(1s, 1, cursor(0))", "1:28: cursor needs a speed other than 0"},
        {"input.reader(1s, 1, 2)", "1:21: reader needs a cursor, not a number"},
        {"input.wander(1s, 1s)", "1:18: wander needs a d longer than its span"},
        {"input.echo(1s, 1000, transpose: 2000)", "1:33: echo transposes past the limit"},
        {"input.gain(1 / (1 - 1))", "1:14: division by zero"},
        {"march.repeat(1000000000000).repeat(1000000000000)", "1:29: overflow"},
        {"input.gain(4000000000 * 4000000000)", "1:23: overflow"},
        {"input.echo(4000000000000000000 beats)", "1:7: overflow"},
        {"notes('c4\n  h4')", "2:3: h4 is not a pitch"},
        {"notes('c4 128')", "1:11: 128 is out of range"},
        {"notes('_ c4')", "1:8: this tie has nothing to lengthen"},
        {"notes('c4 [e4 g4')", "1:11: this chord is not closed"},
        {"notes('[e4 ~]')", "1:12: a chord holds only pitches"},
        {"notes('e4]')", "1:10: this ] closes no chord"},
        {"\n input.freeze(span: 0)", "2:8: in freeze, reader needs a duration above 0 for span"},
        {"input.harmonizer([1, 0])", "1:7: in harmonizer, cursor needs a speed other than 0"},
    };
    ASSERT_ROWS(assert_refused, rows)
}

// `before`, then `count` of `each`, in which every @ is its index and every $ the next, then
// `after`.
static char *generate(const char *before, const char *each, int count, const char *after)
{
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    assert_non_null(stream);
    fputs(before, stream);
    for (int i = 0; i < count; i++) {
        for (const char *at = each; *at; at++) {
            if (*at == '@' || *at == '$') {
                fprintf(stream, "%d", i + (*at == '$'));
            } else {
                fputc(*at, stream);
            }
        }
    }
    fputs(after, stream);
    assert_int_equal(fclose(stream), 0);
    return text;
}

static void assert_lasts(char *program, int64_t beats)
{
    TestProgram subject = {0};
    assert_true(test_program_run(&subject, program));
    assert_true(ratio_equal(subject.evaluation.tile->dur, ratio_int(beats)));
    arena_free(&subject.arena);
    free(program);
}

static void long_programs_work(void **state)
{
    (void)state;
    enum { LONG = 100000 };
    assert_lasts(generate("let x0 = rest(0)\n", "let x$ = x@ % march\n", LONG, "x100000"), 400000);
    assert_lasts(generate("march", " % march", LONG, ""), 400004);
    assert_lasts(generate("rest(0)", ".delay(1beat)", LONG, ""), LONG);
    assert_lasts(generate("notes('[", "c4 ", LONG, "] _ _')"), 3);
}

static void assert_past_limit(char *program, const char *limit)
{
    TestProgram subject = {0};
    assert_false(test_program_run(&subject, program));
    if (!strstr(subject.error, limit)) {
        fail_msg("%.60s says %s", program, subject.error);
    }
    arena_free(&subject.arena);
    free(program);
}

static void runaway_programs_are_refused(void **state)
{
    (void)state;
    static const char *const openings[] = {"(", "[", "-", "x => ", "re(", "(a: "};
    for (size_t i = 0; i < sizeof openings / sizeof *openings; i++) {
        assert_past_limit(generate("", openings[i], 1000000, ""), "nested past the limit of 200");
    }
    assert_past_limit(generate("(f => f(f))(f => f(f))", "", 0, ""), "applied to itself");
    assert_past_limit(generate("(f => f(f))(f => input.every(1s, x => f(f)))", "", 0, ""),
                      "applied to itself");
    assert_past_limit(generate("", "a", NAME_LIMIT + 1, ""), "limit of 250 bytes");
    assert_past_limit(generate("let f(", "p@, ", PARAMETER_LIMIT + 1, ") = 1\n1"), "limit of 64");
    assert_past_limit(generate("let f0(n) = n+n+n+n+n+n+n+n+n+n+n+n+n+n+n+n+n+n+n+n+n+n+n+n\n",
                               "let f$(n) = f@(n) + f@(n)\n", 60, "f60(0)"),
                      "limit of 5000000 steps");
    assert_past_limit(generate("input", " + input.echo(1s, 10000)", 1000, ""), "limit of 256 MiB");
    assert_past_limit(generate("march", ".tail()", QUESTION_LIMIT + 1, ""), "limit of 2000 times");
}

// Whatever is made of the language's own words gives a tile, or exactly one error with a place.
static void jumbled_programs_fail_cleanly(void **state)
{
    (void)state;
    static const char *const words[] = {"let ",    "x",      " = ",   "\n",    "(",     ")",
                                        ")",       ",",      ".",     "=>",    "[",     "]",
                                        " % ",     " + ",    "-",     "*",     "/",     "'c4'",
                                        "0",       "2",      "1s",    "d:",    "march", "input",
                                        ".take(",  ".echo(", "every", "notes", "'",     "c#",
                                        "cursor(", "#"};
    uint64_t seed = 9;
    int played = 0;
    for (int round = 0; round < 10000; round++) {
        char program[256] = "march";
        size_t size = round % 2 ? strlen(program) : 0;
        for (int count = 1 + random_below(&seed, 8); count > 0; count--) {
            size += (size_t)snprintf(program + size, sizeof program - size, "%s",
                                     words[random_below(&seed, sizeof words / sizeof *words)]);
        }
        TestProgram subject = {0};
        played += test_program_run(&subject, program);
        assert_int_not_equal(subject.error[0], '0');
        arena_free(&subject.arena);
    }
    assert_in_range(played, 100, 9000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(slips_of_syntax),
        cmocka_unit_test(slips_of_names_and_arguments),
        cmocka_unit_test(first_guesses_lead_to_the_mend),
        cmocka_unit_test(bad_values),
        cmocka_unit_test(long_programs_work),
        cmocka_unit_test(runaway_programs_are_refused),
        cmocka_unit_test(jumbled_programs_fail_cleanly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
