// The engine under an outside tempo, and as the source of one.
#include "base/ratio.h"
#include "tests/core/engine/host.h"

#include <math.h>
#include <stdio.h>

#define FOLLOWING ((HostOptions){.start = TUILE_START_CLOCK, .sync = TUILE_SYNC_CLOCK})
#define SCALE "notes(\"c4 d4 e4 f4 g4 a4 b4 c5\").loop()"

static const double pulse_at_120 = 500e6 / 24;

typedef struct {
    double (*bpm)(int beat);
    int jitter; // Nanoseconds, each way.
    int beats;
    int settled; // The beat from which errors count.
} Master;

// A key is struck on each true beat. Returns how far from the true beat, at worst, its echo came,
// or a note of the program's own, in milliseconds.
static double worst_error(Master master)
{
    enum { BEAT_LIMIT = 8000 };
    static int64_t beats[BEAT_LIMIT];
    uint64_t seed = 1;
    Host host;
    host_begin(&host, "input.delay(1beat) + note(c2, 1beat).loop()", FOLLOWING);
    host_play(&host, 0, "FA");
    double time = 10.0 * MS;
    for (int pulse = 0; pulse <= 24 * master.beats; pulse++) {
        const int64_t off = pulse ? random_below(&seed, 2 * master.jitter + 1) - master.jitter : 0;
        if (off <= 0) {
            host_play(&host, llround(time) + off, "F8");
        }
        if (pulse % 24 == 0) {
            beats[pulse / 24] = llround(time);
            host_play(&host, llround(time), "903C40 803C40");
        }
        if (off > 0) {
            host_play(&host, llround(time) + off, "F8");
        }
        time += 60e9 / 24 / master.bpm(pulse / 24);
    }
    host_wait(&host, llround(time));
    int next[2] = {0, 1};
    double worst = 0;
    for (const MidiEvent *event = host.sent; event < host.sent + host.count; event++) {
        const int beat = midi_is_note_on(event) ? next[event->data1 == 0x3C]++ : -1;
        if (beat >= master.settled) {
            worst = fmax(worst, fabs((double)(event->time - beats[beat])) / MS);
        }
    }
    assert_int_equal(next[0], master.beats + 1);
    assert_int_equal(next[1], master.beats + 1);
    host_end(&host);
    printf("worst error: %.3f ms\n", worst);
    return worst;
}

static double steady(int beat)
{
    (void)beat;
    return 127.3;
}

static double halved(int beat)
{
    return beat < 16 ? 120 : 60;
}

static double hastened(int beat)
{
    return beat < 16 ? 100 : 104;
}

static double slowing(int beat)
{
    return beat < 16 ? 120 : fmax(136 - beat, 90);
}

static void an_hour_of_jitter_stays_within_a_millisecond(void **state)
{
    (void)state;
    assert_true(worst_error((Master){steady, 1000000, 7640, 4}) < 1);
    assert_true(worst_error((Master){steady, 0, 16, 2}) < 0.001);
}

static void echoes_follow_a_tempo_that_changes(void **state)
{
    (void)state;
    assert_true(worst_error((Master){halved, 1000000, 40, 20}) < 1);
    assert_true(worst_error((Master){hastened, 1000000, 40, 20}) < 1);
    assert_true(worst_error((Master){slowing, 1000000, 60, 4}) < 5);
}

// `count` pulses at 120, the first at `time`.
static void pulses(Host *host, int64_t time, int count)
{
    for (int i = 0; i < count; i++) {
        host_play(host, time + llround(i * pulse_at_120), "F8");
    }
}

static void start_stop_continue_and_song_position(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, SCALE " + input", FOLLOWING);
    pulses(&host, 0, 48);
    host_play(&host, 985 * MS, "902440 802440");
    assert_sent(&host, "985 902440 802440");

    host_play(&host, 990 * MS, "FA");
    pulses(&host, 1000 * MS, 36);
    host_play(&host, 1740 * MS, "FC");
    host_play(&host, 3000 * MS, "902440 802440");
    assert_sent(&host, "990 FA, 1000 903C64, 1500 803C40 903E64, 1740 FC 803E40, "
                       "3000 902440 802440");

    host_play(&host, 4990 * MS, "FB");
    pulses(&host, 5000 * MS, 18);
    host_play(&host, 5360 * MS, "FC F21400");
    assert_sent(&host, "4990 FB, 5250 904064, 5360 FC 804040 F21400");

    host_play(&host, 6990 * MS, "FB");
    pulses(&host, 7000 * MS, 30);
    host_play(&host, 7620 * MS, "FA");
    pulses(&host, 7625 * MS, 30);
    assert_sent(&host, "6990 FB, 7000 904564, 7500 804540 904764, 7620 FA, 7625 903C64, "
                       "8000 804740, 8125 803C40 903E64");
    host_end(&host);
}

static void a_captured_loop_outlives_a_stop(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "input.when(pedal(67), x => x.take(1beat).loop())", FOLLOWING);
    host_play(&host, 0, "FA F8 B0437F 903C40 803C40");
    pulses(&host, llround(pulse_at_120), 11);
    host_play(&host, 240 * MS, "FC F20200");
    host_play(&host, 1000 * MS, "FB");
    host.read = host.count;
    pulses(&host, 1000 * MS, 24);
    assert_sent(&host, "1250 903C40 803C40");
    host_end(&host);
}

static void the_music_outlives_its_clock_and_heeds_one_at_a_time(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, SCALE, (HostOptions){.bpm = "60", .sync = TUILE_SYNC_CLOCK});
    pulses(&host, 0, 12);
    host_play(&host, 240 * MS, "1:F8 F8 FC");
    pulses(&host, 250 * MS, 12);
    host_wait(&host, 1600 * MS);
    assert_sent(&host, "0 903C64, 500 803C40 903E64, 1000 803E40 904064, 1500 804040 904164");
    assert_float_equal(host_status(&host).bpm, 120, 0.1);
    host_play(&host, 1700 * MS, "1:FC");
    assert_sent(&host, "1700 804140");
    host_end(&host);
}

static void a_stall_of_the_sender_does_not_move_the_beat(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, SCALE, FOLLOWING);
    host_play(&host, 0, "FA");
    pulses(&host, 0, 93);
    host.read = host.count;
    host_play(&host, 1980 * MS, "F8 F8 F8");
    pulses(&host, 2000 * MS, 30);
    assert_sent(&host, "2000 804140 904364, 2500 804340 904564");
    host_end(&host);
}

static void it_sends_clock_in_place_of_passing_it(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "input",
               (HostOptions){.bpm = "133", .length = "1000beats", .clock_outputs = 1});
    host_play(&host, 100 * MS, "F8 FC");
    host_reload(&host, 200 * MS, "input.delay(1s)");
    host_wait(&host, 3600 * SECONDS);
    assert_int_equal(host.count, 1 + 24000 + 1);
    for (int64_t i = 0; i < 24000; i++) {
        assert_int_equal(host.sent[1 + i].time,
                         wide_ceil((Wide)i * 60 * 1000 * MS, (Wide)133 * 24));
    }
    assert_sent(&host, "0 FA, 451128 FC");
    host_end(&host);
}

static TuileTransport stopped_at(int64_t position)
{
    return (TuileTransport){.has_position = true, .position = position};
}

// As JACK gives it, in whole ticks.
static TuileTransport rolling_at(int64_t position, double bpm, double beat)
{
    return (TuileTransport){0, true, bpm, true, position, beat, .beat_error = 1.0 / 480};
}

// Periods of 10 ms, from `time` and `position`, with beats if `bpm` is not 0.
static void roll(Host *host, int64_t time, int64_t position, int periods, double bpm)
{
    for (int64_t passed = 0; passed < 10 * MS * periods; passed += 10 * MS) {
        const double beat = floor((double)(position + passed) / 60e9 * bpm * 1920) / 1920;
        host_follow(host, time + passed, rolling_at(position + passed, bpm, beat));
    }
}

static void it_follows_a_transport_and_passes_it_on_as_clock(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, SCALE, (HostOptions){.sync = TUILE_SYNC_TRANSPORT, .clock_outputs = 2});
    host_follow(&host, 0, stopped_at(0));
    roll(&host, 1000 * MS, 0, 150, 60);
    host_follow(&host, 2500 * MS, stopped_at(1500 * MS));
    roll(&host, 3000 * MS, 1500 * MS, 60, 60);
    assert_sent(&host, "1000 1:FA 903C64, 2000 803C40 903E64, 2500 1:FC 803E40, 3000 1:FB, "
                       "3500 904064");

    // With no beats of its own, it has those of --bpm.
    host_follow(&host, 3600 * MS, stopped_at(2900 * MS));
    roll(&host, 4000 * MS, 2900 * MS, 20, 0);
    assert_sent(&host, "3600 1:FC 804040, 4000 1:F21800 1:FB, 4100 904764");
    host_end(&host);
}

static void each_output_has_its_clock_at_its_own_ratio(void **state)
{
    (void)state;
    static const TuileClockRatio ratios[] = {{2, 3}, {7, 5}};
    Host host;
    host_begin(&host, "input",
               (HostOptions){.length = "1200beats", .clock_outputs = 3, .clock_ratios = ratios});
    host_wait(&host, 3600 * SECONDS);
    int64_t pulses[2] = {0, 0};
    for (const MidiEvent *sent = host.sent; sent < host.sent + host.count; sent++) {
        const TuileClockRatio ratio = ratios[sent->port];
        if (sent->status == MIDI_CLOCK) {
            const int64_t due = pulses[sent->port]++ * 500 * MS * ratio.per / 24 / ratio.beats;
            assert_in_range(sent->time, due, due + MS / 1000);
        }
    }
    assert_int_equal(pulses[0], 800 * 24);
    assert_int_equal(pulses[1], 1680 * 24);
    assert_sent(&host, "0 FA 1:FA, 600000 FC 1:FC");
    host_end(&host);

    // Our sixth beat is the one's sixteenth 16, and comes before the other's sixteenth 34.
    host_begin(
        &host, "input",
        (HostOptions){.sync = TUILE_SYNC_TRANSPORT, .clock_outputs = 3, .clock_ratios = ratios});
    roll(&host, 0, 6000 * MS, 8, 60);
    assert_sent(&host, "0 F21000 FB 1:F22200 1:FB");
    assert_int_equal(host.count, 4 + 2);
    assert_int_equal(host.sent[5].time, 62500000);
    host_end(&host);
}

static void a_transport_whose_beats_creep_is_kept_up_with(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "note(c4, 1beat).loop()", (HostOptions){.sync = TUILE_SYNC_TRANSPORT});
    for (int64_t time = 0; time < 100 * SECONDS; time += 10 * MS) {
        host_follow(&host, time, rolling_at(time, 120, (double)time / (500.5 * MS)));
    }
    assert_int_equal(host.count, 2 * 199 + 1);
    assert_in_range(host.sent[host.count - 1].time, 199 * 500.5 * MS - 2 * MS, 199 * 500.5 * MS);
    host_end(&host);
}

static void a_transport_at_a_wild_tempo_is_still_followed(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "note(c4, 100 beats).loop()", (HostOptions){.sync = TUILE_SYNC_TRANSPORT});
    for (int64_t time = 0; time <= 500 * MS; time += 10 * MS) {
        host_follow(&host, time, rolling_at(time, 20000, (double)time / (3 * MS)));
    }
    assert_sent(&host, "0 903C64, 300 803C40 903C64");
    host_end(&host);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_hour_of_jitter_stays_within_a_millisecond),
        cmocka_unit_test(echoes_follow_a_tempo_that_changes),
        cmocka_unit_test(start_stop_continue_and_song_position),
        cmocka_unit_test(a_captured_loop_outlives_a_stop),
        cmocka_unit_test(the_music_outlives_its_clock_and_heeds_one_at_a_time),
        cmocka_unit_test(a_stall_of_the_sender_does_not_move_the_beat),
        cmocka_unit_test(it_sends_clock_in_place_of_passing_it),
        cmocka_unit_test(it_follows_a_transport_and_passes_it_on_as_clock),
        cmocka_unit_test(each_output_has_its_clock_at_its_own_ratio),
        cmocka_unit_test(a_transport_whose_beats_creep_is_kept_up_with),
        cmocka_unit_test(a_transport_at_a_wild_tempo_is_still_followed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
