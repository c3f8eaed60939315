// The engine while the song stands still, and as it starts, goes on, seeks and changes metre.
#include "tests/core/engine/host.h"

#include <math.h>

#define HOSTED ((HostOptions){.sync = TUILE_SYNC_TRANSPORT, .stays = true})
#define CLOCKED ((HostOptions){.start = TUILE_START_CLOCK, .sync = TUILE_SYNC_CLOCK})
#define ARP "input.arp(1beat, gate: 0.5)"

static void forget_sent(Host *host)
{
    host->read = host->count;
}

static void an_arpeggio_plays_and_ends_before_start_and_after_stop(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, ARP, CLOCKED);
    host_play(&host, 1000 * MS, "903C40");
    host_play(&host, 1600 * MS, "803C40");
    host_wait(&host, 3000 * MS);
    assert_sent(&host, "1000 903C40, 1250 803C40, 1500 903C40, 1750 803C40");

    // The master plays at 60, which then holds.
    host_play(&host, 3000 * MS, "FA");
    for (int64_t pulse = 0; pulse < 48; pulse++) {
        host_play(&host, 3000 * MS + pulse * SECONDS / 24, "F8");
    }
    host_play(&host, 5000 * MS, "FC");
    forget_sent(&host);
    host_play(&host, 6000 * MS, "903E40");
    host_play(&host, 7100 * MS, "803E40");
    host_wait(&host, 9000 * MS);
    assert_sent(&host, "6000 903E40, 6500 803E40, 7000 903E40, 7500 803E40");
    host_end(&host);
}

// Whatever a transform holds back, it plays in the pause as it would in the song.
static void a_pause_plays_as_the_song_would_and_leaves_no_burst(void **state)
{
    (void)state;
    static const char *const programs[] = {
        "input.swing()",
        "input.strum(30ms)",
        "input.quantize()",
        "input.echo(3/4 beat)",
        "input.echo(130ms)",
        "input.every(1beat, x => x.reverse().delay(1beat))",
        "input.arp().echo(1beat)",
        "input.scenes(program(0), x => x.arp(), program(1), x => x)",
        "input.every(1bar, x => x.take(1beat).repeat(3))",
        "input.when(key(e4), x => notes(\"c2 d2\").loop(), until: release(key(e4)))"};
    for (size_t i = 0; i < sizeof programs / sizeof *programs; i++) {
        char sent[2][4096];
        for (int rolling = 0; rolling < 2; rolling++) {
            Host host;
            host_begin(&host, programs[i], HOSTED);
            host_follow(&host, 1000 * MS, song_at(0, rolling));
            host_play(&host, 1000 * MS, "903C40 904340");
            host_play(&host, 1250 * MS, "904040");
            host_play(&host, 2400 * MS, "803C40 804040 804340");
            host_follow(&host, 9000 * MS, song_at(rolling ? 16 : 0, true));
            host_wait(&host, 20000 * MS);
            assert_true(host.count >= 6);
            host_sent(&host, sent[rolling]);
            host_end(&host);
        }
        assert_string_equal(sent[0], sent[1]);
    }
}

static void echoes_follow_the_tempo_of_a_host_that_is_stopped(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "input.delay(2 beats)", HOSTED);
    host_play(&host, 0, "903C40 803C40");
    host_follow(&host, 500 * MS, (TuileTransport){.bpm = 60});
    host_wait(&host, 9000 * MS);
    assert_sent(&host, "1500 903C40 803C40");
    assert_int_equal(host_status(&host).motion, TUILE_STOPPED);
    assert_float_equal(host_status(&host).beat, 0, 1e-6);
    host_end(&host);
}

static void the_song_is_silent_in_a_pause_and_goes_on_in_phase(void **state)
{
    (void)state;
    Host host;
    host_begin(&host,
               "(input + note(c2, 0).resync(0, 3 beats).loop()).wrap_keys(0, 127) +"
               "input.take(2 beats).loop().delay(2 beats).to(channel: 2)",
               HOSTED);
    host_follow(&host, 0, song_at(0, true));
    host_play(&host, 100 * MS, "903C40 803C40");
    host_follow(&host, 250 * MS, song_at(0.5, false));
    forget_sent(&host);
    host_play(&host, 1000 * MS, "903E40 803E40");
    host_follow(&host, 10250 * MS, song_at(0.5, true));
    host_wait(&host, 12000 * MS);
    assert_sent(&host, "1000 903E40 803E40, 11100 913C40 813C40, 11500 902464 802440");
    host_end(&host);
}

static void what_is_held_in_a_pause_is_followed_into_the_song(void **state)
{
    (void)state;
    for (int seeks = 0; seeks < 2; seeks++) {
        Host host;
        host_begin(&host, "input.sustain()", HOSTED);
        host_follow(&host, 0, song_at(0, true));
        host_follow(&host, 500 * MS, song_at(1, false));
        host_play(&host, 1000 * MS, "B0407F 903C40");
        host_follow(&host, 2000 * MS, song_at(seeks ? 8 : 1, true));
        host_play(&host, 2100 * MS, "803C40 903E40 803E40");
        host_play(&host, 3000 * MS, "B04000");
        assert_sent(&host, "1000 903C40, 2100 903E40, 3000 803C40 803E40");
        host_wait(&host, 9000 * MS);
        assert_int_equal(host_instances(&host), 1);
        host_end(&host);
    }
}

static void a_pause_stays_in_its_section_however_long_it_is(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "input.take(1bar) % input.drop(1bar).take(1bar).transpose(12)", HOSTED);
    host_play(&host, 0, "903C40 803C40");
    host_play(&host, 60000 * MS, "903C40 803C40");
    host_follow(&host, 61000 * MS, song_at(5, true));
    host_follow(&host, 61500 * MS, song_at(6, false));
    host_play(&host, 62000 * MS, "903C40 803C40");
    host_play(&host, 99000 * MS, "903C40 803C40");
    assert_sent(&host, "0 903C40 803C40, 60000 903C40 803C40, 62000 904840 804840, "
                       "99000 904840 804840");
    host_end(&host);
}

static void what_the_player_sets_in_a_pause_holds_after_it(void **state)
{
    (void)state;
    Host host;
    host_begin(&host,
               "input.scenes(pedal(80), x => x, pedal(80), x => x.transpose(cc(20, 0, "
               "12)).from(type: note) + "
               "note(c2, 0).resync(0, 1bar).loop(), on: 1bar) + "
               "input.when(pedal(81), x => note(d2, 0).resync(0, 1beat).loop(), until: pedal(81))",
               HOSTED);
    host_follow(&host, 0, song_at(0, true));
    host_play(&host, 100 * MS, "B0517F");
    host_follow(&host, 500 * MS, song_at(1, false));
    host_play(&host, 1000 * MS, "B0507F B0517F");
    host_play(&host, 3500 * MS, "B0147F");
    assert_int_equal(tuile_engine_scene(host.engine, 0), 1);
    host_follow(&host, 10500 * MS, song_at(1, true));
    host_play(&host, 10600 * MS, "903C40 803C40");
    host_wait(&host, 12100 * MS);
    assert_sent(&host, "100 902664 802640, 10600 904840 804840, 12000 902464 802440");
    host_end(&host);

    // The loop does not put back the program, and the player's is not sent twice.
    host_begin(&host, "input + input.take(1beat).loop().delay(1beat)", HOSTED);
    host_follow(&host, 0, song_at(0, true));
    host_play(&host, 100 * MS, "C001 903C40 803C40");
    host_follow(&host, 750 * MS, song_at(1.5, false));
    forget_sent(&host);
    host_play(&host, 1000 * MS, "C009");
    host_follow(&host, 2750 * MS, song_at(1.5, true));
    host_wait(&host, 3200 * MS);
    assert_sent(&host, "1000 C009, 3100 903C40 803C40");
    host_end(&host);
}

static void a_pause_does_not_open_the_program_again(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "input.send_program(4).send_sysex(\"F0 7E 7F 09 01 F7\")", HOSTED);
    host_follow(&host, 0, song_at(0, true));
    host_play(&host, 100 * MS, "B01001");
    host_follow(&host, 500 * MS, song_at(1, false));
    forget_sent(&host);
    host_play(&host, 1000 * MS, "B01001 903C40 803C40");
    host_follow(&host, 2000 * MS, song_at(1, true));
    host_wait(&host, 3000 * MS);
    assert_sent(&host, "1000 B01001 903C40 803C40");
    host_end(&host);

    host_begin(&host, "input.send_program(4)", HOSTED);
    host_play(&host, 1000 * MS, "903C40");
    assert_sent(&host, "0 C004, 1000 903C40");
    host_end(&host);
}

static void a_reload_in_a_pause_is_heard_at_once(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "input.delay(1beat)", HOSTED);
    host_play(&host, 0, "903C40");
    host_reload(&host, 100 * MS, "input.transpose(1).delay(2 beats) + march.loop()");
    host_play(&host, 200 * MS, "803C40 903C40 803C40");
    host_wait(&host, 9000 * MS);
    assert_sent(&host, "500 903C40, 700 803C40, 1200 903D40 803D40");
    assert_int_equal(host_instances(&host), 1);
    host_end(&host);
}

static void echoes_play_out_when_the_input_ends_in_a_pause(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "input.delay(1beat) + march.loop()", CLOCKED);
    host_play(&host, 0, "903C40 803C40");
    tuile_engine_end_inputs(host.engine, HOST_EPOCH);
    host_wait(&host, 0);
    host_wait(&host, 9000 * MS);
    assert_sent(&host, "500 903C40 803C40");
    assert_int_equal(host.deadline, TUILE_FINISHED);
    host_end(&host);
}

static void a_rhythm_is_in_phase_wherever_the_song_starts(void **state)
{
    (void)state;
    static const double strokes[] = {0, 1.5, 3, 5, 6};
    static const char *const programs[] = {
        "son_clave.loop()", "(input + son_clave.loop()).wrap_keys(0, 127)",
        "son_clave.loop().strum(1ms)",
        "input.scenes(program(0), x => x, program(1), x => son_clave.loop())"};
    for (size_t i = 0; i < sizeof programs / sizeof *programs; i++) {
        Host host;
        host_begin(&host, programs[i], HOSTED);
        host_play(&host, 0, "C001");
        uint64_t seed = i;
        for (int64_t time = SECONDS; time < 200 * SECONDS; time += 5 * SECONDS) {
            const double beat = random_below(&seed, 4000) / 4.0;
            const size_t first = host.count;
            host_follow(&host, time, song_at(beat, true));
            host_wait(&host, time + 3999 * MS);
            size_t count = 0;
            for (const MidiEvent *event = host.sent + first; event < host.sent + host.count;
                 event++) {
                const double at =
                    fmod(beat + round((double)(event->time - time) / (5 * MS)) / 100, 8);
                for (size_t k = 0; midi_is_note_on(event) && k < 5; k++) {
                    count += at == strokes[k];
                }
            }
            assert_int_equal(count, 5);
            host_follow(&host, time + 4000 * MS, song_at(beat + 8, false));
        }
        host_end(&host);
    }
}

static void cues_and_the_status_follow_the_metre_of_the_song(void **state)
{
    (void)state;
    Host host;
    host_begin(&host,
               "input.when(pedal(80), x => note(c2, 0), on: 1bar) + "
               "input.when(pedal(81), x => note(d2, 0), on: 2 bars)",
               HOSTED);
    host_follow(&host, 0, song_at(0, true));
    host_wait(&host, 2500 * MS);
    assert_int_equal(host_status(&host).bar_number, 2);
    TuileTransport in_three = song_at(8, true);
    in_three.bar = 3;
    host_follow(&host, 4000 * MS, in_three);
    host_play(&host, 4100 * MS, "B0507F B0517F");
    host_wait(&host, 7600 * MS);
    assert_sent(&host, "5500 902464 802440, 7000 902664 802640");
    const TuileStatus status = host_status(&host);
    assert_float_equal(status.bar, 3, 0);
    assert_float_equal(status.bar_line, 14, 0);
    assert_int_equal(status.bar_number, 5);

    // A host compiles the click again for the new metre.
    host.options.metre = "3/4";
    host_reload(&host, 7600 * MS, "click.loop().keys(76, 76)");
    host_wait(&host, 10000 * MS);
    assert_sent(&host, "8500 994C7F, 8625 894C40, 10000 994C7F");
    host_end(&host);
}

static void a_program_that_is_swapped_in_for_the_metre_keeps_its_place(void **state)
{
    (void)state;
    static const char text[] = "notes(\"c4 d4 e4 f4\", step: 1bar)";
    Host host;
    host_begin(&host, text, HOSTED);
    host_follow(&host, 0,
                (TuileTransport){0, true, 120, true, 3500 * MS, 7, .bar = 3, .bar_line = 6});
    host.options.metre = "3/4";
    host_reload(&host, 10 * MS, text);
    host_wait(&host, 9000 * MS);
    assert_sent(&host, "1000 904164, 2500 804140");
    host_end(&host);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_arpeggio_plays_and_ends_before_start_and_after_stop),
        cmocka_unit_test(a_pause_plays_as_the_song_would_and_leaves_no_burst),
        cmocka_unit_test(echoes_follow_the_tempo_of_a_host_that_is_stopped),
        cmocka_unit_test(the_song_is_silent_in_a_pause_and_goes_on_in_phase),
        cmocka_unit_test(what_is_held_in_a_pause_is_followed_into_the_song),
        cmocka_unit_test(a_pause_stays_in_its_section_however_long_it_is),
        cmocka_unit_test(what_the_player_sets_in_a_pause_holds_after_it),
        cmocka_unit_test(a_pause_does_not_open_the_program_again),
        cmocka_unit_test(a_reload_in_a_pause_is_heard_at_once),
        cmocka_unit_test(echoes_play_out_when_the_input_ends_in_a_pause),
        cmocka_unit_test(a_rhythm_is_in_phase_wherever_the_song_starts),
        cmocka_unit_test(cues_and_the_status_follow_the_metre_of_the_song),
        cmocka_unit_test(a_program_that_is_swapped_in_for_the_metre_keeps_its_place),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
