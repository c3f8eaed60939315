// Knobs on sound: readers that are played, and the amounts of effects.
#include "tests/audio/measure.h"

#include <stdio.h>
#include <string.h>

// A knob is read every 64 frames, and glides for 8 such steps.
enum { STEP = 64, GLIDE = 8 * STEP };

static Clip with_knobs(const char *program, const char *moves, const char *options)
{
    save_text("knobs.txt", moves);
    return hear_with_knobs(program, "in.wav", "knobs.txt", options);
}

// Frame n holds n / 2^20, so what is heard tells where it was read.
static void save_ramp(int count)
{
    const Clip ramp = silent(count);
    for (int i = 0; i < count; i++) {
        ramp.at[i] = i * 0x1p-20;
    }
    save("in.wav", ramp, RATE);
}

static double position(Clip heard, int frame)
{
    return heard.at[frame] * 0x1p20;
}

static void a_cursor_follows_the_integral_of_its_speed(void **state)
{
    (void)state;
    enum { MOVES = 30, EVERY = 4800 };
    save_ramp(10 * RATE);
    for (uint64_t seed = 1; seed <= 3; seed++) {
        uint64_t dice = seed;
        double speeds[MOVES];
        char moves[2048] = "";
        for (int i = 0; i < MOVES; i++) {
            const int value = (int)random_below(&dice, 128);
            speeds[i] = -1.5 + 3.5 * value / 127;
            snprintf(moves + strlen(moves), 32, "%dms cc 1 %d\n", 100 * i, value);
        }
        const Clip heard =
            with_knobs("input.reader(10s, 0, cursor(cc(1, -1.5, 2), at: 0.4))", moves, "length 3s");
        double due = 4 * RATE - (speeds[0] < 0);
        for (int n = 0; n < heard.count; n++) {
            const int move = n / EVERY;
            const double before = speeds[move - (move > 0)];
            // Within a step the speed is held at its mean, and so the path is a chord of the curve.
            assert_near(position(heard, n), due, n % STEP ? 3.6 : 0.1);
            due += before + (speeds[move] - before) * fmin((n % EVERY + 0.5) / GLIDE, 1);
        }
    }
}

static void a_span_follows_the_integral_of_its_speed(void **state)
{
    (void)state;
    save_ramp(4 * RATE);
    // The cursor rides with the span. Its speed is t + 1/2, late by the glide.
    const Clip heard = hear("let v = ramp(0.5, 2.5, 2s)\ninput.reader(1s, v, cursor(v, at: 1/2))",
                            "in.wav", "length 1.9s");
    for (int n = 4800; n < heard.count; n += 100) {
        const double t = (double)(n - GLIDE) / RATE;
        assert_near(position(heard, n), RATE / 2.0 + n / 2.0 + RATE * t * t / 2, 0.001 * n);
    }
}

static void a_cursor_stays_where_it_is_when_its_span_changes(void **state)
{
    (void)state;
    save_ramp(4 * RATE);
    const Clip heard =
        with_knobs("input.reader(cc(1, 1s, 2s), 0, cursor(1, at: 1/2), place: cc(2, 0, 2540ms))",
                   "100ms cc 1 127\n200ms cc 2 10\n1s cc 2 100\n", "length 2s");
    for (int n = 0; n < RATE; n++) {
        assert_near(position(heard, n), RATE / 2.0 + n, 0.01);
    }
    // At 1s the span goes to [2s, 4s), and leaves it at 1.5s. It comes round to 3.5s, then wraps.
    assert_near(position(heard, RATE + GLIDE), 3.5 * RATE + GLIDE, 0.01);
    assert_near(position(heard, 3 * RATE / 2 + 10), 2 * RATE + 10, 0.01);
}

static void still_knobs_give_the_fixed_reader(void **state)
{
    (void)state;
    static const char *const windows[] = {"none", "hann", "triangle", "hamming"};
    static const char *const speeds[] = {"1", "-1", "3/2", "2", "-3/4", "1/2", "5"};
    static const char *const slides[] = {"0", "1", "1/2", "3/2"};
    const Clip sound = tone(311, 0.5, RATE);
    for (int i = 0; i < sound.count; i++) {
        sound.at[i] *= sin(TURN / 2 * i / sound.count); // A fixed run is cut off with its source.
    }
    save("in.wav", sound, RATE);
    uint64_t dice = 5;
    for (int round = 0; round < 24; round++) {
        const int span = 3 + (int)random_below(&dice, 90);
        const int place = (int)random_below(&dice, 3) * 35;
        const int at = (int)random_below(&dice, 5);
        const char *slide = slides[round % 4];
        const char *speed = speeds[random_below(&dice, 7)];
        const char *window = windows[random_below(&dice, 4)];
        const char *length = round % 4 ? "" : "length 400ms";
        char fixed[256];
        char moving[512];
        snprintf(fixed, sizeof fixed,
                 "input.reader(%dms, %s, cursor(%s, at: %d/4, gain: 0.7), window: %s, place: %dms)",
                 span, slide, speed, at, window, place);
        snprintf(
            moving, sizeof moving,
            "input.reader(slider(\"t\", 1ms, 1s, start: %dms), slider(\"v\", 0, 2, start: %s), "
            "cursor(slider(\"w\", -2, 5, start: %s), at: %d/4, gain: cc(7, 0, 1, start: 0.7)), "
            "window: %s, place: cc(1, -1s, 1s, start: %dms))",
            span, slide, speed, at, window, place);
        const Clip due = hear(fixed, "in.wav", length);
        const Clip heard = hear(moving, "in.wav", length);
        if (heard.count != due.count || distance(heard, due) > 2e-4) {
            fail_msg("%s differs: %d frames for %d", fixed, heard.count, due.count);
        }
    }
}

// Each move is from one end to the other, and the tone's own largest step is 0.013.
static void no_move_clicks(void **state)
{
    (void)state;
    static const char *const programs[] = {
        "input.gain(cc(1, 0, 1))",
        "input.normalize(cc(1, 0.1, 0.6))",
        "input.clip(high: cc(1, 0, 1))",
        "input.reverb(cc(1, 100ms, 1s), mix: cc(1, 0, 0.4), damping: cc(1, 0, 1)).gain(0.5)",
        "input.chorus(cc(1, 0, 20ms), cc(1, 1s, 3s), mix: cc(1, 0, 1))",
        "input.reader(3s, 0, cursor(cc(1, -1, 1), at: 1/2, gain: cc(1, 1, 0.2)))",
        "input.reader(cc(1, 31ms, 207ms), 0, cursor(1), window: hann)",
        "input.reader(103ms, 0, cursor(1), window: hann, place: cc(1, 0, 1.3013s))",
        "input.reader(100ms, cc(1, 1, 0), cursor(1), window: hann)",
        "input.reader(3.0013s, 1, cursor(1), place: cc(1, 0, 100ms))",
    };
    save("in.wav", tone(200, 6, RATE), RATE);
    for (size_t i = 0; i < sizeof programs / sizeof *programs; i++) {
        const Clip still = hear(programs[i], "in.wav", "length 1s");
        const Clip moved = with_knobs(programs[i],
                                      "101ms cc 1 127\n301ms cc 1 0\n303ms cc 1 127\n506ms cc 1 0\n"
                                      "701ms cc 1 127\n5s end\n",
                                      "length 1s");
        if (largest_step(moved) > 0.02 || distance(still, moved) < 0.05) {
            fail_msg("%s steps by %g, and changes by %g", programs[i], largest_step(moved),
                     distance(still, moved));
        }
    }
}

static void a_gain_glides_to_where_its_knob_is(void **state)
{
    (void)state;
    const Clip level = silent(RATE);
    for (int i = 0; i < RATE; i++) {
        level.at[i] = 0.5;
    }
    save("in.wav", level, RATE);
    const Clip heard = with_knobs("input.gain(cc(7, 0, 1))", "400ms cc 7 0\n", "");
    assert_int_equal(heard.count, RATE);
    assert_near(heard.at[19199], 0.5, 1e-8);
    assert_near(heard.at[19199 + GLIDE / 2], 0.25, 1e-8);
    assert_near(peak(part(heard, 0.411, 1)), 0, 0);
    assert_near(hear("input.gain(slider(\"g\", 0, 2))", "in.wav", "set g=1.5").at[0], 0.75, 1e-8);
    // Within `every`, it is read at the time of the piece.
    const Clip portions =
        with_knobs("input.every(250ms, x => x.gain(cc(7, 0, 1)))", "600ms cc 7 0\n", "");
    assert_near(peak(part(portions, 0.5, 0.6)), 0.5, 1e-8);
    assert_near(peak(part(portions, 0.62, 1)), 0, 0);
}

static void still_knobs_give_the_fixed_effects(void **state)
{
    (void)state;
    save("in.wav", noise(RATE / 4, 3), RATE);
    const Clip due = hear("input.reverb(300ms, 0.5, 0.1).chorus(5ms, 1s, 0.7).clip(-0.02, 0.03)",
                          "in.wav", "length 600ms");
    const Clip heard = with_knobs("input.reverb(cc(1, 100ms, 300ms), cc(1, 0, 0.5), cc(1, 1, 0.1))"
                                  ".chorus(cc(1, 0, 5ms), cc(1, 3s, 1s), cc(1, 0, 0.7))"
                                  ".clip(cc(1, -1, -0.02), cc(1, 1, 0.03))",
                                  "0s cc 1 127\n", "length 600ms");
    assert_near(distance(heard, due), 0, 1e-8);
}

static void live_is_the_file(void **state)
{
    (void)state;
    const char *program =
        "input.shift(300ms).reader(cc(1, 20ms, 200ms), cc(2, 1, 0.25), "
        "cursor(cc(1, 2, -1)), cursor(1, gain: cc(2, 0, 1)), window: hann, "
        "place: cc(2, 0, -50ms)).reverb(200ms, mix: cc(1, 0, 1)).gain(cc(2, 1, 0.5))";
    const char *moves = "333ms cc 1 90\n500ms cc 2 127\n777ms cc 1 3\n1.2s cc 2 0\n";
    save("in.wav", noise(2 * RATE, 9), RATE);
    const Clip file = with_knobs(program, moves, "length 2s");
    const Clip live = with_knobs(program, moves, "length 2s live true");
    assert_string_equal(said(), "");
    assert_true(power(part(file, 1.5, 2)) > 0.005);
    assert_near(distance(live, file), 0, 0);
}

// With room for 4s, the span may be 2s behind.
static void live_a_span_stays_within_what_is_kept(void **state)
{
    (void)state;
    save_ramp(16 * RATE);
    const Clip heard =
        with_knobs("input.shift(20ms).reader(10ms, cc(1, 0, 4, start: 1), cursor(1))",
                   "1s cc 1 0\n8s cc 1 8\n12s cc 1 127\n", "live true length 15s limit seconds=4");
    assert_string_equal(said(), "");
    const double near = 0.03 * RATE;
    assert_near(position(heard, 7 * RATE), RATE, near);       // It stands, and keeps its sound.
    assert_near(position(heard, 11 * RATE), 9 * RATE, near);  // It is pulled along.
    assert_near(position(heard, 14 * RATE), 14 * RATE, near); // It cannot pass the present.
}

static void live_a_span_may_lie_beyond_its_input(void **state)
{
    (void)state;
    save("in.wav", tone(200, 0.1, RATE), RATE);
    const char *program = "input.take(100ms).reader(10ms, 1, cursor(ramp(1, 2, 1s)), place: 5s)";
    assert_near(peak(hear(program, "in.wav", "live true length 100ms")), 0, 0);
}

static void a_file_ends_though_its_span_has_stopped(void **state)
{
    (void)state;
    save("in.wav", tone(200, 1, RATE), RATE);
    const char *program = "input.reader(10ms, cc(1, 0, 2, start: 1), cursor(1))";
    assert_near(with_knobs(program, "500ms cc 1 0\n", "").count, RATE, 0.05 * RATE);
    assert_near(with_knobs(program, "500ms cc 1 0\n2s cc 1 127\n", "").count, 2.25 * RATE,
                0.01 * RATE);
}

static void gm_families_differ(void **state)
{
    (void)state;
    enum { FAMILIES = 16, TRAITS = 9 };
    char song[1024] = "";
    for (int i = 0; i < FAMILIES; i++) {
        snprintf(song + strlen(song), 64, "%ds program %d\n%ds note a3 900ms\n", i,
                 8 * i + 1 + i % 7, i);
    }
    save_text("song.txt", song);
    const Clip heard = hear("synth(input, wave: gm)", "song.txt", "");
    double traits[FAMILIES][TRAITS];
    for (int i = 0; i < FAMILIES; i++) {
        const Clip early = part(heard, i + 0.05, i + 0.15);
        for (int n = 1; n < TRAITS; n++) {
            traits[i][n] = level_at(early, 220 * n) / power(early);
        }
        traits[i][0] = log10(power(part(heard, i + 0.5, i + 0.6)) / power(early));
        assert_true(peak(part(heard, i, i + 0.9)) > 0.03 && peak(part(heard, i, i + 0.9)) < 0.2);
        for (int other = 0; other < i; other++) {
            if (distance((Clip){traits[i], TRAITS}, (Clip){traits[other], TRAITS}) < 0.15) {
                fail_msg("families %d and %d sound alike", other, i);
            }
        }
    }
    const Clip plain = hear("synth(input)", "song.txt", "");
    assert_near(distance(part(plain, 0, 0.9), part(plain, 7, 7.9)), 0, 0);
}

static void an_echo_takes_knobs(void **state)
{
    (void)state;
    save("in.wav", noise(RATE, 5), RATE);
    const Clip fixed = hear("input.echo(250ms, decay: 0.5)", "in.wav", "");
    static const char *const still[] = {"input.echo(250ms, decay: cc(1, 0.5, 1))",
                                        "input.echo(cc(1, 250ms, 1s), decay: 0.5)",
                                        "input.echo(250ms, repeats: cc(1, 3, 5), decay: 0.5)"};
    for (size_t i = 0; i < sizeof still / sizeof *still; i++) {
        const Clip heard = with_knobs(still[i], "0s cc 1 0\n", "");
        assert_near(distance(part(heard, 0, 1.75), fixed), 0, 1e-6);
    }
    const Clip dry = with_knobs("input.echo(500ms, decay: cc(1, 0.5, 0))", "1.1s cc 1 127\n", "");
    assert_true(peak(part(dry, 1, 1.1)) > 0.01);
    assert_near(peak(part(dry, 1.12, 1.5)), 0, 0);
}

static void a_delay_fades_over_to_its_new_time(void **state)
{
    (void)state;
    const char *program = "input.delay(cc(1, 100ms, 333ms))";
    const char *moves = "1s cc 1 127\n2s cc 1 0\n";
    save_ramp(3 * RATE);
    const Clip heard = with_knobs(program, moves, "");
    assert_near(position(heard, RATE / 2), 0.4 * RATE, 1.1);
    assert_near(position(heard, 3 * RATE / 2), (1.5 - 0.333) * RATE, 1.1);
    assert_near(position(heard, 5 * RATE / 2), 2.4 * RATE, 1.1);
    const Clip in = tone(440, 3, RATE);
    save("in.wav", in, RATE);
    assert_true(largest_step(part(with_knobs(program, moves, ""), 0.5, 3)) <
                1.1 * largest_step(in));
}

static void fixed_sound_reads_a_knob_when_its_turn_comes(void **state)
{
    (void)state;
    static const char *const programs[] = {
        "file(\"tone.wav\").gain(cc(1, 1, 0)).loop().take(4s)",
        "file(\"tone.wav\").gain(cc(1, 1, 0)).clip(-1, 1).repeat(2).repeat(2)",
        "let a = file(\"tone.wav\").gain(cc(1, 1, 0))\na % a % a % a",
        "file(\"tone.wav\").every(250ms, x => x.gain(cc(1, 1, 0))).repeat(4)",
        "file(\"tone.wav\").reader(1s, 1, cursor(1, gain: cc(1, 1, 0))).repeat(4)",
        "input.sections(2s, x => x, 2s, x => x.gain(cc(1, 1, 0)))",
    };
    save("tone.wav", tone(440, 1, RATE), RATE);
    save("in.wav", tone(440, 4, RATE), RATE);
    for (size_t i = 0; i < 2 * sizeof programs / sizeof *programs; i++) {
        const Clip heard =
            with_knobs(programs[i / 2], "2.4s cc 1 127\n3.3s cc 1 0\n", i % 2 ? "live true" : "");
        if (peak(part(heard, 2.3, 2.39)) < 0.49 || peak(part(heard, 2.42, 3.29)) > 0 ||
            peak(part(heard, 3.32, 3.4)) < 0.49) {
            fail_msg("%s%s does not follow its knob", programs[i / 2], i % 2 ? ", live," : "");
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SOUND_TEST(fixed_sound_reads_a_knob_when_its_turn_comes),
        SOUND_TEST(an_echo_takes_knobs),
        SOUND_TEST(a_delay_fades_over_to_its_new_time),
        SOUND_TEST(a_cursor_follows_the_integral_of_its_speed),
        SOUND_TEST(a_span_follows_the_integral_of_its_speed),
        SOUND_TEST(a_cursor_stays_where_it_is_when_its_span_changes),
        SOUND_TEST(still_knobs_give_the_fixed_reader),
        SOUND_TEST(no_move_clicks),
        SOUND_TEST(a_gain_glides_to_where_its_knob_is),
        SOUND_TEST(still_knobs_give_the_fixed_effects),
        SOUND_TEST(live_is_the_file),
        SOUND_TEST(live_a_span_stays_within_what_is_kept),
        SOUND_TEST(live_a_span_may_lie_beyond_its_input),
        SOUND_TEST(a_file_ends_though_its_span_has_stopped),
        SOUND_TEST(gm_families_differ),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
