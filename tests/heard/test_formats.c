// Real songs sound the same in format 0, back in format 1, and without their empty tracks.
#include "api/tuile.h"
#include "tests/heard/play.h"
#include "tests/heard/receiver.h"
#include "tests/support/test.h"

#include <string.h>

static Heard hear_as(const char *format, const char *input, const char *output)
{
    Tuile *tuile = tuile_new(NULL, NULL);
    assert_true(!format || tuile_set(tuile, "format", format));
    assert_true(tuile_add_file(tuile, NULL, input));
    assert_true(tuile_compile(tuile, "test", "input", strlen("input")));
    assert_true(tuile_render(tuile, scratch_path(output)));
    tuile_free(tuile);
    Song song = song_read(scratch_path(output));
    Heard heard = hear(&song);
    song_free(&song);
    heard_sort(&heard);
    return heard;
}

// Frees `got`.
static void assert_same_sound(const char *song, const Heard *wanted, Heard got)
{
    assert_int_equal(wanted->count, got.count);
    for (size_t i = 0; i < got.count; i++) {
        const HeardNote *a = &wanted->notes[i];
        const HeardNote *b = &got.notes[i];
        const char *difference = timbre_difference(&a->timbre, &b->timbre, SAME_TIMBRE);
        if (difference || a->start != b->start || a->stop != b->stop || a->key != b->key ||
            a->channel != b->channel || a->velocity != b->velocity || a->tempo != b->tempo ||
            a->metre != b->metre) {
            fail_msg("%s: note %zu differs: %s", song, i, difference ? difference : "in itself");
        }
    }
    heard_free(&got);
}

static void every_format_sounds_the_same(void **state)
{
    (void)state;
    size_t notes = 0;
    const char *song = NULL;
    for (size_t i = 0; (song = real_song(i)); i++) {
        Heard wanted = hear_as(NULL, song, "same.mid");
        assert_same_sound(song, &wanted, hear_as("1", song, "folded.mid"));
        assert_same_sound(song, &wanted, hear_as("0", song, "merged.mid"));
        assert_same_sound(song, &wanted, hear_as("1", scratch_path("merged.mid"), "parted.mid"));
        notes += wanted.count;
        heard_free(&wanted);
    }
    assert_true(notes > 10000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_format_sounds_the_same)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
