// Time, pitch, grains and readers on sound.
#include "tests/audio/measure.h"

#include <stdio.h>
#include <string.h>

static const char *const windows[] = {"none", "triangle", "sine", "hamming", "hann", "gauss"};
enum { WINDOWS = sizeof windows / sizeof *windows };

static void pitch_and_length_change_as_asked(void **state)
{
    (void)state;
    static const struct {
        const char *program;
        double hertz;
        int frames;
    } cases[] = {
        {"input.reader(50ms, 1, cursor(1/2))", 220, 96000},
        {"input.reader(50ms, 1/2, cursor(1))", 440, 192000},
        {"input.reader(50ms, 1, cursor(-2), pitch: true).take(2s)", 880, 96000},
        {"input.stretch(2)", 440, 192000},
        {"input.compress(2)", 440, 48000},
        {"input.fit(3s).reverse()", 440, 144000},
        {"input.transpose(12)", 880, 96000},
        {"input.transpose(-7)", 293.665, 96000},
        {"input.transpose(0.5)", 452.893, 96000},
        {"input.speed(2)", 880, 48000},
        {"input.speed(2/3)", 293.333, 144000},
        {"input.speed(2).transpose(-12).stretch(3)", 440, 144000},
        {"input.every(1s, x => x.clip().transpose(12))", 880, 96000},
    };
    save("a.wav", tone(440, 2, RATE), RATE);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const Clip out = hear(cases[i].program, "a.wav", "");
        const double middle = out.count / 4.0 / RATE;
        const Clip steady = part(out, middle - 0.15, middle + 0.35);
        print_message("%s\n", cases[i].program);
        assert_int_equal(out.count, cases[i].frames);
        assert_near(frequency(steady), cases[i].hertz, 0.3);
        assert_near(level_at(steady, cases[i].hertz), 0.5, 0.005);
    }
}

static void what_only_moves_comes_back_bit_for_bit(void **state)
{
    (void)state;
    static const char *const programs[] = {
        "input",
        "input.take(333ms) % input.drop(333ms)",
        "input.take(5ms) % input.drop(5ms)", // Half way between two frames.
        "input.reverse().reverse()",
        "input.every(1/7 s, x => x.reverse().reverse())",
        "input.sections(1/3 s, x => x, 2/3 s, x => x.clip())",
        "input.stretch(3).compress(3).transpose(5).transpose(-5).speed(2).speed(1/2)",
        "input.gain(1/2) + input.gain(1/2)",
        "input.grains(5ms, 5ms, 5ms)",
    };
    const Clip in = tone(1234.5, 1, 44100);
    save("in.wav", in, 44100);
    const Clip saved = load("in.wav", 0);
    for (size_t i = 0; i < sizeof programs / sizeof *programs; i++) {
        assert_near(distance(hear(programs[i], "in.wav", ""), saved), 0, 0);
    }
    const Clip whole = hear("input.speed(7/5)", "in.wav", "");
    const char *split = "let x = input.speed(7/5)\nx.take(100ms) % x.drop(100ms)";
    assert_near(distance(hear(split, "in.wav", ""), whole), 0, 0);
}

static void the_multi_delay_has_four_taps(void **state)
{
    (void)state;
    const Clip impulse = silent(RATE);
    const Clip expected = silent(RATE + 7200);
    static const double gains[] = {1, 0.5, 0.2, 0.1};
    impulse.at[1000] = 0.5;
    for (int i = 0; i < 4; i++) {
        expected.at[1000 + 2400 * i] = 0.5 * gains[i];
    }
    save("in.wav", impulse, RATE);
    assert_near(distance(hear("input.multi_delay()", "in.wav", ""), expected), 0, 1e-9);
}

static void a_long_loop_does_not_drift(void **state)
{
    (void)state;
    const Clip impulse = silent(10);
    impulse.at[0] = 0.5;
    save("in.wav", impulse, RATE);
    const Clip out = hear("input.take(1/70 s).repeat(70000000).drop(999999s)", "in.wav", "");
    const Clip expected = silent(RATE);
    for (int i = 0; i < 70; i++) {
        expected.at[lround(i * RATE / 70.0)] = 0.5;
    }
    assert_near(distance(out, expected), 0, 0);
}

static void interpolation_is_clean(void **state)
{
    (void)state;
    save("in.wav", tone(15000, 1, RATE), RATE);
    const Clip slow = part(hear("input.speed(0.731)", "in.wav", ""), 0.1, 0.9);
    assert_near(distance(slow, part(tone(15000 * 0.731, 1, RATE), 0.1, 0.9)), 0, 5e-5);
    // At 30 kHz it is past what the rate can hold, and must not fold back.
    assert_near(peak(part(hear("input.speed(2)", "in.wav", ""), 0.1, 0.4)), 0, 5e-5);
}

static void other_rates_are_converted(void **state)
{
    (void)state;
    save("low.wav", tone(15000, 3, 44100), 44100);
    const Clip expected = part(tone(15000, 3, RATE), 0.1, 2.9);
    const Clip out = hear("input", "low.wav", "rate 48000");
    assert_int_equal(out.count, 3 * RATE);
    assert_near(distance(part(out, 0.1, 2.9), expected), 0, 1e-4);
    // Backwards, the resampler starts afresh for each piece.
    const Clip back = hear("file(\"low.wav\").reverse()", NULL, "rate 48000");
    for (int i = 0; i < out.count; i++) {
        assert_near(back.at[i], out.at[out.count - 1 - i], 1e-5);
    }
}

static void equal_hops_give_the_signal_back(void **state)
{
    (void)state;
    const Clip in = noise(22050, 1);
    save("in.wav", in, 44100);
    for (size_t i = 0; i < 2 * (size_t)WINDOWS; i++) {
        char program[128];
        snprintf(program, sizeof program, "input.grains(%s, window: %s)",
                 i % 2 ? "40ms, 20ms, 20ms" : "37ms, 5ms, 5ms", windows[i / 2]);
        assert_near(distance(hear(program, "in.wav", ""), in), 0, 1e-9);
    }
    const char *nested = "input.reverse().grains(9ms, 4ms, 4ms).reverse().grains(30ms, 7ms, 7ms)";
    assert_near(distance(hear(nested, "in.wav", ""), in), 0, 1e-9);
}

static Clip steady_level(void)
{
    const Clip level = silent(RATE);
    for (int i = 0; i < level.count; i++) {
        level.at[i] = 0.5;
    }
    save("level.wav", level, RATE);
    return level;
}

static void overlapped_grains_are_level(void **state)
{
    (void)state;
    const Clip level = steady_level();
    for (size_t i = 0; i < WINDOWS; i++) {
        char program[128];
        snprintf(program, sizeof program, "input.grains(50ms, 1/90 s, 1/61 s, window: %s)",
                 windows[i]);
        assert_near(distance(part(hear(program, "level.wav", ""), 0, 1), level), 0, 1e-8);
    }
}

static double window_at(size_t window, double x)
{
    const double values[] = {1,
                             1 - fabs(2 * x - 1),
                             sin(TURN / 2 * x),
                             0.54 - 0.46 * cos(TURN * x),
                             0.5 - 0.5 * cos(TURN * x),
                             exp(-0.5 * pow((2 * x - 1) / 0.4, 2))};
    return values[window];
}

static void windows_have_their_shapes(void **state)
{
    (void)state;
    steady_level();
    for (size_t w = 0; w < WINDOWS; w++) {
        char program[128];
        snprintf(program, sizeof program, "input.grains(10ms, 10ms, 20ms, window: %s)", windows[w]);
        const Clip grains = hear(program, "level.wav", "");
        snprintf(program, sizeof program,
                 "input.reader(10ms, 0, cursor(1, at: 1/4), window: %s).take(1s)", windows[w]);
        const Clip runs = hear(program, "level.wav", "");
        for (int i = 0; i < 4800; i++) {
            const double x = (i % 960 + 0.5) / 480;
            assert_near(grains.at[i], x < 1 ? 0.5 * window_at(w, x) : 0, 1e-5);
            assert_near(runs.at[i], 0.5 * window_at(w, ((i + 120) % 480 + 0.5) / 480), 1e-5);
        }
    }
}

static void a_cursor_reads_where_the_formula_says(void **state)
{
    (void)state;
    save("in.wav", tone(300, 2, RATE), RATE);
    const Clip out =
        hear("input.drop(100ms).reader(1/32 s, 3/4, cursor(7/4, at: 1/5))", "in.wav", "");
    for (int i = 0; i < RATE; i++) {
        const double t = (double)i / RATE;
        const double position = 0.1 + 0.75 * t + fmod(1 / 160.0 + t + 1e-12, 1 / 32.0);
        assert_near(out.at[i], 0.5 * sin(TURN * 300 * position), 1e-4);
    }
}

static void every_preset_sounds_as_it_should(void **state)
{
    (void)state;
    static const struct {
        const char *program;
        double hertz; // Of a partial that must be there.
        double least;
    } cases[] = {
        {"input.freeze(at: 500ms).take(1s)", 400, 0.49},
        {"input.springer_transpose(3/2)", 600, 0.49},
        {"input.springer_stretch(2)", 400, 0.49},
        {"input.harmonizer().gain(1/3)", 400, 0.16},
        {"input.harmonizer().gain(1/3)", 600.8, 0.16},
        {"input.harmonizer().gain(1/3)", 798.8, 0.16},
        {"input.flanger().gain(1/3)", 400, 0.1},
        {"input.multi_granulation().gain(1/3)", 408, 0.15},
    };
    save("in.wav", tone(400, 1, RATE), RATE);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const Clip out = part(hear(cases[i].program, "in.wav", "length 1s"), 0.2, 0.9);
        print_message("%s\n", cases[i].program);
        assert_true(level_at(out, cases[i].hertz) > cases[i].least);
        assert_string_equal(said(), "");
    }
}

// The stretcher splices, so an event lands near its place, not on it.
static void stretching_keeps_events_in_place(void **state)
{
    (void)state;
    const Clip in = silent(RATE);
    memcpy(part(in, 0.4, 0.6).at, noise(9600, 2).at, 9600 * sizeof *in.at);
    save("in.wav", in, RATE);
    static const struct {
        const char *program;
        double middle;
    } cases[] = {{"input.compress(2)", 0.25},
                 {"input.stretch(3/2)", 0.75},
                 {"input.stretch(4)", 2},
                 {"input.drop(100ms).take(700ms).reverse().stretch(2)", 0.6}};
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        const Clip out = hear(cases[k].program, "in.wav", "");
        double energy = 0;
        double moment = 0;
        for (int i = 0; i < out.count; i++) {
            energy += out.at[i] * out.at[i];
            moment += out.at[i] * out.at[i] * i / RATE;
        }
        assert_near(moment / energy, cases[k].middle, 0.02);
    }
}

static void a_pickup_moves_everything_just_enough(void **state)
{
    (void)state;
    const Clip in = noise(4800, 3);
    save("in.wav", in, RATE);
    const Clip out = hear("co(input) % input", "in.wav", "");
    assert_int_equal(out.count, 9600);
    assert_near(distance(part(out, 0, 0.1), in) + distance(part(out, 0.1, 0.2), in), 0, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SOUND_TEST(pitch_and_length_change_as_asked),
        SOUND_TEST(what_only_moves_comes_back_bit_for_bit),
        SOUND_TEST(the_multi_delay_has_four_taps),
        SOUND_TEST(a_long_loop_does_not_drift),
        SOUND_TEST(interpolation_is_clean),
        SOUND_TEST(other_rates_are_converted),
        SOUND_TEST(equal_hops_give_the_signal_back),
        SOUND_TEST(overlapped_grains_are_level),
        SOUND_TEST(windows_have_their_shapes),
        SOUND_TEST(a_cursor_reads_where_the_formula_says),
        SOUND_TEST(every_preset_sounds_as_it_should),
        SOUND_TEST(stretching_keeps_events_in_place),
        SOUND_TEST(a_pickup_moves_everything_just_enough),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
