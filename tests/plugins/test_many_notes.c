// Every bundled transform plays all that it should of thousands of notes at once.
#include "tests/heard/play.h"
#include "tests/support/test.h"

#include <stdio.h>
#include <string.h>
#include <tuile/plugin.h>

extern const TuileLibrary bundled_library;

enum { BEAT = 96, SPACING = BEAT / 4, LOWEST_KEY = 30, LARGEST_STATE = 512 };

// Note after note begins, going through the channels and then up the keys. Then they end in turn.
typedef struct {
    int notes;
    int channels;
    int keys;
} Crowd;

static int one_each(Crowd crowd)
{
    return crowd.notes;
}

static int three_each(Crowd crowd)
{
    return 3 * crowd.notes;
}

static int one_a_key(Crowd crowd)
{
    return crowd.channels * crowd.keys;
}

// Every key is pressed an even number of times.
static int every_other(Crowd crowd)
{
    return crowd.notes / 2;
}

// All of the first climb, and then the top key of each.
static int top_voice(Crowd crowd)
{
    return crowd.channels * (crowd.keys - 1) + crowd.notes / crowd.keys;
}

// Each channel has keys down for just under 2 * notes * SPACING.
static int arpeggio(Crowd crowd)
{
    const int step = 10 * BEAT;
    return crowd.channels * (((2 * crowd.notes - crowd.channels) * SPACING + step - 1) / step);
}

// A call with no count must play each note once.
static const struct {
    const char *call;
    int (*count)(Crowd crowd);
} calls[] = {
    {"snap()", NULL},
    {"diatonic(2)", NULL},
    {"harmonize([2, 4])", three_each},
    {"chord()", three_each},
    {"invert()", NULL},
    {"wrap_keys(c3, c5)", NULL},
    {"map_keys([c2], [c3])", NULL},
    {"arp(10 beats, random)", arpeggio},
    {"strum(1/8 beat, wait: 1000 beats)", NULL},
    {"latch()", NULL},
    {"toggle()", every_other},
    {"mono()", NULL},
    {"polyphony(256)", NULL},
    {"keep_voice(wait: 1/8 beat)", top_voice},
    {"keep_hand(left) + input.keep_hand(right)", NULL},
    {"choke([30, 31])", NULL},
    {"sustain()", NULL},
    {"sostenuto(pedal: 64)", NULL},
    {"note_length(min: 1beat, max: 2000 beats)", NULL},
    {"dedupe(within: 0 beats)", NULL},
    {"quantize(1/7 beat, ends: true)", NULL},
    {"swing()", NULL},
    {"humanize(1/12 beat)", NULL},
    {"chance(1)", NULL},
    {"ratchet(3, longest: 3000 beats)", three_each},
    {"chop(note(c4, 1/16 beat).delay(7999/8 beats).take(9000 beats))", one_a_key},
    {"groove(shuffle.loop(), strength: 1/2)", NULL},
    {"velocity(40, 100)", NULL},
    {"add_velocity(5, slope: 2)", NULL},
    {"keep_velocity(50)", NULL},
    {"keep_controls(\"1\")", NULL},
    {"drop_controls(\"64\")", NULL},
    {"map_control(1, \"key_pressure\")", NULL},
    {"bend_range(12)", NULL},
    {"map_programs([0], [1])", NULL},
    {"send_program(3)", NULL},
    {"send_control(7, 90)", NULL},
    {"send_sysex(\"F0 01 F7\")", NULL},
    {"lfo(1, step: 1beat)", NULL},
    {"mpe_spread()", NULL},
    {"mpe_collapse()", NULL},
};

enum { CALLS = sizeof calls / sizeof *calls };

// The pedal is down for the first half of the endings.
static const char *write_crowd(Crowd crowd)
{
    Song song = {.division = BEAT, .end = 2LL * crowd.notes * SPACING};
    for (int i = 0; i < crowd.notes; i++) {
        const int channel = i % crowd.channels;
        const int key = LOWEST_KEY + i / crowd.channels % crowd.keys;
        song_add(&song, (int64_t)i * SPACING, 0, 0x90 | channel, key, 100);
        song_add(&song, (int64_t)(crowd.notes + i) * SPACING, 0, 0x80 | channel, key, 64);
    }
    for (int channel = 0; channel < crowd.channels; channel++) {
        song_add(&song, (int64_t)crowd.notes * SPACING - 1, 0, 0xB0 | channel, 64, 127);
        song_add(&song, 3LL * crowd.notes * SPACING / 2, 0, 0xB0 | channel, 64, 0);
    }
    song_sort(&song);
    const char *path = scratch_song(&song, "crowd.mid");
    song_free(&song);
    return path;
}

static void play_crowd(Crowd crowd)
{
    const char *path = write_crowd(crowd);
    for (size_t i = 0; i < CALLS; i++) {
        char program[100];
        snprintf(program, sizeof program, "input.%s", calls[i].call);
        Song song = play(program, path);
        int ons = 0;
        int offs = 0;
        for (const SongMessage *m = song.messages; m < song.messages + song.count; m++) {
            const bool on = m->bytes[0] >> 4 == 9 && m->bytes[2] > 0;
            ons += on;
            offs += !on && m->bytes[0] >> 5 == 4;
        }
        song_free(&song);
        const int wanted = (calls[i].count ? calls[i].count : one_each)(crowd);
        if (ons != wanted || offs != wanted) {
            fail_msg("%s gives %d ons and %d offs, not %d", program, ons, offs, wanted);
        }
    }
}

static void ten_thousand_at_once(void **state)
{
    (void)state;
    play_crowd((Crowd){.notes = 10240, .channels = 16, .keys = 64});
}

static void four_thousand_on_one_key(void **state)
{
    (void)state;
    play_crowd((Crowd){.notes = 4000, .channels = 1, .keys = 1});
}

static void each_is_tried_and_has_a_small_state(void **state)
{
    (void)state;
    size_t count = 0;
    for (const TuileTransform *transform; (transform = bundled_library.transforms[count]);
         count++) {
        const size_t size = strlen(transform->name);
        assert_true(count < CALLS);
        assert_true(strncmp(calls[count].call, transform->name, size) == 0);
        assert_in_range(transform->state_size, 0, LARGEST_STATE);
    }
    assert_int_equal(count, CALLS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ten_thousand_at_once),
        cmocka_unit_test(four_thousand_on_one_key),
        cmocka_unit_test(each_is_tried_and_has_a_small_state),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
