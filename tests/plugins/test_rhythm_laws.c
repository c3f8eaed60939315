// The transforms of rhythm on random music, as a receiver hears them: a file and a live player
// give the same notes, wherever the transform stands, and nothing is left down.
#include "tests/heard/improvise.h"
#include "tests/heard/play.h"
#include "tests/heard/receiver.h"
#include "tests/support/test.h"

#include <stdio.h>

// Those that read ahead are delayed for as far.
static const char *const functions[] = {
    "x => x.chop(son_clave)",
    "x => x.arp(rhythm: tumbao.compress(4), order: both)",
    "x => x.ratchet(3, length: 1/2 beat)",
    "x => x.ratchet(4, longest: 2 beats).delay(2 beats)",
    "x => x.delay(1beat).ratchet(2, longest: 1beat)",
    "x => x.groove(notes('(c4:40 ~ c4) (~ c4:90 ~ ~ ~)'), 1/2 beat).delay(1/2 beat)",
    "x => (x.ratchet(2, longest: 1beat).transpose(1).swing() + x).chance(1).delay(1beat)",
    "x => x.groove(tumbao, 2 beats).chop(shuffle).ratchet(2, longest: 1beat).delay(1bar)",
};

// Each has the function as `f`.
static const char *const settings[] = {
    "f(input)",
    "input.every(3 beats, f)",
    "input.every(1bar, [f, x => x])",
    "f(input.take(3 beats)).repeat(3)",
    "f(input).stretch(2)",
};

static Heard heard_in(Song song)
{
    Heard heard = hear(&song);
    song_free(&song);
    heard_sort(&heard);
    return heard;
}

static size_t judge(const char *program, const char *path, uint64_t seed)
{
    Heard file = heard_in(play(program, path));
    Heard live = heard_in(play_live(program, path));
    if (file.count != live.count || file.levers_left || live.levers_left) {
        fail_msg("seed %d: %zu notes in a file and %zu live, or a pedal down:\n%s", (int)seed,
                 file.count, live.count, program);
    }
    for (size_t i = 0; i < file.count; i++) {
        const HeardNote *a = &file.notes[i];
        const HeardNote *b = &live.notes[i];
        if (a->start != b->start || a->key != b->key || a->velocity != b->velocity ||
            a->release != b->release || a->stop == NEVER || b->stop == NEVER) {
            fail_msg("seed %d: key %d at tick %d differs live, or never stops:\n%s", (int)seed,
                     a->key, (int)a->start, program);
        }
    }
    const size_t count = file.count;
    heard_free(&file);
    heard_free(&live);
    return count;
}

static void a_file_and_a_player_sound_alike(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < seed_count(4); seed++) {
        Song song = improvise(seed, WITH_PEDAL | WITH_BEND | WITH_CONTROLLERS);
        const char *path = scratch_song(&song, "input.mid");
        song_free(&song);
        for (size_t i = 0; i < sizeof functions / sizeof *functions; i++) {
            size_t notes = 0;
            for (size_t j = 0; j < sizeof settings / sizeof *settings; j++) {
                char program[256];
                snprintf(program, sizeof program, "let f = %s\n%s", functions[i], settings[j]);
                notes += judge(program, path, seed);
            }
            assert_true(notes > 20);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_file_and_a_player_sound_alike)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
