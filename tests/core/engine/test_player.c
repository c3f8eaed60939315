// The player at a steady tempo: time, starts and ends, reloading, panic and devices.
#include "tests/core/engine/gig.h"

#include "midi/ports/jack/frames.h"

#define PLAIN ((PlayerOptions){.start = START_NOW})

static void thru_is_at_once_and_then_it_sleeps(void **state)
{
    (void)state;
    Gig gig;
    gig_begin(&gig, "input.transpose(12)", PLAIN);
    gig_play(&gig, 7 * MS + 1, "903C40");
    assert_int_equal(gig.sent[0].time, 7 * MS + 1);
    gig_play(&gig, 7 * MS + 1, "803C00 F8");
    assert_int_equal(gig.sent[2].status, MIDI_CLOCK);
    assert_sent(&gig, "7 904840 804800");
    assert_int_equal(gig.deadline, TIME_FAR);
    gig_end(&gig);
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
        Gig gig;
        gig_begin(&gig, cases[i].text, PLAIN);
        for (int64_t n = 0; n < 5000; n++) {
            gig_play(&gig, frame_time(&clock, n * 1009), n % 2 ? "803C40" : "903C40");
        }
        gig_wait(&gig, gig.now + SECONDS);
        assert_int_equal(gig.count, 5000);
        for (int64_t n = 0; n < 5000; n++) {
            assert_int_equal(frame_at(&clock, gig.sent[n].time) - n * 1009, cases[i].frames);
        }
        gig_end(&gig);
    }
}

static void a_day_at_an_odd_tempo_does_not_drift(void **state)
{
    (void)state;
    Gig gig;
    gig_begin(&gig, "(note(c4, 1beat) % rest(132 beats)).loop()", (PlayerOptions){.bpm = {133, 1}});
    gig_wait(&gig, SECONDS * 3600 * 24);
    assert_int_equal(gig.count, 2 * 24 * 60 + 1);
    assert_int_equal(gig.sent[gig.count - 1].time, SECONDS * 3600 * 24);
    assert_in_range(gig.wake_ups, 1, gig.count);
    gig_end(&gig);
}

static void it_ends_with_its_program_its_input_or_its_length(void **state)
{
    (void)state;
    Gig gig;
    gig_begin(&gig, "input.take(1s)", PLAIN);
    gig_play(&gig, 900 * MS, "903C40");
    gig_play(&gig, 1500 * MS, "903E40 803C40");
    assert_sent(&gig, "900 903C40, 1500 803C40");
    assert_int_equal(gig.deadline, PLAYER_FINISHED);
    gig_end(&gig);

    gig_begin(&gig, "input.delay(1s)", PLAIN);
    gig_play(&gig, 0, "903C40");
    gig_wait(&gig, 100 * MS);
    player_end_inputs(gig.player, GIG_EPOCH + gig.now);
    gig_wait(&gig, 60 * SECONDS);
    assert_sent(&gig, "1000 903C40, 1100 803C40");
    assert_in_range(gig.now, 1100 * MS, 1101 * MS);
    gig_end(&gig);

    // The length is in beats, and the program in seconds.
    const Duration length = {RATIO_ONE, UNIT_BARS};
    gig_begin(&gig, "note(c4, 2 beats).loop() + input.delay(1ms)",
              (PlayerOptions){.bpm = {133, 1}, .length = &length});
    gig_play(&gig, 0, "B0407F");
    gig_wait(&gig, 60 * SECONDS);
    assert_sent(&gig, "0 903C64, 1 B0407F, 902 803C40 903C64, 1805 803C40 B04000");
    gig_end(&gig);
}

static void time_can_wait_for_the_first_note(void **state)
{
    (void)state;
    Gig gig;
    gig_begin(&gig, "input + note(c2, 1beat)", (PlayerOptions){.start = START_FIRST_NOTE});
    gig_play(&gig, 1000 * MS, "C005 FA");
    gig_play(&gig, 3000 * MS, "903C40");
    gig_wait(&gig, 9000 * MS);
    assert_sent(&gig, "1000 FA, 3000 C005 903C40 902464, 3500 802440");
    gig_end(&gig);
}

static void what_is_held_at_a_reload_ends_where_it_began(void **state)
{
    (void)state;
    Gig gig;
    gig_begin(&gig, "input.transpose(1) + input.to(channel: 2).delay(1s)", PLAIN);
    gig_play(&gig, 100 * MS, "903C40 B0407F");
    gig_reload(&gig, 200 * MS, "input.transpose(2).to(channel: 3).delay(1/2 beat)");
    gig_play(&gig, 300 * MS, "A03C10 903E40");
    gig_play(&gig, 400 * MS, "803C40 803E40");
    gig_play(&gig, 500 * MS, "B04000");
    assert_int_equal(gig.acts, 2);
    gig_wait(&gig, 2000 * MS);
    assert_sent(&gig, "100 903D40 B0407F, 300 A03D10, 400 803D40, 500 B04000, 550 924040, "
                      "650 824040, 750 B24000, 1100 913C40 B1407F, 1300 A13C10, 1400 813C40, "
                      "1500 B14000");
    assert_int_equal(gig.acts, 1);
    gig_end(&gig);
}

static void a_reload_keeps_the_bar_the_scene_and_the_knobs(void **state)
{
    (void)state;
    Gig gig;
    gig_begin(&gig, "notes(\"c4 d4 e4 f4\").loop()", PLAIN);
    gig_wait(&gig, 4400 * MS);
    gig.read = gig.count;
    gig_reload(&gig, 4500 * MS, "notes(\"c5 d5 e5 f5\").loop() + rest(1ms)");
    gig_reload(&gig, 5200 * MS, "notes(\"c6 d6 e6 f6\").loop()");
    gig_wait(&gig, 6000 * MS);
    assert_sent(&gig, "4500 803C40 904A64, 5000 804A40 904C64, 5500 804C40 905964, "
                      "6000 805940 905464");
    gig_end(&gig);

    gig_begin(&gig, "input.scenes(program(0), x => x, program(1), x => x.transpose(1))", PLAIN);
    gig_play(&gig, 100 * MS, "C001");
    gig_reload(&gig, 2500 * MS,
               "input.scenes(program(0), x => x, program(1), x => x.transpose(2))");
    gig_play(&gig, 2600 * MS, "903C40");
    assert_sent(&gig, "2600 903E40");
    assert_int_equal(player_status(gig.player).scene, 1);
    gig_end(&gig);

    gig_begin(&gig, "input.transpose(cc(20, 0, 12))", PLAIN);
    gig_play(&gig, 100 * MS, "B0147F B00750");
    gig.read = gig.count;
    gig_reload(&gig, 2500 * MS, "input.transpose(cc(20, 0, 24))");
    gig_play(&gig, 2600 * MS, "903C40");
    assert_sent(&gig, "2500 B0147F, 2600 905440");
    gig_end(&gig);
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
        Gig gig;
        gig_begin(&gig, cases[i].text, PLAIN);
        gig_play(&gig, 100 * MS, cases[i].moves[0]);
        gig_play(&gig, 200 * MS, cases[i].moves[1]);
        gig_play(&gig, 300 * MS, "903C40 803C40");
        assert_int_equal(gig.sent[gig.count - 1].data1, 0x48);
        gig_reload(&gig, 2500 * MS, cases[i].text);
        gig.read = gig.count;
        gig_play(&gig, 2600 * MS, "903C40");
        assert_sent(&gig, "2600 904840");
        gig_end(&gig);
    }

    // A pedal that went with its device is up.
    Gig gig;
    gig_begin(&gig, "input", PLAIN);
    gig_play(&gig, 100 * MS, "B0437F");
    gig_call(&gig, 200 * MS, player_lose_input, 0);
    gig_reload(&gig, 300 * MS, "input.transpose(cc(67, 0, 12))");
    gig.read = gig.count;
    gig_play(&gig, 400 * MS, "903C40");
    assert_sent(&gig, "400 903C40");
    gig_end(&gig);
}

static void old_programs_do_not_pile_up(void **state)
{
    (void)state;
    Gig gig;
    gig_begin(&gig, "input", PLAIN);
    for (int key = 0; key < ACT_LIMIT + 8; key++) {
        gig_event(&gig,
                  (MidiEvent){key * MS, .status = MIDI_NOTE_ON, .data1 = (uint8_t)key, .data2 = 1});
        gig_reload(&gig, key * MS + 1, "input");
    }
    assert_int_equal(gig.acts, ACT_LIMIT);
    assert_int_equal(player_status(gig.player).held, ACT_LIMIT - 1);
    gig_end(&gig);
}

static void panic_silences_everything_and_plays_on(void **state)
{
    (void)state;
    Gig gig;
    const PlayerOptions options = {.panic = {NULL, 1 << 15, MIDI_NOTE_ON, 0x6C}, .panic_inputs = 2};
    gig_begin(&gig, "input.echo(1s)", options);
    gig_play(&gig, 0, "903C40 B0407F 9F6C40");
    gig_play(&gig, 10 * MS, "1:906C40");
    assert_int_equal(player_status(gig.player).held, 3);
    gig.read = gig.count;
    gig_play(&gig, 20 * MS, "1:9F6C40 8F6C40");
    static const bool nothing[sizeof gig.down];
    assert_memory_equal(gig.down, nothing, sizeof nothing);
    size_t controls[MIDI_KEYS] = {0};
    for (; gig.read < gig.count; gig.read++) {
        controls[gig.sent[gig.read].data1] += (gig.sent[gig.read].status & 0xF0) == MIDI_CONTROL;
    }
    assert_int_equal(controls[CC_NOTES_OFF], GIG_OUTPUTS * MIDI_CHANNELS);
    assert_int_equal(controls[CC_SOSTENUTO], GIG_OUTPUTS * MIDI_CHANNELS);
    assert_int_equal(gig.heard, 2 * 4); // A recording gets the releases too.
    gig_play(&gig, 9000 * MS, "903E40");
    assert_sent(&gig, "9000 903E40");
    gig_end(&gig);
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
        Gig gig;
        gig_begin(&gig, programs[i], PLAIN);
        gig_play(&gig, 100 * MS, "903C40");
        gig_play(&gig, 200 * MS, "803C40");
        player_ask_panic(gig.player);
        gig_wait(&gig, 300 * MS);
        const size_t before = gig.count;
        gig_play(&gig, 2400 * MS, "903E40");
        gig_play(&gig, 2500 * MS, "803E40");
        gig_wait(&gig, 60 * SECONDS);
        assert_int_equal(gig.count - before, 2);
        assert_int_equal(gig.sent[before].data1, 0x3E);
        gig_end(&gig);
    }
}

static void one_press_of_a_pedal_is_one_panic(void **state)
{
    (void)state;
    Gig gig;
    gig_begin(&gig, "input",
              (PlayerOptions){.panic = {NULL, 1, MIDI_CONTROL, CC_SOFT}, .panic_inputs = 1});
    gig_play(&gig, 0, "B04320 B04341");
    const size_t sweep = gig.read = gig.count;
    assert_true(sweep > 0);
    gig_play(&gig, 10 * MS, "B04360 B0437F 903C40 B04360 B04300");
    assert_sent(&gig, "10 903C40");
    gig_play(&gig, 20 * MS, "803C40 B0437F B0437F"); // Some buttons only ever send one value.
    assert_int_equal(gig.count, 2 + 3 * sweep);
    gig_end(&gig);
}

static void devices_go_and_return(void **state)
{
    (void)state;
    Gig gig;
    gig_begin(&gig, "input.from(\"in\") + input.from(\"pads\").to(\"drums\")", PLAIN);
    gig_play(&gig, 0, "903C40");
    gig_play(&gig, 0, "1:C905 B00001 C007 B0407F E00050 902440");
    gig.read = gig.count;
    gig_call(&gig, 100 * MS, player_resend, 1);
    assert_sent(&gig, "100 1:B00001 1:C905 1:C007 1:B0407F 1:E00050");
    gig_call(&gig, 200 * MS, player_lose_input, 1);
    assert_sent(&gig, "200 1:802440 1:B04000 1:E00040");
    assert_int_equal(player_status(gig.player).held, 1);
    gig_end(&gig);
}

static void losses_and_lateness_are_counted_across_reloads(void **state)
{
    (void)state;
    Gig gig;
    gig_begin(&gig, "input.transpose(100) + input.delay(1s)", PLAIN);
    gig_play(&gig, 0, "903C40 803C40");
    gig_reload(&gig, 10 * MS, "input.transpose(100)");
    gig_play(&gig, 20 * MS, "903C40");
    gig.now = 1013 * MS;
    gig.deadline = TIME_FAR;
    gig_wait(&gig, gig.now);
    assert_int_equal(gig.acts, 1);
    assert_int_equal(player_status(gig.player).losses.counts[LOST_TO_RANGE], 2);
    assert_int_equal(player_status(gig.player).late, 2);
    gig_end(&gig);
}

static void do_anything(Gig *gig, uint64_t *seed)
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
    const int64_t time = gig->now + random_below(seed, 4) * (int64_t)random_below(seed, 20000000);
    const int choice = random_below(seed, 100);
    if (choice < 2) {
        gig_reload(gig, time, programs[random_below(seed, sizeof programs / sizeof *programs)]);
    } else if (choice < 4) {
        gig_call(gig, time, choice == 2 ? player_lose_input : player_resend, 0);
    } else if (choice == 4) {
        player_ask_panic(gig->player);
    } else {
        gig_play(gig, time, messages[random_below(seed, sizeof messages / sizeof *messages)]);
    }
}

// The gig itself checks that time never goes back, nothing is allocated, and nothing stays down.
static void nothing_sticks_whatever_happens(void **state)
{
    (void)state;
    for (uint64_t round = 0; round < 12; round++) {
        uint64_t seed = round;
        const StartRule start = (StartRule)(round % 3);
        const bool follows = start == START_CLOCK || (start == START_NOW && round % 2);
        Gig gig;
        gig_begin(&gig, "input.echo(1/3 beat)",
                  (PlayerOptions){.start = start,
                                  .sync = follows ? SYNC_CLOCK : SYNC_NONE,
                                  .stays = true,
                                  .clock_outputs = round / 3});
        for (int i = 0; i < 1000; i++) {
            do_anything(&gig, &seed);
        }
        assert_true(gig.count > 300);
        gig_end(&gig);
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
        cmocka_unit_test(losses_and_lateness_are_counted_across_reloads),
        cmocka_unit_test(nothing_sticks_whatever_happens),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
