// The engine at a steady tempo: time, starts and ends, reloading, panic and devices.
#include "tests/core/engine/host.h"

#include "core/engine/engine.h"
#include "midi/ports/jack/frames.h"

#include <stdio.h>

#define PLAIN ((HostOptions){.start = TUILE_START_NOW})

static void thru_is_at_once_and_then_it_sleeps(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "input.transpose(12)", PLAIN);
    host_play(&host, 7 * MS + 1, "903C40");
    assert_int_equal(host.sent[0].time, 7 * MS + 1);
    host_play(&host, 7 * MS + 1, "803C00 F8");
    assert_int_equal(host.sent[2].status, MIDI_CLOCK);
    assert_sent(&host, "7 904840 804800");
    assert_int_equal(host.deadline, TUILE_NO_DEADLINE);
    host_end(&host);
}

// 125 ms is 5,512.5 frames at 44.1 kHz, and must not waver between the two.
static void a_delay_is_the_same_number_of_frames_every_time(void **state)
{
    (void)state;
    const struct {
        const char *text;
        int64_t rate;
        int64_t frames;
    } cases[] = {{"input.delay(125ms)", 48000, 6000},
                 {"input.delay(125ms)", 44100, 5513},
                 {"input.delay(1/4 beat)", 44100, 5513}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const FrameClock clock = {.rate = cases[i].rate};
        Host host;
        host_begin(&host, cases[i].text, PLAIN);
        for (int64_t n = 0; n < 5000; n++) {
            host_play(&host, frame_time(&clock, n * 1009), n % 2 ? "803C40" : "903C40");
        }
        host_wait(&host, host.now + SECONDS);
        assert_int_equal(host.count, 5000);
        for (int64_t n = 0; n < 5000; n++) {
            assert_int_equal(frame_at(&clock, host.sent[n].time) - n * 1009, cases[i].frames);
        }
        host_end(&host);
    }
}

static void a_day_at_an_odd_tempo_does_not_drift(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "(note(c4, 1beat) % rest(132 beats)).loop()", (HostOptions){.bpm = "133"});
    host_wait(&host, SECONDS * 3600 * 24);
    assert_int_equal(host.count, 2 * 24 * 60 + 1);
    assert_int_equal(host.sent[host.count - 1].time, SECONDS * 3600 * 24);
    assert_in_range(host.wake_ups, 1, host.count);
    host_end(&host);
}

static void it_ends_with_its_program_its_input_or_its_length(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "input.take(1s)", PLAIN);
    host_play(&host, 900 * MS, "903C40");
    host_play(&host, 1500 * MS, "903E40 803C40");
    assert_sent(&host, "900 903C40, 1500 803C40");
    assert_int_equal(host.deadline, TUILE_FINISHED);
    host_end(&host);

    host_begin(&host, "input.delay(1s)", PLAIN);
    host_play(&host, 0, "903C40");
    host_wait(&host, 100 * MS);
    tuile_engine_end_inputs(host.engine, HOST_EPOCH + host.now);
    host_wait(&host, 60 * SECONDS);
    assert_sent(&host, "1000 903C40, 1100 803C40");
    assert_in_range(host.now, 1100 * MS, 1101 * MS);
    host_end(&host);

    // The length is in beats, and the program in seconds.
    host_begin(&host, "note(c4, 2 beats).loop() + input.delay(1ms)",
               (HostOptions){.bpm = "133", .length = "1bar"});
    host_play(&host, 0, "B0407F");
    host_wait(&host, 60 * SECONDS);
    assert_sent(&host, "0 903C64, 1 B0407F, 902 803C40 903C64, 1805 803C40 B04000");
    host_end(&host);
}

static void time_can_wait_for_the_first_note(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "input + note(c2, 1beat)", (HostOptions){.start = TUILE_START_FIRST_NOTE});
    host_play(&host, 1000 * MS, "C005 FA");
    host_play(&host, 3000 * MS, "903C40");
    host_wait(&host, 9000 * MS);
    assert_sent(&host, "1000 FA, 3000 C005 903C40 902464, 3500 802440");
    host_end(&host);
}

static void what_is_held_at_a_reload_ends_where_it_began(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "input.transpose(1) + input.to(channel: 2).delay(1s)", PLAIN);
    host_play(&host, 100 * MS, "903C40 B0407F");
    host_reload(&host, 200 * MS, "input.transpose(2).to(channel: 3).delay(1/2 beat)");
    host_play(&host, 300 * MS, "A03C10 903E40");
    host_play(&host, 400 * MS, "803C40 803E40");
    host_play(&host, 500 * MS, "B04000");
    assert_int_equal(host_instances(&host), 2);
    host_wait(&host, 2000 * MS);
    assert_sent(&host,
                "100 903D40 B0407F, 300 A03D10, 400 803D40, 450 B2407F, 500 B04000, 550 924040, "
                "650 824040, 750 B24000, 1100 913C40 B1407F, 1300 A13C10, 1400 813C40, "
                "1500 B14000");
    assert_int_equal(host_instances(&host), 1);
    host_end(&host);
}

static void a_reload_keeps_the_bar_the_scene_and_the_knobs(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "notes(\"c4 d4 e4 f4\").loop()", PLAIN);
    host_wait(&host, 4400 * MS);
    host.read = host.count;
    host_reload(&host, 4500 * MS, "notes(\"c5 d5 e5 f5\").loop() + rest(1ms)");
    host_reload(&host, 5200 * MS, "notes(\"c6 d6 e6 f6\").loop()");
    host_wait(&host, 6000 * MS);
    assert_sent(&host, "4500 803C40 904A64, 5000 804A40 904C64, 5500 804C40 905964, "
                       "6000 805940 905464");
    host_end(&host);

    host_begin(&host, "input.scenes(program(0), x => x, program(1), x => x.transpose(1))", PLAIN);
    host_play(&host, 100 * MS, "C001");
    host_reload(&host, 2500 * MS,
                "input.scenes(program(0), x => x, program(1), x => x.transpose(2))");
    host_play(&host, 2600 * MS, "903C40");
    assert_sent(&host, "2600 903E40");
    assert_int_equal(tuile_engine_scene(host.engine, 0), 1);
    host_end(&host);

    host_begin(&host, "input.transpose(cc(20, 0, 12))", PLAIN);
    host_play(&host, 100 * MS, "B0147F B00750");
    host.read = host.count;
    host_reload(&host, 2500 * MS, "input.transpose(cc(20, 0, 24))");
    host_play(&host, 2600 * MS, "903C40");
    assert_sent(&host, "2600 905440");
    host_end(&host);
}

static void a_reload_gives_each_knob_the_last_value_that_it_heard(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        const char *moves[2];
    } cases[] = {
        {"input.transpose(cc(20, 0, 12))", {"1:B01400", "B0147F"}},
        {"input.transpose(cc(20, 0, 12, channel: 1))", {"B0147F", "B11400"}},
        {"input.transpose(cc(20, 0, 5, channel: 2)).transpose(cc(20, 7, 0))", {"B1147F", "B01400"}},
        {"input.transpose(cc(67, 0, 12))", {"B04310", "B0437F"}},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        Host host;
        host_begin(&host, cases[i].text, PLAIN);
        host_play(&host, 100 * MS, cases[i].moves[0]);
        host_play(&host, 200 * MS, cases[i].moves[1]);
        host_play(&host, 300 * MS, "903C40 803C40");
        assert_int_equal(host.sent[host.count - 1].data1, 0x48);
        host_reload(&host, 2500 * MS, cases[i].text);
        host.read = host.count;
        host_play(&host, 2600 * MS, "903C40");
        assert_sent(&host, "2600 904840");
        host_end(&host);
    }

    // A pedal that went with its device is up.
    Host host;
    host_begin(&host, "input", PLAIN);
    host_play(&host, 100 * MS, "B0437F");
    host_call(&host, 200 * MS, tuile_engine_lose_input, 0);
    host_reload(&host, 300 * MS, "input.transpose(cc(67, 0, 12))");
    host.read = host.count;
    host_play(&host, 400 * MS, "903C40");
    assert_sent(&host, "400 903C40");
    host_end(&host);
}

static void old_programs_do_not_pile_up(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "input", PLAIN);
    for (int key = 0; key < INSTANCE_LIMIT + 8; key++) {
        char on[8];
        snprintf(on, sizeof on, "90%02X01", (uint8_t)key);
        host_play(&host, key * MS, on);
        host_reload(&host, key * MS + 1, "input");
    }
    assert_int_equal(host_instances(&host), INSTANCE_LIMIT);
    assert_int_equal(host_status(&host).held, INSTANCE_LIMIT - 1);
    host_end(&host);
}

static void panic_silences_everything_and_plays_on(void **state)
{
    (void)state;
    Host host;
    const HostOptions options = {.panic = "key(c8, channel: 16, port: \"pads\")"};
    host_begin(&host, "input.echo(1s)", options);
    host_play(&host, 0, "903C40 B0407F 9F6C40");
    host_play(&host, 10 * MS, "1:906C40");
    assert_int_equal(host_status(&host).held, 3);
    host.read = host.count;
    host_play(&host, 20 * MS, "1:9F6C40 8F6C40");
    static const bool nothing[sizeof host.down];
    assert_memory_equal(host.down, nothing, sizeof nothing);
    size_t controls[MIDI_KEYS] = {0};
    for (; host.read < host.count; host.read++) {
        controls[host.sent[host.read].data1] +=
            (host.sent[host.read].status & 0xF0) == MIDI_CONTROL;
    }
    assert_int_equal(controls[CC_NOTES_OFF], HOST_OUTPUTS * MIDI_CHANNELS);
    assert_int_equal(controls[CC_SOSTENUTO], HOST_OUTPUTS * MIDI_CHANNELS);
    assert_int_equal(host.heard, 2 * 4); // A recording gets the releases too.
    host_play(&host, 9000 * MS, "903E40");
    assert_sent(&host, "9000 903E40");
    host_end(&host);
}

static void panic_also_forgets_what_has_not_begun_to_sound(void **state)
{
    (void)state;
    static const char *const programs[] = {
        "input.delay(2bars)",
        "input.every(1bar, x => x.delay(1bar))",
        "input.every(1bar, x => x.reverse().delay(2bars))",
        "input.every(1bar, x => x.reverse().delay(1bar))",
        "input.wrap_keys(c4, c5).delay(2bars)",
        "input.delay(2bars).wrap_keys(c4, c5)",
    };
    for (size_t i = 0; i < sizeof programs / sizeof *programs; i++) {
        Host host;
        host_begin(&host, programs[i], PLAIN);
        host_play(&host, 100 * MS, "903C40");
        host_play(&host, 200 * MS, "803C40");
        tuile_engine_panic(host.engine);
        host_wait(&host, 300 * MS);
        const size_t before = host.count;
        host_play(&host, 2400 * MS, "903E40");
        host_play(&host, 2500 * MS, "803E40");
        host_wait(&host, 60 * SECONDS);
        assert_int_equal(host.count - before, 2);
        assert_int_equal(host.sent[before].data1, 0x3E);
        host_end(&host);
    }
}

static void one_press_of_a_pedal_is_one_panic(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "input", (HostOptions){.panic = "pedal(67)"});
    host_play(&host, 0, "B04320 B04341");
    const size_t sweep = host.read = host.count;
    assert_true(sweep > 0);
    host_play(&host, 10 * MS, "B04360 B0437F 903C40 B04360 B04300");
    assert_sent(&host, "10 903C40");
    host_play(&host, 20 * MS, "803C40 B0437F B0437F"); // Some buttons only ever send one value.
    assert_int_equal(host.count, 2 + 3 * sweep);
    host_end(&host);
}

static void devices_go_and_return(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "input.from(\"in\") + input.from(\"pads\").to(\"drums\")", PLAIN);
    host_play(&host, 0, "903C40");
    host_play(&host, 0, "1:C905 B00001 C007 B0407F E00050 902440");
    host.read = host.count;
    host_call(&host, 100 * MS, tuile_engine_resend, 1);
    assert_sent(&host, "100 1:C905 1:B00001 1:C007 1:B0407F 1:E00050");
    host_call(&host, 200 * MS, tuile_engine_lose_input, 1);
    assert_sent(&host, "200 1:802440 1:B04000 1:E00040");
    assert_int_equal(host_status(&host).held, 1);
    host_end(&host);
}

static void losses_are_counted_across_reloads(void **state)
{
    (void)state;
    Host host;
    host_begin(&host, "input.transpose(100) + input.delay(1s)", PLAIN);
    host_play(&host, 0, "903C40 803C40");
    host_reload(&host, 10 * MS, "input.transpose(100)");
    host_play(&host, 20 * MS, "903C40");
    host_wait(&host, 1013 * MS);
    assert_int_equal(host_instances(&host), 1);
    assert_int_equal(host_status(&host).lost, 2);
    assert_true(tuile_engine_collect(host.engine));
    tuile_engine_tell_losses(host.engine, TUILE_NEW_LOSSES);
    assert_false(tuile_engine_collect(host.engine));
    tuile_engine_tell_losses(host.engine, TUILE_NEW_LOSSES);
    assert_string_equal(host.said, "2 notes were dropped, for a pitch outside 0 to 127\n");
    host_end(&host);
}

static void do_anything(Host *host, uint64_t *seed)
{
    static const char *const programs[] = {
        "input",
        "input.echo(130ms) + tumbao.loop().to(\"drums\")",
        "input.every(1beat, x => x.reverse().delay(1beat))",
        "input + input.when(pedal(67), x => x.take(1beat).loop(), until: pedal(66), on: 1beat)",
        "input.scenes(program(0), x => x.canon(1beat, 0, 7), program(1), x => x.arp())",
    };
    static const char *const messages[] = {
        "903C40",   "803C40", "903C70", "903C00", "904340", "804340", "1:903C40",
        "1:803C40", "B0407F", "B04000", "E00050", "E00040", "B0437F", "B04300",
        "B0427F",   "C000",   "C001",   "F8",     "F8",     "F8",     "F8",
        "FA F8",    "FB F8",  "FC",     "F21000", "A03C20", "B07B00"};
    const int64_t time = host->now + random_below(seed, 4) * (int64_t)random_below(seed, 20000000);
    const int choice = random_below(seed, 100);
    if (choice < 2) {
        host_reload(host, time, programs[random_below(seed, sizeof programs / sizeof *programs)]);
    } else if (choice < 4) {
        host_call(host, time, choice == 2 ? tuile_engine_lose_input : tuile_engine_resend, 0);
    } else if (choice == 4) {
        tuile_engine_panic(host->engine);
    } else {
        host_play(host, time, messages[random_below(seed, sizeof messages / sizeof *messages)]);
    }
}

// The host itself checks that time never goes back, nothing is allocated, and nothing stays down.
static void nothing_sticks_whatever_happens(void **state)
{
    (void)state;
    for (uint64_t round = 0; round < 12; round++) {
        uint64_t seed = round;
        const TuileStart start = (TuileStart)(round % 3);
        const bool follows = start == TUILE_START_CLOCK || (start == TUILE_START_NOW && round % 2);
        Host host;
        host_begin(&host, "input.echo(1/3 beat)",
                   (HostOptions){.start = start,
                                 .sync = follows ? TUILE_SYNC_CLOCK : TUILE_SYNC_NONE,
                                 .stays = true,
                                 .clock_outputs = round / 3});
        for (int i = 0; i < 1000; i++) {
            do_anything(&host, &seed);
        }
        assert_true(host.count > 300);
        host_end(&host);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(thru_is_at_once_and_then_it_sleeps),
        cmocka_unit_test(a_delay_is_the_same_number_of_frames_every_time),
        cmocka_unit_test(a_day_at_an_odd_tempo_does_not_drift),
        cmocka_unit_test(it_ends_with_its_program_its_input_or_its_length),
        cmocka_unit_test(time_can_wait_for_the_first_note),
        cmocka_unit_test(what_is_held_at_a_reload_ends_where_it_began),
        cmocka_unit_test(a_reload_keeps_the_bar_the_scene_and_the_knobs),
        cmocka_unit_test(a_reload_gives_each_knob_the_last_value_that_it_heard),
        cmocka_unit_test(old_programs_do_not_pile_up),
        cmocka_unit_test(panic_silences_everything_and_plays_on),
        cmocka_unit_test(panic_also_forgets_what_has_not_begun_to_sound),
        cmocka_unit_test(one_press_of_a_pedal_is_one_panic),
        cmocka_unit_test(devices_go_and_return),
        cmocka_unit_test(losses_are_counted_across_reloads),
        cmocka_unit_test(nothing_sticks_whatever_happens),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
