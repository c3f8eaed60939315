// The effect across changes of tempo, in each way that a host may tell of them.
#include "tests/hosts/daw/rig.h"

#include <math.h>
#include <stdlib.h>

enum { STEPS = 8 }; // In a beat.
static const char pulse[] = "notes(\"c4\", step: 1/8 beat).loop()";

// The songs differ in rate, block size and tempos. Some speed up and some slow down.
enum { SONGS = 6 };
static Rig *song(int which, const char *program, RigTelling telling, RigRounding rounding)
{
    Rig *rig = rig_new(program);
    rig->telling = telling;
    rig->rounding = rounding;
    rig->rate = which % 2 ? 44100 : 48000;
    rig->block = (uint32_t[]){1024, 256, 0}[which / 2];
    rig->bpm = 120 - 3.3 * which;
    rig->new_bpm = which % 3 ? 150 + 7.7 * which : 71 + which;
    rig->tempo_beat = 2;
    rig->rolling = rig->offline = true;
    return rig;
}

static int64_t frame_of(const Rig *rig, double beat)
{
    return (int64_t)floor(rig_frame_of(rig, beat) + 0.504);
}

// Plays the pulse from `first` to the beat `last`. Gives the most frames by which a note from the
// beat `judged` on is off. None may be missing or doubled.
static int64_t play_pulse(Rig *rig, double first, double judged, int last)
{
    const int64_t start = rig->position = frame_of(rig, first);
    rig_play(rig, frame_of(rig, last + 0.05) - start);
    int step = (int)ceil(fmax(first, 0) * STEPS);
    int64_t worst = 0;
    for (const RigMessage *at = rig->out; at < rig->out + rig->out_count; at++) {
        if (at->bytes[0] == 0x90) {
            const double beat = (double)step++ / STEPS;
            const int64_t off = llabs(at->frame + start - frame_of(rig, beat));
            worst = beat >= judged && off > worst ? off : worst;
        }
    }
    assert_int_equal(step, last * STEPS + 1);
    rig_free(rig);
    return worst;
}

static void a_change_on_a_beat_costs_no_frame_in_any_host(void **state)
{
    (void)state;
    for (RigTelling telling = 0; telling <= RIG_ONLY_NEWS; telling++) {
        for (int i = 0; i < SONGS; i++) {
            Rig *rig = song(i, pulse, telling, (RigRounding)((i + (int)telling) % 3));
            assert_int_equal(play_pulse(rig, 0, 0, 5), 0);
        }
    }
}

// It comes just before a note of the pulse, and so most likely in that note's block.
static void a_change_anywhere_costs_only_the_block_that_hides_it(void **state)
{
    (void)state;
    static const struct {
        RigTelling telling;
        RigRounding rounding;
        double judged;
        int64_t allowed;
    } hosts[] = {{RIG_EACH_BLOCK, RIG_NO_TICKS, 2.2, 0},
                 {RIG_EACH_BLOCK, RIG_NEAREST_TICK, 3, 1},
                 {RIG_AT_THE_FRAME, RIG_NEAREST_TICK, 0, 1},
                 {RIG_AFTER_THE_MIDI, RIG_NEAREST_TICK, 2.2, 1}};
    for (size_t host = 0; host < sizeof hosts / sizeof *hosts; host++) {
        for (int i = 0; i < SONGS; i++) {
            Rig *rig = song(i, pulse, hosts[host].telling, hosts[host].rounding);
            rig->tempo_beat = 2.1171 + 0.0007 * i;
            rig_send(rig, frame_of(rig, 2.124), 0xB0, 1, 1);
            assert_in_range(play_pulse(rig, 0, hosts[host].judged, 6), 0, hosts[host].allowed);
        }
    }
}

// Keys from the start until well after the change, but for the rest of its block and the next.
static void echoes_cross_a_change_to_the_frame(void **state)
{
    (void)state;
    for (int i = 0; i < 2 * SONGS; i++) {
        const RigTelling telling = i < SONGS ? RIG_EACH_BLOCK : RIG_AT_THE_FRAME;
        Rig *rig = song(i % SONGS, "input.delay(3/4 beat)", telling, RIG_NEAREST_TICK);
        const int64_t change = frame_of(rig, 2);
        int64_t due[128];
        int count = 0;
        for (int step = 0; step < 100; step++) {
            const double beat = step * 0.03125;
            const int64_t times[] = {frame_of(rig, beat), frame_of(rig, beat + 0.75)};
            if (telling == RIG_AT_THE_FRAME || ((times[0] <= change || times[0] > change + 2048) &&
                                                (times[1] <= change || times[1] > change + 2048))) {
                rig_note(rig, times[0], 50, count);
                due[count++] = times[1];
            }
        }
        rig_play(rig, frame_of(rig, 4));
        for (const RigMessage *at = rig->out; at < rig->out + rig->out_count; at++) {
            if (at->bytes[0] == 0x90) {
                // Those between the 48ths of a beat were themselves rounded, at another tempo.
                assert_in_range(llabs(at->frame - due[at->bytes[1]]), 0, 1);
                count--;
            }
        }
        assert_int_equal(count, 0);
        rig_free(rig);
    }
}

static void a_ramp_is_followed(void **state)
{
    (void)state;
    static const struct {
        RigTelling telling;
        RigRounding rounding;
        int64_t allowed;
    } hosts[] = {{RIG_AT_THE_FRAME, RIG_NO_TICKS, 1},
                 {RIG_EACH_BLOCK, RIG_NO_TICKS, 1},
                 {RIG_EACH_BLOCK, RIG_NEAREST_TICK, 2},
                 {RIG_ONLY_NEWS, RIG_NO_TICKS, 1},
                 {RIG_STALE_TEMPO, RIG_NEAREST_TICK, 48}};
    for (size_t host = 0; host < sizeof hosts / sizeof *hosts; host++) {
        for (int i = 0; i < 2 * SONGS; i++) {
            Rig *rig = song(i % SONGS, pulse, hosts[host].telling, hosts[host].rounding);
            rig->ramp = 8;
            assert_in_range(play_pulse(rig, 0, i < SONGS ? 0 : 11, 13), 0,
                            i < SONGS ? hosts[host].allowed : 1);
        }
    }
}

static void playing_may_start_in_a_ramp_or_after_a_change(void **state)
{
    (void)state;
    for (int i = 0; i < 3 * SONGS; i++) {
        Rig *rig = song(i % SONGS, pulse, i < 2 * SONGS ? RIG_EACH_BLOCK : RIG_STALE_TEMPO,
                        RIG_NEAREST_TICK);
        rig->ramp = i < SONGS ? 0 : 8;
        assert_in_range(play_pulse(rig, 5.01 + 0.0137 * i, 6.5, 9), 0, i < 2 * SONGS ? 1 : 8);
    }
}

// The host's first beat is some frames off, and there has been no time to learn better.
static void a_key_on_a_bar_line_is_in_its_bar_just_after_a_seek(void **state)
{
    (void)state;
    for (int early = 1; early < 300; early += 7) {
        Rig *rig = song(early % SONGS, "input.every(1bar, [x => x, x => x.transpose(12)])",
                        RIG_EACH_BLOCK, RIG_NEAREST_TICK);
        rig->position = frame_of(rig, 12) - early;
        rig_note(rig, early, 1000, 60);
        rig_play(rig, 2000);
        assert_true(rig->out_count == 2 && rig->out[0].frame == early);
        assert_int_equal(rig->out[0].bytes[1], 72);
        rig_free(rig);
    }
}

static void a_count_in_ends_on_the_first_frame_of_the_song(void **state)
{
    (void)state;
    for (int i = 0; i < 2 * SONGS; i++) {
        Rig *rig = song(i % SONGS, pulse, i < SONGS ? RIG_EACH_BLOCK : RIG_ONLY_NEWS,
                        (RigRounding)(i % 3));
        const double first = (double[]){-0.0001, -0.01, -0.3, -4}[i % 4];
        assert_int_equal(play_pulse(rig, first, 0, 3), 0);
    }
}

static void a_key_on_a_bar_line_is_in_its_bar_after_a_count_in(void **state)
{
    (void)state;
    for (int i = 0; i < SONGS; i++) {
        Rig *rig = song(i, "input.every(1bar, [x => x.transpose(1), x => x.transpose(12)])",
                        RIG_EACH_BLOCK, RIG_NEAREST_TICK);
        rig->tempo_beat = 0;
        rig->position = -5000;
        for (int bar = 0; bar < 4; bar++) {
            rig_note(rig, 5000 + frame_of(rig, 4 * bar), 100, 60);
        }
        rig_play(rig, 5000 + frame_of(rig, 13));
        assert_int_equal(rig->out_count, 8);
        for (size_t bar = 0; bar < 4; bar++) {
            assert_int_equal(rig->out[2 * bar].frame, rig->in[2 * bar].frame);
            assert_int_equal(rig->out[2 * bar].bytes[1], bar % 2 ? 72 : 61);
        }
        rig_free(rig);
    }
}

// With a tempo of 0 and other nonsense, the last good values hold.
static void what_makes_no_sense_is_left_out(void **state)
{
    (void)state;
    static const double bad[] = {0, -120, NAN, INFINITY, 1e300};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
        DawSong heard = DAW_USUAL_SONG;
        DawPosition given = {.rolling = true, .bpm = 90, .has_frame = true, .has_beat = true};
        daw_song_hear(&heard, &given, 0, 0, 48000);
        given.frame = 32000;
        given.bpm = bad[i];
        given.slope = given.beat = i < 2 ? 1 : bad[i];
        given.beats = given.unit = -3;
        assert_int_equal(daw_song_hear(&heard, &given, 32000, 256, 48000), DAW_SONG_SAME);
        const TuileTransport later = daw_song_transport(&heard, 64000, 48000);
        assert_true(later.beat == 2 && later.bpm == 90 && later.bar == 4);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_change_on_a_beat_costs_no_frame_in_any_host),
        cmocka_unit_test(a_change_anywhere_costs_only_the_block_that_hides_it),
        cmocka_unit_test(echoes_cross_a_change_to_the_frame),
        cmocka_unit_test(a_ramp_is_followed),
        cmocka_unit_test(playing_may_start_in_a_ramp_or_after_a_change),
        cmocka_unit_test(a_key_on_a_bar_line_is_in_its_bar_just_after_a_seek),
        cmocka_unit_test(a_count_in_ends_on_the_first_frame_of_the_song),
        cmocka_unit_test(a_key_on_a_bar_line_is_in_its_bar_after_a_count_in),
        cmocka_unit_test(what_makes_no_sense_is_left_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
