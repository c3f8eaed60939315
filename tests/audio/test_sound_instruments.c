// Notes as sound: the synthesizer, its envelopes, samples and SoundFonts.
#include "tests/audio/measure.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define FONT "/usr/share/sounds/sf2/TimGM6mb.sf2"
#define PLAIN "synth(input, trapezoid(1ms, 1ms), wave: sine)"

#define ORGAN "input.synth(wave: sine)"

static Clip hear_events(const char *program, const char *events, const char *options)
{
    save_text("in.txt", events);
    return hear(program, "in.txt", options);
}

static void any_program_is_heard_in_tune(void **state)
{
    (void)state;
    const Clip out = hear("notes(\"a4 ~ a2 ~\")", NULL, "");
    assert_int_equal(out.count, 2 * RATE);
    assert_near(frequency(part(out, 0.01, 0.49)), 440, 0.01);
    assert_near(peak(part(out, 0.5, 1)), 0, 0);
    assert_near(frequency(part(out, 1.01, 1.49)), 110, 0.01);
    assert_near(distance(out, load("out.wav", 1)), 0, 1e-9);
    assert_near(distance(out, hear("synth(notes(\"a4 ~ a2 ~\"))", NULL, "")), 0, 0);
}

static void waves_have_their_partials_and_no_others(void **state)
{
    (void)state;
    static const struct {
        const char *wave;
        double second, third;
    } cases[] = {
        {"sine", 0, 0}, {"triangle", 0, 1 / 9.0}, {"square", 0, 1 / 3.0}, {"saw", 0.5, 1 / 3.0}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        char program[128];
        snprintf(program, sizeof program, "synth(note(a7, 1s), trapezoid(0, 0), %s)",
                 cases[i].wave);
        const Clip out = hear(program, NULL, "");
        const double first = level_at(out, 3520);
        assert_near(level_at(out, 7040) / first, cases[i].second, 1e-4);
        assert_near(level_at(out, 10560) / first, cases[i].third, 1e-4);
        assert_near(level_at(out, RATE - 9 * 3520) / first, 0, 1e-4);
    }
}

static double trapezoid(double x, double length)
{
    return fmin(fmin(x / 0.1, 1), (length - x) / 0.2);
}

static double adsr(double x, double length)
{
    return x < 0.05           ? x / 0.05
           : x < 0.15         ? 1 - 0.6 * (x - 0.05) / 0.1
           : x < length - 0.2 ? 0.4
                              : 0.4 * (length - x) / 0.2;
}

static double hyperbola(double x, double length)
{
    const double a = 0.05;
    return x / (x + a) * (length - x) / (length - x + a) * pow((length + 2 * a) / length, 2);
}

static void envelopes_match_their_formulas(void **state)
{
    (void)state;
    static const struct {
        const char *envelope;
        double (*formula)(double x, double length);
        double length;
    } cases[] = {{"trapezoid(100ms, 200ms)", trapezoid, 1},
                 {"trapezoid(100ms, 200ms)", trapezoid, 0.09},
                 {"adsr(50ms, 100ms, 0.4, 200ms)", adsr, 1},
                 {"hyperbola(50ms)", hyperbola, 1},
                 {"hyperbola(50ms)", hyperbola, 0.02}};
    const double level =
        level_at(hear("synth(note(a4, 1s), trapezoid(0, 0), sine)", NULL, ""), 440);
    assert_true(level > 0.05);
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        char program[128];
        snprintf(program, sizeof program, "synth(note(a4, %gs), %s, sine)", cases[k].length,
                 cases[k].envelope);
        const Clip out = hear(program, NULL, "");
        assert_int_equal(out.count, lround(cases[k].length * RATE));
        for (int i = 0; i < out.count; i++) {
            const double x = (double)i / RATE;
            assert_near(out.at[i] / level,
                        cases[k].formula(x, cases[k].length) * sin(TURN * 440 * x), 1e-5);
        }
    }
}

// A click is a step far larger than the steepest that the wave itself has: here, some 70 times.
static void short_notes_do_not_click(void **state)
{
    (void)state;
    static const char *const envelopes[] = {"envelope: trapezoid(50ms, 50ms), ",
                                            "envelope: adsr(10ms, 50ms, 0.5, 80ms), ",
                                            "envelope: hyperbola(50ms), ", ""};
    const char *events =
        "0.1s note a2 0.0023s\n0.3s note a2 0.0114s\n0.6s note a2 0.0705s\n1s end\n";
    const double steepest =
        largest_step(hear("synth(note(a2, 1s), trapezoid(0, 0), sine)", NULL, ""));
    for (size_t i = 0; i < 2 * sizeof envelopes / sizeof *envelopes; i++) {
        char program[128];
        snprintf(program, sizeof program, "synth(input, %swave: sine)", envelopes[i / 2]);
        const Clip out = hear_events(program, events, i % 2 ? "live true" : "");
        assert_true(peak(out) > 0.01);
        assert_near(largest_step(out) / steepest, 0, 4);
    }
}

static void it_follows_velocity_volume_and_pan(void **state)
{
    (void)state;
    const Clip left = hear_events(PLAIN,
                                  "0 note a4 1beat 120\n1beat note a4 1beat 60\n2beat cc 7 50\n"
                                  "2beat note a4 1beat 120\n3beat cc 7 100\n3beat cc 10 127\n"
                                  "3beat note a4 1beat 120\n",
                                  "");
    const double full = peak(part(left, 0, 0.5));
    assert_near(peak(part(left, 0.5, 1)) / full, 0.25, 1e-3);
    assert_near(peak(part(left, 1.01, 1.5)) / full, 0.25, 1e-3);
    assert_near(peak(part(left, 1.51, 2)), 0, 1e-8);
    assert_near(peak(part(load("out.wav", 1), 1.51, 2)) / full, sqrt(2), 1e-3);
}

static void it_follows_pedals(void **state)
{
    (void)state;
    const Clip held =
        hear_events(PLAIN, "0 cc 64 127\n0 note a4 1beat\n3beat cc 64 0\n4beat end\n", "");
    assert_near(level_at(part(held, 1, 1.49), 440), level_at(part(held, 0.01, 0.5), 440), 1e-4);
    assert_near(peak(part(held, 1.5, 2)), 0, 0);
    const Clip caught = hear_events(
        PLAIN, "0 note a4 1beat\n1/2beat cc 66 127\n1beat note a5 1beat\n4beat cc 66 0\n", "");
    assert_true(level_at(part(caught, 1.1, 1.9), 440) > 0.05);
    assert_true(level_at(part(caught, 1.1, 1.9), 880) < 1e-5);
}

static void it_follows_bend_and_its_range(void **state)
{
    (void)state;
    const Clip out = hear_events(
        PLAIN,
        "0 note a4 3beats\n1beat bend 4096\n2beat cc 101 0\n2beat cc 100 0\n2beat cc 6 12\n"
        "2beat bend -8192\n",
        "");
    assert_near(frequency(part(out, 0, 0.5)), 440, 0.01);
    assert_near(frequency(part(out, 0.5, 1)), 466.164, 0.01);
    assert_near(frequency(part(out, 1, 1.5)), 220, 0.01);
}

#define GM_RESET "sysex f0 7e 7f 09 01 f7"
#define GS_DRUMS_ON_1 "sysex f0 41 10 42 12 40 11 15 01 19 f7"
#define LOWER_ZONE "0 cc 101 0\n0 cc 100 6\n0 cc 6 15\n"

static void a_reset_restores_level_bend_and_pedal(void **state)
{
    (void)state;
    const Clip plain = hear_events(ORGAN, "1beat note a4 1beat\n4beat end\n", "");
    const Clip reset = hear_events(ORGAN,
                                   "0 cc 7 10\n0 bend 4096\n0 cc 64 127\n1/2beat " GM_RESET
                                   "\n1beat note a4 1beat\n4beat end\n",
                                   "");
    assert_true(peak(plain) > 0.05);
    assert_near(distance(plain, reset), 0, 0);
}

static void a_part_that_was_made_drums_plays_drums(void **state)
{
    (void)state;
    const Clip kit = hear_events(ORGAN, "0 note 42 1beat ch 10\n", "");
    assert_near(distance(kit, hear_events(ORGAN, "0 " GS_DRUMS_ON_1 "\n0 note 42 1beat\n", "")), 0,
                0);
    assert_near(distance(kit, hear_events(ORGAN, "0 cc 0 127\n0 program 0\n0 note 42 1beat\n", "")),
                0, 0);
}

static void a_zone_has_its_own_bend_range_and_follows_its_manager(void **state)
{
    (void)state;
    const Clip out = hear_events(ORGAN,
                                 LOWER_ZONE "0 cc 64 127\n0 bend 2048 ch 10\n0 note a4 1/2beat ch "
                                            "10\n1beat bend -8192\n2beat cc 64 0\n3beat end\n",
                                 "");
    assert_near(frequency(part(out, 0, 0.5)), 880, 0.01);
    assert_near(frequency(part(out, 0.5, 1)), 783.991, 0.01);
    assert_near(peak(part(out, 1, 1.5)), 0, 0);
    const Clip full = hear_events(ORGAN, LOWER_ZONE "0 note a4 1beat ch 2\n", "");
    const Clip half = hear_events(ORGAN, LOWER_ZONE "0 cc 7 50\n0 note a4 1beat ch 2\n", "");
    assert_near(peak(half) / peak(full), 0.25, 1e-4);
}

static int onset_after(Clip clip, double seconds)
{
    int i = (int)(seconds * RATE);
    while (i < clip.count && clip.at[i] == 0) {
        i++;
    }
    return i - 1; // A note's first frame is 0.
}

static void beats_follow_the_tempo_map(void **state)
{
    (void)state;
    const char *events =
        "0 tempo 120\n0 note a4 1/4beat\n2beat tempo 60\n2beat note a4 1/4beat\n4beat end\n";
    static const char *const programs[] = {"input.echo(1beat, 1)",
                                           "input.echo(1beat, 1).synth().gain(2).clip()"};
    for (size_t i = 0; i < 4; i++) {
        const Clip out = hear_events(programs[i / 2], events, i % 2 ? "live true" : "");
        assert_int_equal(onset_after(out, 0.4), RATE / 2);
        assert_int_equal(onset_after(out, 0.9), RATE);
        assert_int_equal(onset_after(out, 1.4), 2 * RATE);
        assert_null(strstr(said(), "the tempo changes"));
    }
    assert_int_equal(hear("input", "in.txt", "").count, 3 * RATE);
    assert_int_equal(hear("input", "in.txt", "length 3beats").count, 2 * RATE);
    assert_int_equal(hear("input", "in.txt", "length 1.1s").count, 52800);
    assert_int_equal(hear("input", "in.txt", "bpm 60").count, 6 * RATE);
    // Once sound is moved the program counts seconds, and the file still plays as it was written.
    const Clip twice = hear("synth(input).repeat(2)", "in.txt", "");
    assert_int_equal(onset_after(twice, 3.9), 4 * RATE);
    hear("synth(input).delay(1beat)", "in.txt", "");
    assert_non_null(strstr(said(), "combine the notes before one synth"));
}

static void loud_notes_are_turned_down_unless_the_level_is_chosen(void **state)
{
    (void)state;
    const char *chord = "note(a2, 1s, velocity: 127).echo(0s, 30, 1, transpose: 1)";
    assert_near(peak(hear(chord, NULL, "")), 0.95, 1e-6);
    assert_non_null(strstr(said(), "dB softer"));
    char program[128];
    snprintf(program, sizeof program, "synth(%s)", chord);
    assert_near(peak(hear(program, NULL, "")), 1, 1e-6);
    assert_non_null(strstr(said(), "samples clipped"));
}

static void channel_10_is_a_drum_kit(void **state)
{
    (void)state;
    const Clip kick = hear("note(36, 10ms, channel: 10)", NULL, "");
    const Clip hat = hear("note(42, 10ms, channel: 10)", NULL, "");
    assert_true(level_at(part(kick, 0.1, 0.3), 56) > 20 * level_at(part(kick, 0.1, 0.3), 130));
    assert_true(frequency(hat) > 5000 && peak(hat) > 0.02);
}

static void plugins_portions_and_pickups_reach_the_synthesizer(void **state)
{
    (void)state;
    const char *events = "0 note a4 1beat\n1beat note a3 1beat\n2beat note a5 1beat\n";
    const Clip whole = hear_events("synth(input.invert(a4)).delay(0s)", events, "");
    assert_near(frequency(part(whole, 0.51, 0.99)), 880, 0.01);
    assert_near(distance(hear("input.every(1beat, x => synth(x.invert(a4)))", "in.txt", ""), whole),
                0, 0);
    const Clip early = hear("synth(co(note(a5, 1s)) % note(a4, 1s)).reverb(mix: 0)", NULL, "");
    assert_near(frequency(part(early, 0.01, 0.99)), 880, 0.01);
    assert_near(frequency(part(early, 1.01, 1.99)), 440, 0.01);
    const Clip bar = hear("co(note(a5, 1beat)) % note(a4, 1beat)", NULL, "");
    assert_int_equal(onset_after(bar, 0), 3 * RATE / 2);
}

static void what_rings_on_can_be_a_pickup(void **state)
{
    (void)state;
    const char *const swells[] = {"synth(note(a4, 1s)).drop(500ms)",
                                  "synth(note(a4, 1s).arp(250ms).drop(500ms))",
                                  "synth(note(a4, 100ms)).reverb(1s).take(500ms).reverse()"};
    for (size_t i = 0; i < sizeof swells / sizeof *swells; i++) {
        char program[128];
        snprintf(program, sizeof program, "co(%s)", swells[i]);
        const Clip early = hear(program, NULL, "");
        assert_near(distance(early, hear(swells[i], NULL, "")), 0, 0);
    }
    // Silence is no pickup.
    const Clip late = hear("synth(note(a4, 1s).delay(2s).arp()).reverb().shift(-1s)", NULL, "");
    assert_int_equal(onset_after(late, 0), RATE);
}

static void samples_are_played_from_the_nearest_pitch(void **state)
{
    (void)state;
    assert_int_equal(mkdir("set", 0777), 0);
    save("set/piano_A4_2.wav", tone(440, 1, 44100), 44100);
    save("set/93.aiff", tone(1000, 1, RATE), RATE); // Out of tune, to show that it is the one used.
    save("set/noise.wav", noise(10, 1), RATE);
    save_text("set/README", "Not a sound.");
    const Clip out =
        hear("instrument(notes(\"a4 e5 a7 a6 _ _\", velocity: 127), \"set\")", NULL, "");
    assert_near(level_at(part(out, 0.01, 0.48), 440), 0.5, 1e-3);
    assert_near(frequency(part(out, 0.51, 0.98)), 659.255, 0.01);
    assert_near(frequency(part(out, 1.01, 1.48)), 2000, 0.01);
    assert_near(frequency(part(out, 1.51, 2.48)), 1000, 0.01);
    assert_near(peak(part(out, 2.5, 3)), 0, 0);
    assert_non_null(strstr(said(), "noise.wav is left out"));
}

static void a_soundfont_plays_its_programs(void **state)
{
    (void)state;
#ifdef FLUIDSYNTH_LIBRARY
    if (access(FONT, R_OK) != 0)
#endif
    {
        skip();
    }
    const char *program = "instrument(input, \"" FONT "\")";
    const Clip piano = hear_events(program, "1beat note a4 4beats\n", "");
    const Clip flute = hear_events(program, "0 program 73\n1beat note a4 4beats\n", "");
    assert_near(peak(part(piano, 0, 0.5)), 0, 1e-6);
    assert_true(level_at(part(piano, 0.5, 0.7), 440) > 10 * level_at(part(piano, 0.5, 0.7), 466));
    assert_true(power(part(piano, 2.2, 2.4)) < 0.4 * power(part(piano, 0.6, 0.8)));
    assert_true(power(part(flute, 2.2, 2.4)) > 0.6 * power(part(flute, 0.6, 0.8)));
    assert_in_range(piano.count, 2.5 * RATE, 5 * RATE);
    const Clip hat = hear_events(program, "0 note 42 1beat ch 10\n", "");
    assert_true(frequency(part(hat, 0, 0.05)) > 3000);
    assert_near(distance(hat, hear_events(program, "0 " GS_DRUMS_ON_1 "\n0 note 42 1beat\n", "")),
                0, 1e-3);
    const Clip zone = hear_events(program,
                                  LOWER_ZONE "0 program 73\n0 bend 2048 ch 10\n0 note a4 4beats ch "
                                             "10\n2beat bend -8192\n",
                                  "");
    assert_true(level_at(part(zone, 0.2, 0.4), 880) > 10 * level_at(part(zone, 0.2, 0.4), 453));
    assert_true(level_at(part(zone, 1.2, 1.4), 784) > 10 * level_at(part(zone, 1.2, 1.4), 880));
    assert_true(power(part(zone, 1.7, 1.9)) > 0.6 * power(part(zone, 0.2, 0.4)));
    const char *reset = "0 program 73\n0 cc 7 9\n1/2beat " GM_RESET "\n1beat note a4 4beats\n";
    assert_near(distance(piano, hear_events(program, reset, "")), 0, 1e-3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SOUND_TEST(any_program_is_heard_in_tune),
        SOUND_TEST(waves_have_their_partials_and_no_others),
        SOUND_TEST(envelopes_match_their_formulas),
        SOUND_TEST(short_notes_do_not_click),
        SOUND_TEST(it_follows_velocity_volume_and_pan),
        SOUND_TEST(it_follows_pedals),
        SOUND_TEST(it_follows_bend_and_its_range),
        SOUND_TEST(a_reset_restores_level_bend_and_pedal),
        SOUND_TEST(a_part_that_was_made_drums_plays_drums),
        SOUND_TEST(a_zone_has_its_own_bend_range_and_follows_its_manager),
        SOUND_TEST(beats_follow_the_tempo_map),
        SOUND_TEST(loud_notes_are_turned_down_unless_the_level_is_chosen),
        SOUND_TEST(channel_10_is_a_drum_kit),
        SOUND_TEST(plugins_portions_and_pickups_reach_the_synthesizer),
        SOUND_TEST(what_rings_on_can_be_a_pickup),
        SOUND_TEST(samples_are_played_from_the_nearest_pitch),
        SOUND_TEST(a_soundfont_plays_its_programs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
