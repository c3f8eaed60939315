// The strings of notes, hits and chords.
#include "core/lang/words.h"
#include "tests/core/lang/test_program.h"

#include <stdio.h>
#include <string.h>

static void notes_share_steps(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"notes('(c4 d4 e4) f4')", "c4@0-1/3 d4@1/3-2/3 e4@2/3-1 f4@1-2 =2"},
        {"notes('c4 (d4 (e4 f4)) _')", "c4@0-1 d4@1-1.5 e4@1.5-1.75 f4@1.75-3 =3"},
        {"notes('c4 (_ d4) (~ e4 _)')", "c4@0-1.5 d4@1.5-2 e4@7/3-3 =3"},
        {"notes('c4*3 _')", "c4@0-1/3 c4@1/3-2/3 c4@2/3-2 =2"},
        {"notes('(c4 d4)*2')", "c4@0-0.25 d4@0.25-0.5 c4@0.5-0.75 d4@0.75-1 =1"},
        {"notes('c4:80*2 d4*2:9', velocity: 5)",
         "c4@0-0.5*80 c4@0.5-1*80 d4@1-1.5*9 d4@1.5-2*9 =2"},
        {"notes('([c4:1 e4] g4:2):3 c5')", "c4@0-0.5*1 e4@0-0.5*3 g4@0.5-1*2 c5@1-2 =2"},
        {"notes('[c4 e4]*2')", "c4@0-0.5 e4@0-0.5 c4@0.5-1 e4@0.5-1 =1"},
        {"notes('kick [hat c4]')", "c2@0-1/10 f#2@1-2/10 c4@1-2 =2"},
        {"notes('snare', channel: 3)", "d2@0-1/3 =1"},
        {"note(kick, 1beat) % note(kick + 0, 1beat)", "c2@0-1/10 c2@1-2 =2"},
        {"euclid(1, 2, pitch: ride)", "d#3@0-0.5/10 =1"},
        {"let hat = c4\nhits('x', hat) % notes('hat')", "c4@0-0.25/10 f#2@0.25-1.25/10 =1.25"},
    };
    ASSERT_ROWS(assert_plays, rows)
}

static void hits_are_letters(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"hits('x.X-', hat)", "f#2@0-0.25/10 f#2@0.5-0.75*127/10 =1"},
        {"hits('x_ | ~X', c4, 1beat, velocity: 60, accent: 90, channel: 1)",
         "c4@0-2*60 c4@3-4*90 =4"},
        {"hits('(xX)x:40.x*2', c4, 1beat, channel: 1)",
         "c4@0-0.5 c4@0.5-1*127 c4@1-2*40 c4@3-3.5 c4@3.5-4 =4"},
        {"hits('', hat)", "=0"},
    };
    ASSERT_ROWS(assert_plays, rows)
}

static void chords_take_steps(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"chords('C _ ~ N.C. G5')", "notes('[c4 e4 g4] _ ~ ~ [g4 d5]', 1bar)"},
        {"chords('(C5 C5(b5)):70 D5*2', 1beat, channel: 2)",
         "notes('([c4 g4] [c4 gb4]):70 [d4 a4]*2', channel: 2)"},
        {"notes('c4 d4 e4').rotate(1beat)", "notes('d4 e4 c4')"},
    };
    ASSERT_ROWS(assert_same_music, rows)
}

// Each row is the spellings of one chord, and its notes.
static void symbols_are_voiced(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"C CM Cmaj Cmajor", "c4 e4 g4"},
        {"Am Amin Ami A- Aminor", "a4 c5 e5"},
        {"Bdim Bo B°", "b4 d5 f5"},
        {"Ebaug Eb+ E♭+ D#(#5)", "eb4 g4 b4"},
        {"F#5 F♯5 F#no3 F#omit3", "f#4 c#5"},
        {"Dsus Dsus4 D4", "d4 g4 a4"},
        {"Dsus2", "d4 e4 a4"},
        {"C2 Cadd2", "c4 d4 e4 g4"},
        {"C6 Cmaj6", "c4 e4 g4 a4"},
        {"Cm6", "c4 eb4 g4 a4"},
        {"C69 C6/9 C6add9", "c4 e4 g4 a4 d5"},
        {"G7", "g4 b4 d5 f5"},
        {"Dm7 D-7 Dmin7", "d4 f4 a4 c5"},
        {"Cmaj7 CM7 Cma7 CMaj7 CΔ CΔ7 C^7", "c4 e4 g4 b4"},
        {"CmM7 Cm(maj7) Cmmaj7 Cminmaj7 C-Δ7 Cm/maj7", "c4 eb4 g4 b4"},
        {"Bm7b5 Bø Bø7 Bm7(b5) B-7-5", "b4 d5 f5 a5"},
        {"Cdim7 Co7 C°7", "c4 eb4 gb4 a4"},
        {"CdimM7", "c4 eb4 gb4 b4"},
        {"C7#5 Caug7 C+7 C7+ C7+5", "c4 e4 g#4 bb4"},
        {"G7sus4 G7sus", "g4 c5 d5 f5"},
        {"C9 C7(9)", "c4 e4 g4 bb4 d5"},
        {"C9sus4", "c4 f4 g4 bb4 d5"},
        {"Cadd9 C(add9) C(9)", "c4 e4 g4 d5"},
        {"Cmadd9 Cm(add9)", "c4 eb4 g4 d5"},
        {"Cmaj9 CΔ9", "c4 e4 g4 b4 d5"},
        {"Cm11", "c4 eb4 g4 bb4 d5 f5"},
        {"Bb13", "bb4 d5 f5 ab5 c6 g6"},
        {"C13b9", "c4 e4 g4 bb4 db5 a5"},
        {"E7#9 E7(#9)", "e4 g#4 b4 d5 g5"},
        {"C7(b9,#11) C7b9#11 C7(b9)(#11)", "c4 e4 g4 bb4 db5 f#5"},
        {"Fmaj7#11", "f4 a4 c5 e5 b5"},
        {"C7b13", "c4 e4 g4 bb4 ab5"},
        {"C7alt Calt", "c4 e4 bb4 db5 d#5 ab5"},
        {"C/E", "e3 c4 e4 g4"},
        {"Dm7/G", "g3 d4 f4 a4 c5"},
        {"C6/9/Bb", "bb3 c4 e4 g4 a4 d5"},
    };
    for (size_t row = 0; row < sizeof rows / sizeof *rows; row++) {
        for (const char *at = rows[row][0]; *at; at += strspn(at, " ")) {
            char chord[64];
            char notes[64];
            const int size = (int)strcspn(at, " ");
            snprintf(chord, sizeof chord, "chords('%.*s')", size, at);
            snprintf(notes, sizeof notes, "notes('[%s]', 1bar)", rows[row][1]);
            assert_same_music(chord, notes);
            at += size;
        }
    }
}

static void mistakes_are_shown_within_the_string(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"notes('c4 (d4 e4')", "1:11: this group is not closed: add a )"},
        {"notes('c4 d4)')", "1:13: this ) closes no group"},
        {"notes('c4 ( )')", "1:11: this group is empty"},
        {"notes('(_ c4)')", "1:9: this tie has nothing to lengthen"},
        {"notes('([c4 e4) g4]')", "1:15: a chord holds only pitches"},
        {"notes('[c4*2 e4]')", "1:11: a chord is struck as one"},
        {"notes('c4 *2')", "1:11: this sign follows its step with no space"},
        {"notes('c4*0')", "1:10: * needs a whole number from 1"},
        {"notes('c4*1.5')", "1:10: * needs a whole number from 1"},
        {"notes('c4*99999999999999999999')", "1:10: * needs a whole number from 1"},
        {"notes('c4\n  d4:128')", "2:5: a velocity is a whole number from 1 to 127"},
        {"notes('c4:')", "1:10: a velocity is"},
        {"notes('snar')", "1:8: snar is not a pitch or a drum: did you mean snare?"},
        {"notes('bd hh')", "1:8: bd is not a pitch or a drum: did you mean kick?"},
        {"notes('<c4 d4>')", "1:8: <c4 is not a pitch: to take turns"},
        {"notes('c4@2')", "1:8: c4@2 is not a pitch: to lengthen a step"},
        {"notes('kick(3,8)')", "1:13: 3,8 is not a pitch: put spaces between the steps"},
        {"notes('x..x')", "1:8: x..x is not a pitch: a line of x and . is for hits"},
        {"hits('x.o.', hat)", "1:9: o is not a step: write x to strike"},
        {"hits('x•', hat)", "1:8: • is not a step"},
        {"hits('x', hh)", "1:11: no name hh: did you mean hat?"},
        {"hits('x', 'hat')", "1:11: hits needs a pitch, not a string: leave out the quotes"},
        {"hits('[xx]', hat)", "1:7: hits plays one drum"},
        {"hits(hat, 'x')", "1:6: hits needs a string for line, not a number: write one as"},
        {"chords('C am')", "1:11: am is not a chord: begin with a capital"},
        {"chords('C Dm8')", "1:13: Dm8 is not a chord: after the root come"},
        {"chords('C/H')", "1:11: C/H is not a chord: a slash has only a bass note"},
        {"chords('C, G')", "1:10: C, is not a chord: put spaces between the steps"},
        {"chords('C | G')", "1:11: | is not a chord: leave out bar lines"},
        {"chords('C7(b9 #11)')", "1:14: C7(b9 is not a chord: close its bracket"},
        {"chords('[C G]')", "1:9: chords share a step in round brackets"},
        {"notes('(((((((((((((((((c4)))))))))))))))))')", "1:24: groups are nested past"},
        {"notes('c4*1021 c4*1019 c4*1013')", "1:24: the steps of this string need a grid finer"},
        {"notes('((~*1000)*1000)*1000')", "1:1: the program takes more than the limit"},
    };
    ASSERT_ROWS(assert_refused, rows)
}

// Whatever signs a string holds, it is refused, or its notes are in order and within it.
static void any_string_is_read_or_refused(void **state)
{
    (void)state;
    static const char *const calls[][2] = {
        {"notes('", "')"}, {"hits('", "', hat)"}, {"chords('", "')"}};
    static const char *const words[] = {"c4 ", "x", "C7 "};
    static const char *const signs[] = {"(",  ")",  "[",  "]", "*3", "*2",
                                        ":9", "_ ", "~ ", " ", "(",  ")"};
    int accepted = 0;
    for (uint64_t round = 0; round < 6000; round++) {
        uint64_t seed = round;
        char program[256] = "";
        append(program, sizeof program, "%s", calls[round % 3][0]);
        for (int left = random_below(&seed, 9); left >= 0; left--) {
            append(program, sizeof program, "%s",
                   random_below(&seed, 2) ? words[round % 3] : signs[random_below(&seed, 12)]);
        }
        append(program, sizeof program, "%s", calls[round % 3][1]);
        TestProgram subject = {0};
        if (test_program_run(&subject, program)) {
            const Tile *tile = subject.evaluation.tile;
            const Ratio steps = ratio_div(tile->dur, tile->phrase.step);
            for (size_t i = 0; i < tile->phrase.count; i++) {
                const PhraseNote *note = &tile->phrase.notes[i];
                assert_true(note->start >= (i ? note[-1].start : 0));
                assert_true(note->end > note->start && note->end <= steps.num);
            }
            accepted++;
        }
        arena_free(&subject.arena);
    }
    assert_true(accepted > 1000 && accepted < 5000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(notes_share_steps),
        cmocka_unit_test(hits_are_letters),
        cmocka_unit_test(chords_take_steps),
        cmocka_unit_test(symbols_are_voiced),
        cmocka_unit_test(mistakes_are_shown_within_the_string),
        cmocka_unit_test(any_string_is_read_or_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
