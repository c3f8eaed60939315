// A render drops no note for lack of room, and its work grows as its input does.
//
// Work is the renderer's own count of steps, which is the same on every machine. What it leaves out
// shows only in `tools/bench/run growth`.
#include "base/system/disk.h"
#include "tests/core/program/made_files.h"
#include "tests/support/test.h"

#include <glob.h>
#include <stdio.h>

enum { ALL_KEYS = 80 * MIDI_CHANNELS, MOST_WORK = 1 << 24, PROGRAM_SIZE = 4096 };

// Through the renderer, as the short cut counts no work.
static bool can_play_in(const char *program, Bytes input, size_t work)
{
    char limit[32];
    snprintf(limit, sizeof limit, "work=%zu", work);
    Rig rig;
    rig_render(&rig, program, input, (const char *[]){"limit", limit, NULL}, true);
    const bool played = rig.output != NULL;
    rig_free(&rig);
    return played;
}

// To within a sixteenth.
static size_t least_work(const char *program, Bytes input)
{
    size_t too_little = 0;
    size_t enough = MOST_WORK;
    while (enough - too_little > enough / 16 + 1) {
        const size_t middle = too_little ? (too_little + enough) / 2 : enough / 8 + 1;
        *(can_play_in(program, input, middle) ? &enough : &too_little) = middle;
    }
    assert_in_range(enough, 1000, MOST_WORK - 1);
    return enough;
}

static void a_chord_of_thousands_is_played_whole(void **state)
{
    (void)state;
    Arena arena = {0};
    const Bytes thousand = chord_file(&arena, (Chords){1, 1000, ALL_KEYS, 0});
    const Bytes four_thousand = chord_file(&arena, (Chords){1, 4000, ALL_KEYS, 0});
    assert_plays("input.quantize()", thousand, 1000);
    assert_plays("input.quantize()", four_thousand, 4000);
    assert_plays("input.velocity(40, 100)", four_thousand, 4000);
    assert_plays("input.velocity(40, 100).delay(1beat)", four_thousand, 4000);
    arena_free(&arena);
}

static void latch_drops_no_note_of_a_real_song(void **state)
{
    (void)state;
    glob_t songs;
    if (glob("/usr/share/games/openttd/baseset/openmsx/*.mid", 0, NULL, &songs) != 0) {
        skip();
    }
    for (size_t i = 0; i < songs.gl_pathc; i++) {
        Arena arena = {0};
        Bytes song;
        Rig rig;
        assert_true(disk_read(&arena, songs.gl_pathv[i], SMF_SIZE_LIMIT, &song, NULL));
        rig_render(&rig, "input.latch()", song, NULL, false);
        assert_non_null(rig.output);
        for (int kind = LOST_TO_RANGE; kind <= LOST_THE_REST; kind++) {
            assert_int_equal(rig.rendering.losses.counts[kind], 0);
        }
        // Strikes of one key at one tick may become one.
        const size_t played = count_ons(rig.tuile->inputs[0].file);
        assert_in_range(count_ons(rig.output), played - played / 20, played);
        assert_int_equal(count_offs(rig.output), count_ons(rig.output));
        rig_free(&rig);
        arena_free(&arena);
    }
    globfree(&songs);
}

static void notes_on_one_key_take_no_more_work(void **state)
{
    (void)state;
    static const char program[] = "input.velocity(40, 100).quantize()";
    Arena arena = {0};
    const size_t work = least_work(program, chord_file(&arena, (Chords){1000, 4, 4, 1}));
    assert_true(can_play_in(program, chord_file(&arena, (Chords){1, 4000, 1, 1}), work * 3 / 2));
    arena_free(&arena);
}

static void assert_tenfold(const char *program, Chords small, Chords large)
{
    Arena arena = {0};
    const size_t work = least_work(program, chord_file(&arena, small));
    assert_true(can_play_in(program, chord_file(&arena, large), 12 * work));
    arena_free(&arena);
}

static void ten_times_the_notes_at_once(void **state)
{
    (void)state;
    assert_tenfold("input.quantize()", (Chords){2, 1000, ALL_KEYS, 0},
                   (Chords){2, 10000, ALL_KEYS, 0});
}

static void ten_times_the_length_of_a_reverse(void **state)
{
    (void)state;
    assert_tenfold("input.reverse()", (Chords){1000, 4, 4, 1}, (Chords){10000, 4, 4, 1});
}

static const char *chain_of(int count, char program[PROGRAM_SIZE])
{
    size_t size = (size_t)snprintf(program, PROGRAM_SIZE, "input");
    for (int i = 0; i < count; i++) {
        size +=
            (size_t)snprintf(program + size, PROGRAM_SIZE - size, ".note_length(min: 1/8 beat)");
    }
    return program;
}

static void ten_times_the_transforms_in_a_chain(void **state)
{
    (void)state;
    char program[PROGRAM_SIZE];
    Arena arena = {0};
    const Bytes file = chord_file(&arena, (Chords){250, 4, 4, 1});
    const size_t work = least_work(chain_of(10, program), file);
    assert_true(can_play_in(chain_of(100, program), file, 12 * work));
    assert_plays(program, file, 1000);
    arena_free(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_chord_of_thousands_is_played_whole),
        cmocka_unit_test(latch_drops_no_note_of_a_real_song),
        cmocka_unit_test(notes_on_one_key_take_no_more_work),
        cmocka_unit_test(ten_times_the_notes_at_once),
        cmocka_unit_test(ten_times_the_length_of_a_reverse),
        cmocka_unit_test(ten_times_the_transforms_in_a_chain),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
