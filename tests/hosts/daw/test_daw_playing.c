// The effect against a song: its timing, its transport, its parameters, and what it leaves down.
#include "tests/hosts/daw/rig.h"

#include <math.h>
#include <stdio.h>

static const int64_t beat = 24000; // At the rig's usual rate and tempo.
static const char fifth[] = "input + input.delay(1beat).transpose(7)";

static void an_echo_is_exact_at_any_rate_and_block_size(void **state)
{
    (void)state;
    static const double rates[] = {8000, 44100, 48000, 88200, 192000};
    static const uint32_t blocks[] = {1, 17, 256, 8192, 0};
    for (size_t i = 0; i < 25; i++) {
        Rig *rig = rig_new("input.delay(1/4 beat)");
        rig->rate = rates[i / 5];
        rig->block = blocks[i % 5];
        rig->bpm = i % 2 ? 120 : 133.7;
        rig->rolling = i % 3 > 0;
        rig->offline = true;
        const long wait = lround(rig_frame_of(rig, 0.25));
        char expected[64];
        snprintf(expected, sizeof expected, "%ld:60 %ld:61 %ld:62", wait, 255 + wait, 1001 + wait);
        rig_note(rig, 0, 100, 60);
        rig_note(rig, 255, 100, 61);
        rig_note(rig, 1001, 100, 62);
        rig_play(rig, wait + 2000);
        assert_string_equal(rig_strikes(rig, 0), expected);
        assert_int_equal(rig_down(rig), 0);
        rig_free(rig);
    }
}

// Each strike of a loop of quarter notes, from `first` on, must be on the frame of its beat.
static void expect_beats(Rig *rig, int first, int last, int64_t offset)
{
    char expected[1024] = "";
    for (int i = first; i <= last; i++) {
        snprintf(expected + strlen(expected), 32, "%s%ld:%d", i > first ? " " : "",
                 (long)floor(rig_frame_of(rig, i) + 0.504), 60 + i % 5);
    }
    assert_string_equal(rig_strikes(rig, offset), expected);
}

static const char five_beats[] = "notes(\"c4 c#4 d4 d#4 e4\", step: 1beat).loop()";

static void a_rhythm_is_in_phase_wherever_playing_starts(void **state)
{
    (void)state;
    Rig *rig = rig_new(five_beats);
    rig->rate = 44100;
    rig->bpm = 97;
    rig->offline = true;
    rig_play(rig, 1000);
    for (int round = 0; round < 12; round++) {
        const int first = 1 + random_below(&rig->seed, 900);
        const int early = round % 2 ? 0 : random_below(&rig->seed, 5000);
        rig->position = llround(rig_frame_of(rig, first)) - early;
        rig->rolling = true;
        const int64_t offset = rig->clock - rig->position;
        rig_play(rig, llround(rig_frame_of(rig, 3.5)));
        expect_beats(rig, first, first + 3, offset);
        rig->rolling = round % 3 == 0; // Then the next is a seek.
        if (!rig->rolling) {
            rig_play(rig, 3000);
            assert_int_equal(rig_down(rig), 0);
        }
    }
    rig_free(rig);
}

static void a_change_of_tempo_inside_a_block_costs_no_frame(void **state)
{
    (void)state;
    for (int round = 0; round < 12; round++) {
        Rig *rig = rig_new(five_beats);
        rig->rate = round % 2 ? 44100 : 48000;
        rig->block = round % 3 ? 1024 : 0;
        rig->seed = (uint64_t)round;
        rig->new_bpm = 55 + 13.3 * round;
        rig->tempo_beat = round % 4 ? 3 : 2.75;
        rig->rolling = true;
        rig_play(rig, llround(rig_frame_of(rig, 8.5)));
        expect_beats(rig, 0, 8, 0);
        rig_free(rig);
    }
}

// Each bar line is rounded its own way, and the note on it is the first of its bar all the same.
static void a_note_on_a_bar_line_belongs_to_its_bar(void **state)
{
    (void)state;
    Rig *rig = rig_new("input.every(1bar, [x => x, x => x.transpose(12)]).arp(1beat, sync: true)");
    char expected[2048] = "";
    rig->rate = 44100;
    rig->bpm = 131;
    rig->rolling = rig->offline = true;
    for (int bar = 0; bar < 40; bar++) {
        const int64_t start = llround(rig_frame_of(rig, 4 * bar));
        rig_note(rig, start, llround(rig_frame_of(rig, 4 * bar + 1)) - start, 60);
        snprintf(expected + strlen(expected), 32, "%s%ld:%d", bar ? " " : "", (long)start,
                 60 + bar % 2 * 12);
    }
    rig_play(rig, llround(rig_frame_of(rig, 160)));
    assert_string_equal(rig_strikes(rig, 0), expected);
    rig_free(rig);
}

static void a_note_on_the_line_of_a_window_in_seconds_belongs_to_it(void **state)
{
    (void)state;
    Rig *rig = rig_new("input.every(350ms, [x => x, x => x.transpose(12)])");
    rig->rate = 22050;
    rig->rolling = true;
    for (int i = 0; i < 6; i++) {
        rig_note(rig, (i * 15435 + 1) / 2, 100, 60);
    }
    rig_play(rig, 44100);
    assert_string_equal(rig_strikes(rig, 0), "0:60 7718:72 15435:60 23153:72 30870:60 38588:72");
    rig_free(rig);
}

// The pass before still has a key down, and so rings on beside this one.
static void a_chord_is_whole_after_a_loop(void **state)
{
    (void)state;
    Rig *rig = rig_new("input.arp(1beat, \"down\", sync: true).delay(1/2 beat)");
    rig->rolling = true;
    rig_note(rig, 0, 1100, 40);
    rig_play(rig, 1000);
    rig->position = 4 * beat - 100;
    for (int key = 60; key < 68; key += 3) {
        rig_note(rig, 100, 2000, key);
    }
    rig_play(rig, beat);
    assert_string_equal(rig_strikes(rig, 0), "12000:40 13100:66");
    rig_free(rig);
}

static void a_loop_of_the_hosts_plays_the_same_each_time(void **state)
{
    (void)state;
    Rig *rig = rig_new(five_beats);
    rig->rolling = rig->offline = true;
    for (int round = 0; round < 40; round++) {
        rig->bpm = 120 + floor(round / 4.0); // Its ends are then not on frames.
        rig->position = llround(rig_frame_of(rig, 4));
        const int64_t offset = rig->clock - rig->position;
        rig_play(rig, llround(rig_frame_of(rig, 6)) - rig->position);
        expect_beats(rig, 4, 5, offset);
    }
    rig->rolling = false;
    rig_play(rig, 1);
    assert_int_equal(rig_down(rig), 0);
    rig_free(rig);
}

static void bars_follow_the_hosts_metre(void **state)
{
    (void)state;
    Rig *rig = rig_new("input.delay(1bar)");
    rig->offline = true;
    rig->beats = 3;
    rig->new_beats = 5;
    rig->metre_beat = 6;
    rig->rolling = true;
    rig_note(rig, 0, 100, 60);
    rig_note(rig, 5 * beat, 100, 61);
    rig_note(rig, 7 * beat, 100, 62);
    rig_play(rig, 13 * beat);
    assert_string_equal(rig_strikes(rig, 0), "72000:60 192000:61 288000:62");
    rig_free(rig);
}

static void seconds_and_beats_mix_at_the_hosts_tempo(void **state)
{
    (void)state;
    Rig *rig = rig_new("input.delay(1beat).delay(100ms)");
    rig->offline = true;
    rig->bpm = 60;
    rig_play(rig, 10);
    rig->rolling = true;
    rig_note(rig, 0, 100, 60);
    rig_play(rig, 60000);
    assert_string_equal(rig_strikes(rig, 10), "52800:60");
    rig_free(rig);
}

static void keys_echoes_and_arpeggios_play_while_it_is_stopped(void **state)
{
    (void)state;
    Rig *rig = rig_new(fifth);
    rig->offline = true;
    rig->bpm = 90;
    rig_note(rig, 500, 100, 60);
    rig_play(rig, 2 * beat);
    assert_string_equal(rig_strikes(rig, 500), "0:60 32000:67");
    assert_true(rig_run(rig, "input.arp(1/2 beat)"));
    const int64_t start = rig->clock;
    rig_note(rig, 0, 40000, 60);
    rig_note(rig, 0, 40000, 64);
    rig_play(rig, 3 * beat);
    assert_string_equal(rig_strikes(rig, start), "0:60 16000:64 32000:60");
    assert_int_equal(rig_down(rig), 0);
    rig_free(rig);
}

// A key, the pedal and the wheel are down, and so is the key's echo.
static Rig *in_full_cry(void)
{
    Rig *rig = rig_new(fifth);
    rig->rolling = true;
    rig_send(rig, 10, 0xB0, 64, 127);
    rig_send(rig, 10, 0xE0, 0, 100);
    rig_send(rig, 10, 0x90, 60, 100);
    rig_play(rig, beat + 100);
    assert_int_equal(rig_down(rig), 4);
    return rig;
}

static void let_go(Rig *rig)
{
    rig_send(rig, 10, 0x80, 60, 64);
    rig_send(rig, 10, 0xB0, 64, 0);
    rig_send(rig, 10, 0xE0, 0, 64);
}

static void stop_bypass_and_deactivation_leave_nothing_down(void **state)
{
    (void)state;
    for (int way = 0; way < 4; way++) {
        Rig *rig = in_full_cry();
        if (way == 0) {
            rig->rolling = false;
        } else if (way == 1) {
            rig_automate(rig, 0, DAW_BYPASS, 1);
        } else if (way == 2) {
            daw_interrupt(rig->daw);
        } else {
            assert_true(daw_start_over(rig->daw, "input"));
        }
        rig_play(rig, 1);
        assert_int_equal(rig_down(rig), 0);
        rig_strikes(rig, 0);
        rig_play(rig, 3 * beat);
        assert_string_equal(rig_strikes(rig, 0), "");
        assert_int_equal(rig_down(rig), 0);
        assert_string_equal(rig_answer(rig), "60");
        rig_free(rig);
    }
}

static void seeks_and_edits_leave_nothing_down(void **state)
{
    (void)state;
    static const char *const edits[] = {NULL, "input.transpose(3)", "input.from(\"keys\").arp()"};
    for (int way = 0; way < 3; way++) {
        Rig *rig = in_full_cry();
        rig->position += way == 0 ? 777777 : 0;
        assert_true(way == 0 || rig_run(rig, edits[way]));
        rig_play(rig, 1000);
        let_go(rig);
        rig_play(rig, 2 * beat);
        assert_int_equal(rig_down(rig), 0);
        rig_free(rig);
    }
}

static void bypass_passes_midi_and_keeps_the_phase(void **state)
{
    (void)state;
    Rig *rig = rig_new(five_beats);
    rig->rolling = true;
    rig_automate(rig, 100, DAW_BYPASS, 1);
    rig_send(rig, 200, 0x90, 40, 100);
    rig_automate(rig, 2 * beat + 100, DAW_BYPASS, 0);
    rig_play(rig, 2 * beat + 200);
    assert_int_equal(rig_down(rig), 0);
    rig_play(rig, beat);
    assert_string_equal(rig_strikes(rig, 0), "0:60 200:40 72000:63");
    rig_free(rig);
}

static void a_block_of_no_frames_loses_nothing(void **state)
{
    (void)state;
    Rig *rig = rig_new("input.transpose(slider(\"by\", 0, 12))");
    rig->telling = RIG_ONLY_NEWS;
    rig_send(rig, 0, 0x90, 60, 100);
    rig_automate(rig, 0, 0, 1);
    rig_play(rig, 0);
    rig_play(rig, 0);
    rig_play(rig, 100);
    assert_string_equal(rig_strikes(rig, 0), "0:72");
    rig_send(rig, 0, 0x80, 60, 64);
    rig_play(rig, 0);
    rig_play(rig, 100);
    assert_int_equal(rig_down(rig), 0);

    assert_true(rig_run(rig, five_beats));
    rig->rolling = true;
    rig_play(rig, 0);
    rig_play(rig, beat + 1);
    assert_string_equal(rig_strikes(rig, 200), "0:60 24000:61");

    // More than can wait, with the release in the middle.
    assert_true(daw_start_over(rig->daw, "input"));
    rig_send(rig, 0, 0x90, 60, 100);
    rig_play(rig, 100);
    for (int i = 0; i < 2000; i++) {
        rig_send(rig, 0, i == 1000 ? 0x80 : 0xB0, i == 1000 ? 60 : 1, i % 128);
    }
    rig_play(rig, 0);
    rig_play(rig, 100);
    assert_int_equal(rig_down(rig), 0);
    rig_free(rig);
}

static void a_full_buffer_loses_no_release(void **state)
{
    (void)state;
    Rig *rig = rig_new("input");
    for (int key = 0; key < 100; key++) {
        rig_note(rig, key, 1000 - key, key);
    }
    rig->room = 60;
    rig_play(rig, 512);
    assert_int_equal(rig_down(rig), 60);
    rig->room = 7;
    rig_play(rig, 4096);
    assert_int_equal(rig_down(rig), 0);
    assert_contains(rig_notices(rig), "no room for 40 messages");
    rig_free(rig);
}

static void named_ports_meet_in_one_and_the_window_says_so(void **state)
{
    (void)state;
    DawView view = {0};
    Rig *rig = rig_new("input.to(\"bass\") + input.transpose(12).to(\"pad\")");
    assert_string_equal(rig_answer(rig), "60 72");
    daw_view(rig->daw, &view);
    assert_contains(view.ports, "The outputs \"bass\" and \"pad\" go to the one MIDI output");
    assert_true(rig_run(rig, "input.from(\"keys\").transpose(1 + cc(1, 0, 9, port: \"desk\"))\n"
                             "+ input.from(\"feet\").where(e => e.port == \"feet\")\n"
                             "+ input.transpose(24)"));
    rig_send(rig, 0, 0xB0, 1, 127);
    assert_string_equal(rig_answer(rig), "70 60 84");
    daw_view(rig->daw, &view);
    assert_string_equal(view.ports, "Each input that it names is the one MIDI input.");
    assert_true(rig_run(rig, "input.transpose(2)"));
    assert_string_equal(rig_answer(rig), "62");
    daw_view(rig->daw, &view);
    assert_string_equal(view.ports, "");
    daw_view_free(&view);
    rig_free(rig);
}

static void a_slider_moves_at_its_frame(void **state)
{
    (void)state;
    Rig *rig = rig_new("input.transpose(slider(\"by\", 0, 12, start: 3))");
    rig->rolling = true;
    rig_note(rig, 99, 10, 60);
    rig_automate(rig, 100, 0, 1);
    rig_note(rig, 100, 10, 61);
    rig_automate(rig, 101, 0, 0.5);
    rig_note(rig, 101, 10, 62);
    rig_play(rig, 256);
    assert_string_equal(rig_strikes(rig, 0), "99:63 100:73 101:68");
    assert_int_equal(rig_down(rig), 0);
    rig_free(rig);
}

static void a_slider_of_time_is_exact(void **state)
{
    (void)state;
    Rig *rig = rig_new("input.delay(slider(\"time\", 1/4 beat, 2 beats, start: 1/3 beat))");
    char text[32];
    double value = 0;
    rig->rolling = true;
    assert_true(daw_value_from_text(rig->daw, 0, "3/4", &value));
    daw_value_to_text(rig->daw, 0, value, text, sizeof text);
    assert_string_equal(text, "0.75 beats");
    rig_note(rig, 0, 10, 60);
    rig_automate(rig, 10000, 0, value);
    rig_note(rig, 10000, 10, 61);
    rig_play(rig, 2 * beat);
    assert_string_equal(rig_strikes(rig, 0), "8000:60 28000:61");
    rig_free(rig);
}

static void sliders_keep_their_places_through_edits(void **state)
{
    (void)state;
    Rig *rig = rig_new("input.transpose(slider(\"a\", 0, 10) + slider(\"b\", 0, 10))");
    daw_host_sets(rig->daw, 1, 0.4);
    assert_string_equal(rig_answer(rig), "64");
    assert_true(
        rig_run(rig, "input.transpose(slider(\"c\", 0, 9, start: 1) + slider(\"b\", 0, 20))"));
    assert_false(daw_parameter(rig->daw, 0).used);
    assert_string_equal(daw_parameter(rig->daw, 1).name, "b");
    assert_string_equal(daw_parameter(rig->daw, 2).name, "c");
    assert_string_equal(rig_answer(rig), "65");
    float value = 0;
    assert_true(daw_take_value(rig->daw, 1, &value));
    assert_true(value == 0.2F);

    rig = rig_reopen(rig);
    assert_true(
        rig_run(rig, "input.transpose(slider(\"c\", 0, 9, start: 2) + slider(\"a\", 0, 9))"));
    assert_string_equal(daw_parameter(rig->daw, 0).name, "a");
    assert_string_equal(daw_parameter(rig->daw, 2).name, "c");
    assert_string_equal(rig_answer(rig), "62");
    rig_free(rig);
}

static void a_seventeenth_slider_stays_at_its_start(void **state)
{
    (void)state;
    char text[1024] = "input.transpose(0";
    for (int i = 0; i < 17; i++) {
        snprintf(text + strlen(text), 50, " + slider(\"s%d\", 0, 2, start: 1)%s", i,
                 i == 16 ? ")" : "");
    }
    Rig *rig = rig_new(text);
    daw_host_sets(rig->daw, 15, 1);
    assert_string_equal(rig_answer(rig), "78");
    assert_contains(rig_notices(rig), "only 16 sliders");
    rig_free(rig);
}

static void the_scene_is_a_parameter_both_ways(void **state)
{
    (void)state;
    Rig *rig = rig_new("input.scenes([[program(0), x => x], [program(1), x => x.transpose(1)], "
                       "[program(2), x => x.transpose(2)]], names: [\"a\", \"b\", \"c\"])");
    char text[32];
    float value = 0;
    for (int rolling = 0; rolling < 2; rolling++) {
        rig->rolling = rolling;
        rig_automate(rig, 0, DAW_SCENE, 1);
        assert_string_equal(rig_answer(rig), "61");
        assert_false(daw_take_value(rig->daw, DAW_SCENE, &value));
        rig_send(rig, 0, 0xC0, 2, 0);
        assert_string_equal(rig_answer(rig), "62");
        assert_true(daw_take_value(rig->daw, DAW_SCENE, &value));
    }
    daw_value_to_text(rig->daw, DAW_SCENE, value, text, sizeof text);
    assert_string_equal(text, "3 c");
    rig_automate(rig, 0, DAW_SCENE, 100);
    assert_string_equal(rig_answer(rig), "62");
    rig_free(rig);
}

static void the_roll_has_the_notes_in_and_out(void **state)
{
    (void)state;
    static DawRoll roll;
    Rig *rig = rig_new("input.delay(1beat).transpose(7)");
    rig->rolling = true;
    rig_note(rig, 0, beat, 60);
    rig_play(rig, beat * 3 / 2);
    daw_roll(rig->daw, &roll, 1);
    assert_int_equal(roll.count, 2);
    assert_true(roll.notes[0].key == 60 && !roll.notes[0].is_output);
    assert_true(fabs(roll.notes[0].end - roll.notes[0].start - 0.5) < 0.002);
    assert_true(fabs(roll.now - roll.notes[0].start - 0.75) < 0.002);
    assert_true(roll.notes[1].key == 67 && roll.notes[1].is_output && isinf(roll.notes[1].end));
    rig_play(rig, 4 * beat);
    daw_roll(rig->daw, &roll, 1);
    assert_int_equal(roll.count, 0);
    rig_free(rig);
}

static void every_example_runs_without_remark_and_plays(void **state)
{
    (void)state;
    for (const DawExample *example = daw_examples; example->name; example++) {
        Rig *rig = rig_new(example->text);
        assert_string_equal(rig_notices(rig), "");
        rig->rolling = true;
        rig_note(rig, 100, beat, 60);
        rig_play(rig, 8 * beat);
        assert_string_not_equal(rig_strikes(rig, 0), "");
        rig->rolling = false;
        rig_play(rig, 1);
        assert_int_equal(rig_down(rig), 0);
        rig_free(rig);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_echo_is_exact_at_any_rate_and_block_size),
        cmocka_unit_test(a_rhythm_is_in_phase_wherever_playing_starts),
        cmocka_unit_test(a_change_of_tempo_inside_a_block_costs_no_frame),
        cmocka_unit_test(a_note_on_a_bar_line_belongs_to_its_bar),
        cmocka_unit_test(a_note_on_the_line_of_a_window_in_seconds_belongs_to_it),
        cmocka_unit_test(a_chord_is_whole_after_a_loop),
        cmocka_unit_test(a_loop_of_the_hosts_plays_the_same_each_time),
        cmocka_unit_test(bars_follow_the_hosts_metre),
        cmocka_unit_test(seconds_and_beats_mix_at_the_hosts_tempo),
        cmocka_unit_test(keys_echoes_and_arpeggios_play_while_it_is_stopped),
        cmocka_unit_test(stop_bypass_and_deactivation_leave_nothing_down),
        cmocka_unit_test(seeks_and_edits_leave_nothing_down),
        cmocka_unit_test(bypass_passes_midi_and_keeps_the_phase),
        cmocka_unit_test(a_block_of_no_frames_loses_nothing),
        cmocka_unit_test(a_full_buffer_loses_no_release),
        cmocka_unit_test(named_ports_meet_in_one_and_the_window_says_so),
        cmocka_unit_test(a_slider_moves_at_its_frame),
        cmocka_unit_test(a_slider_of_time_is_exact),
        cmocka_unit_test(sliders_keep_their_places_through_edits),
        cmocka_unit_test(a_seventeenth_slider_stays_at_its_start),
        cmocka_unit_test(the_scene_is_a_parameter_both_ways),
        cmocka_unit_test(the_roll_has_the_notes_in_and_out),
        cmocka_unit_test(every_example_runs_without_remark_and_plays),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
