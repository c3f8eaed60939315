// Fades, levels, chorus and reverb.
#include "tests/audio/measure.h"

#include <string.h>

static void fades_follow_their_curves(void **state)
{
    (void)state;
    const Clip in = noise(RATE, 1);
    save("in.wav", in, RATE);
    const Clip linear = hear("input.fade(100ms, 250ms)", "in.wav", "");
    const Clip sine = hear("input.fade(out: 250ms, curve: sine).reverse()", "in.wav", "");
    const Clip each = hear("input.every(100ms, x => x.fade(100ms))", "in.wav", "");
    assert_int_equal(linear.count, RATE);
    for (int i = 0; i < RATE; i++) {
        const double fall = fmin((RATE - i - 0.5) / 12000, 1);
        assert_near(linear.at[i], in.at[i] * fmin((i + 0.5) / 4800, 1) * fall, 1e-8);
        assert_near(sine.at[RATE - 1 - i], in.at[i] * sin(TURN / 4 * fall), 1e-8);
        assert_near(each.at[i], in.at[i] * (i % 4800 + 0.5) / 4800, 1e-8);
    }
}

static void a_crossfade_overlaps_its_tiles(void **state)
{
    (void)state;
    const Clip in = noise(RATE, 2);
    save("in.wav", in, RATE);
    const Clip same = hear("crossfade(input.take(600ms), input.drop(400ms), 200ms)", "in.wav", "");
    assert_near(distance(same, in), 0, 1e-9);
    const Clip twice = hear("crossfade(input, input, 200ms, curve: sine)", "in.wav", "");
    assert_int_equal(twice.count, 86400);
    assert_near(power(part(twice, 0.85, 0.95)) / power(in), 1, 0.03);
}

static void clip_holds_between_its_levels(void **state)
{
    (void)state;
    const Clip in = tone(100, 0.1, RATE);
    save("in.wav", in, RATE);
    const Clip out = hear("(input + input).clip(-0.25, 0.75)", "in.wav", "");
    assert_int_equal(out.count, in.count);
    for (int i = 0; i < in.count; i++) {
        assert_near(out.at[i], fmax(fmin(2 * in.at[i], 0.75), -0.25), 1e-8);
    }
}

static void clipping_at_the_output_is_held_and_reported(void **state)
{
    (void)state;
    const Clip in = silent(RATE);
    in.at[24000] = 0.5;
    in.at[30000] = -0.5;
    in.at[40000] = 0.25;
    save("in.wav", in, RATE);
    const Clip out = hear("input.gain(4)", "in.wav", "bits 16");
    assert_non_null(strstr(said(), "2 samples clipped, the first at 0.500s; the peak is 6.0 dB"));
    assert_near(out.at[24000], 32767.0 / 32768, 0);
    assert_near(out.at[30000], -1, 0);
    hear("input.gain(4).normalize()", "in.wav", "bits 16");
    assert_string_equal(said(), "");
}

static void normalize_scales_the_whole_or_each_portion(void **state)
{
    (void)state;
    const Clip in = tone(100, 1, RATE);
    for (int i = 0; i < RATE / 2; i++) {
        in.at[i] /= 8;
    }
    save("in.wav", in, RATE);
    const Clip whole = hear("input.normalize(0.1).clip().normalize(0.8)", "in.wav", "");
    assert_near(peak(part(whole, 0, 0.5)), 0.1, 1e-7);
    assert_near(peak(whole), 0.8, 1e-7);
    const char *each = "input.every(250ms, x => x.normalize(0.5))";
    assert_near(distance(hear(each, "in.wav", ""), tone(100, 1, RATE)), 0, 1e-7);
    assert_near(peak(hear("input.gain(0).normalize()", "in.wav", "")), 0, 0);
}

static void reverb_decays_in_its_time(void **state)
{
    (void)state;
    const Clip impulse = silent(100);
    impulse.at[0] = 0.5;
    save("in.wav", impulse, RATE);
    const Clip left = hear("input.reverb(1s, mix: 1, damping: 0)", "in.wav", "channels 2");
    const Clip right = load("out.wav", 1);
    const double fall = 20 * log10(power(part(left, 0.2, 0.4)) / power(part(left, 0.7, 0.9)));
    assert_near(fall, 30, 2);
    assert_near(power(left) * sqrt(left.count), 0.5, 0.1);
    assert_true(peak(part(left, 1.7, 1.8)) < 1e-6);
    double together = 0;
    for (int i = 0; i < left.count; i++) {
        together += left.at[i] * right.at[i] / left.count;
    }
    assert_near(together / power(left) / power(right), 0, 0.25);

    const Clip damped =
        part(hear("input.reverb(1s, mix: 1, damping: 0.8)", "in.wav", ""), 0.4, 0.6);
    const Clip bright = part(left, 0.4, 0.6);
    assert_true(largest_step(damped) / peak(damped) < 0.5 * largest_step(bright) / peak(bright));
    const Clip dry = hear("input.reverb(mix: 0)", "in.wav", "");
    assert_near(dry.at[0] + peak(part(dry, 0.001, 1)), 0.5, 0);
}

// An effect is linear, so on portions that add up to the input it gives what it does on the whole.
static void each_portion_has_a_room_of_its_own(void **state)
{
    (void)state;
    save("in.wav", noise(RATE / 2, 4), RATE);
    const Clip whole = hear("input.reverb(100ms).take(500ms)", "in.wav", "");
    const Clip each = hear("input.every(70ms, x => x.reverb(100ms)).take(500ms)", "in.wav", "");
    assert_near(distance(whole, each), 0, 1e-6);
    const Clip cut = hear("input.every(70ms, x => x.reverb(100ms, mix: 1).cut())", "in.wav", "");
    assert_near(peak(part(cut, 0.14, 0.165)), 0, 0);
    assert_true(peak(part(cut, 0.175, 0.21)) > 0.001);
}

static void chorus_adds_copies_that_waver(void **state)
{
    (void)state;
    save("in.wav", tone(1000, 2, RATE), RATE);
    const Clip still = part(hear("input.chorus(depth: 0, mix: 1)", "in.wav", ""), 0.1, 1.9);
    assert_near(level_at(still, 1000), 0.5, 0.001);
    // The delays swing ten times a second, which puts partials on both sides of the tone.
    const Clip out = part(hear("input.chorus(0.5ms, 100ms)", "in.wav", ""), 0.1, 1.9);
    assert_true(level_at(out, 970) > 0.03 && level_at(out, 1030) > 0.03);
    assert_true(level_at(out, 1500) < 1e-4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SOUND_TEST(fades_follow_their_curves),
        SOUND_TEST(a_crossfade_overlaps_its_tiles),
        SOUND_TEST(clip_holds_between_its_levels),
        SOUND_TEST(clipping_at_the_output_is_held_and_reported),
        SOUND_TEST(normalize_scales_the_whole_or_each_portion),
        SOUND_TEST(reverb_decays_in_its_time),
        SOUND_TEST(each_portion_has_a_room_of_its_own),
        SOUND_TEST(chorus_adds_copies_that_waver),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
