// Readers against their formula, their periods, and the presets.
#include "core/lang/words.h"
#include "tests/core/lang/test_program.h"

#include <stdio.h>
#include <stdlib.h>

// V t + ((p T + (w - V) t) mod T)
static Ratio position_at(const Reader *reader, Ratio t)
{
    const Cursor *cursor = reader->cursors;
    const Ratio drift = ratio_sub(cursor->speed, reader->speed);
    Ratio within = ratio_add(ratio_mul(cursor->at, reader->span), ratio_mul(drift, t));
    if (drift.num != 0) {
        const Ratio wraps = ratio_int(ratio_floor(ratio_div(within, reader->span)));
        within = ratio_sub(within, ratio_mul(wraps, reader->span));
    }
    return ratio_add(ratio_mul(reader->speed, t), within);
}

// In the source, pitch n begins at MARK + n / 4 beats, where no cursor wraps.
#define MARK ((Ratio){1, 1009})

static Ratio place_of_pitch(int pitch)
{
    return ratio_add(MARK, ratio(pitch, 4));
}

// Counts the marks that the formula passes before `end`, in steps within which it cannot wrap.
static size_t marks_passed(const Reader *reader, int64_t end, int64_t steps_a_beat)
{
    const Ratio way = ratio_div(reader->cursors->speed, ratio_int(steps_a_beat));
    int64_t count = 0;
    for (int64_t i = 0; i < end * steps_a_beat; i++) {
        const Ratio middle = position_at(reader, ratio(2 * i + 1, 2 * (Wide)steps_a_beat));
        const Ratio first = ratio_sub(ratio_sub(middle, ratio_div(way, ratio_int(2))), MARK);
        const int64_t passed = ratio_floor(ratio_mul(ratio_add(first, way), ratio_int(4))) -
                               ratio_floor(ratio_mul(first, ratio_int(4)));
        count += passed < 0 ? -passed : passed;
    }
    return (size_t)count;
}

static void cursors_read_where_the_formula_says(void **state)
{
    (void)state;
    enum { END = 4 };
    char ladder[256] = "";
    for (int pitch = 0; pitch < 48; pitch++) {
        append(ladder, sizeof ladder, "%d ", pitch);
    }
    uint64_t seed = 5;
    for (int round = 0; round < 60; round++) {
        const int span = 1 + random_below(&seed, 3);
        const int speed = random_below(&seed, 4);
        const int w = round % 6 ? random_below(&seed, 12) - 5 : speed;
        char program[sizeof ladder + 256] = "";
        append(program, sizeof program,
               "notes('%s', 1/4 beat).delay(1/1009 beat)"
               ".reader(%d beats, %d/2, cursor(%d/2, at: %d/3))",
               ladder, span, speed, w ? w : 7, random_below(&seed, 4));
        TestProgram subject = {0};
        assert_true(test_program_run(&subject, program));
        const Reader *reader = subject.evaluation.readers;
        const NoteList list = test_program_hear(&subject, subject.evaluation.tile);
        size_t count = 0;
        for (const ListedNote *note = list.notes; note < list.notes + list.count; note++) {
            // Read backwards, a note ends as the cursor reaches its onset.
            const Ratio t = w < 0 ? note->end : note->start;
            assert_true(ratio_equal(position_at(reader, t), place_of_pitch(note->pitch)));
            count += ratio_floor(t) < END;
        }
        const int64_t drift = ratio_sub(reader->cursors->speed, reader->speed).num;
        assert_int_equal(count, marks_passed(reader, END, drift ? 3 * llabs(drift) : 1));
        arena_free(&subject.arena);
    }
}

static void assert_period(const char *program, const char *expected)
{
    TestProgram subject = {0};
    char text[RATIO_TEXT_SIZE];
    assert_true(test_program_run(&subject, program));
    assert_int_equal(subject.evaluation.reader_count, 1);
    assert_string_equal(subject.evaluation.readers->place.text->name, "-e");
    assert_string_equal(ratio_format(subject.evaluation.readers->period, text), expected);
    arena_free(&subject.arena);
}

static void periods_are_exact(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"input.reader(1s, 0, cursor(1/2), cursor(1/3))", "6"},
        {"input.reader(10ms, 0, cursor(1), cursor(1.005), cursor(1.02))", "2"},
        {"input.reader(1bar, 1, cursor(1), cursor(-1), cursor(5))", "2"},
        {"input.multi_delay()", "0"},
        {"input.freeze()", "0.005"},
        {"input.reader(1s, 0, [4000000007, 4000000009, 4000000011].map(n => cursor(1 / n)))",
         "overflow"},
    };
    ASSERT_ROWS(assert_period, rows)
}

static void readers_and_presets_play(void **state)
{
    (void)state;
    static const char *const rows[][2] = {
        {"notes('c4 d4').reader(2 beats, 0, cursor(-2, gain: 0.5)).take(2 beats)",
         "d4@0-0.5*50 c4@0.5-1*50 d4@1-1.5*50 c4@1.5-2*50 =2"},
        {"notes('c4').reader(1beat, 0, cursor(3/2), cursor(-1/2), pitch: true).take(1/2 beat)",
         "c3@0-2 g4@0-2/3 =0.5"},
        {"notes('c4').reader(1beat, 0, cursor(1)).mute()", "=endless"},
        {"notes('c4 d4').reader(1beat, 2, cursor(2, pitch: true))", "c5@0-0.5 d5@0.5-1 =1"},
        {"note(c4, 10ms).multi_delay()",
         "c4@0-0.01 c4@0.05-0.06*50 c4@0.1-0.11*20 c4@0.15-0.16*10 =0.01"},
        {"notes('c4 d4').freeze(1beat, 1beat).take(2 beats)", "d4@0-1 d4@1-2 =2"},
        {"notes('~ c4 d4').springer_stretch(2, 1beat)", "c4@1-2 c4@2-3 d4@3-4 d4@4-5 =6"},
        {"note(c4, 1beat).springer_transpose(2, 1beat)", "c5@0.5-1 c5@1-1.5 =1"},
    };
    ASSERT_ROWS(assert_plays, rows)
}

static void wandering_keeps_every_note_within_its_span(void **state)
{
    (void)state;
    TestProgram subject = {0};
    Ratio last_onsets[2] = {0};
    for (int seed = 0; seed < 2; seed++) {
        char program[128];
        snprintf(program, sizeof program,
                 "notes('c4').repeat(40).shift(1/2 beat).wander(1/2 beat, 1beat, %d)", seed);
        assert_true(test_program_run(&subject, program));
        const NoteList list = test_program_hear(&subject, subject.evaluation.tile);
        assert_int_equal(list.count, 40);
        for (size_t i = 0; i < list.count; i++) {
            const Ratio late = ratio_sub(list.notes[i].start, ratio(i, 1));
            assert_true(late.num >= 0 && ratio_compare(late, ratio(1, 2)) <= 0);
            last_onsets[seed] = list.notes[i].start;
        }
        assert_same_music(program, program);
        arena_free(&subject.arena);
    }
    assert_false(ratio_equal(last_onsets[0], last_onsets[1]));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cursors_read_where_the_formula_says),
        cmocka_unit_test(periods_are_exact),
        cmocka_unit_test(readers_and_presets_play),
        cmocka_unit_test(wandering_keeps_every_note_within_its_span),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
