// A render is as long as its sound, however instruments, transforms, portions and effects nest.
#include "base/text.h"
#include "tests/audio/measure.h"

#include <stdio.h>
#include <string.h>

enum { ROUNDS = 40, SLOW_RATE = 8000, TEXT_SIZE = 1024 };

#define INAUDIBLE 1e-7

// None of them makes a rest, so all silence at the ends is an effect's tail, or a fault.
typedef struct {
    const char *text;
    double tail;    // Seconds.
    double stretch; // Of the tails within it.
} Step;

static const Step of_notes[] = {
    {"quantize()", 0, 1}, {"transpose(3)", 0, 1},   {"velocity(60, 100)", 0, 1},
    {"swing()", 0, 1},    {"echo(1/2 beat)", 0, 1}, {"humanize(5ms)", 0.01, 1},
    {"sustain()", 0, 1},  {"reverse()", 0, 1},
};

static const Step of_sound[] = {
    {"reverb(200ms)", 0.6, 1}, {"chorus()", 0.04, 1},      {"clip(-0.5, 0.5)", 0, 1},
    {"normalize(0.2)", 0, 1},  {"gain(0.8)", 0, 1},        {"echo(100ms)", 0, 1},
    {"reverse()", 0, 1},       {"stretch(3/2)", 0.1, 1.5}, {"transpose(-5)", 0.1, 1},
};

typedef struct {
    uint64_t seed;
    char text[TEXT_SIZE];
    double tails;
} Nesting;

static void add_step(Nesting *self, const Step *steps, int count)
{
    const Step *step = &steps[random_below(&self->seed, count)];
    append(self->text, sizeof self->text, ".%s", step->text);
    self->tails = self->tails * step->stretch + step->tail;
}

// Adds calls to a tile of notes or of sound, and leaves it sound if `to_sound`.
static void add_calls(Nesting *self, bool sound, bool to_sound, int depth)
{
    // Each divides those around it, or a reverse would turn a rest to the front.
    static const char *const portions[2][2] = {{"750ms", "1500ms"}, {"375ms", "750ms"}};
    const int count = 1 + random_below(&self->seed, 3);
    const int turn = sound || !to_sound ? -1 : random_below(&self->seed, count);
    for (int i = 0; i < count; i++) {
        if (depth < 2 && random_below(&self->seed, 3) == 0) {
            append(self->text, sizeof self->text, ".every(%s, x => x",
                   portions[depth][random_below(&self->seed, 2)]);
            add_calls(self, sound, sound || i == turn, depth + 1);
            append(self->text, sizeof self->text, ")");
        } else if (i == turn) {
            append(self->text, sizeof self->text, ".synth()");
        } else if (sound) {
            add_step(self, of_sound, sizeof of_sound / sizeof *of_sound);
        } else {
            add_step(self, of_notes, sizeof of_notes / sizeof *of_notes);
        }
        sound |= i == turn;
    }
}

static void silence_at_the_ends_is_within_the_tails(void **state)
{
    (void)state;
    for (int round = 0; round < ROUNDS; round++) {
        Nesting nesting = {(uint64_t)round, "notes(\"c4 e4 g4 e4 c4 e4 g4 e4\", step: 375ms)",
                           .tails = 0.01};
        add_calls(&nesting, false, true, 0);
        if (round % 2) {
            add_step(&nesting, of_sound, 4);
        }
        const Clip out = hear(nesting.text, NULL, "rate 8000 channels 1");
        int first = 0;
        int end = out.count;
        while (first < end && fabs(out.at[first]) < INAUDIBLE) {
            first++;
        }
        while (end > first && fabs(out.at[end - 1]) < INAUDIBLE) {
            end--;
        }
        if (first == end || fmax(first, out.count - end) > nesting.tails * SLOW_RATE) {
            fail_msg("%s sounds from %.3f to %.3f s of %.3f", nesting.text,
                     (double)first / SLOW_RATE, (double)end / SLOW_RATE,
                     (double)out.count / SLOW_RATE);
        }
    }
}

static void a_tail_follows_the_last_sound(void **state)
{
    (void)state;
    const Clip twice =
        hear("march.synth().every(1s, x => x.reverb()).reverb()", NULL, "rate 8000 channels 1");
    assert_near((double)twice.count / SLOW_RATE, 1.5 + 2 * 3.3, 0.01);
    const Clip once =
        hear("march.quantize().every(1s, x => x.synth()).reverb()", NULL, "rate 8000 channels 1");
    assert_near((double)once.count / SLOW_RATE, 1.5 + 3.3, 0.01);
}

static void portions_end_with_their_source(void **state)
{
    (void)state;
    static const char *const programs[] = {
        "march.quantize().every(1bar, x => (x + note(c2, 1beat)).synth())",
        "march.synth().every(1bar, x => (x + note(c2, 1beat).synth()).chorus())",
        "march.quantize().every(1s, x => x.quantize().every(500ms, y => y.quantize().synth()))",
    };
    for (size_t i = 0; i < sizeof programs / sizeof *programs; i++) {
        assert_int_equal(hear(programs[i], NULL, "rate 8000 channels 1").count, 2 * SLOW_RATE);
    }
    const Clip late = hear("note(c4, 1s).echo(cc(1, 5s, 6s), repeats: 1).every(1s, x => x.synth())",
                           NULL, "rate 8000 channels 1");
    assert_near((double)late.count / SLOW_RATE, 6, 0.01);
}

static void a_sound_that_fades_out_still_does_when_stretched(void **state)
{
    (void)state;
    static const char *const programs[] = {"input.transpose(-5)", "input.compress(2)",
                                           "input.transpose(7)", "input.stretch(3)"};
    for (int round = 0; round < 12; round++) {
        const Clip in = tone(440, 0.5 + 0.013 * round, RATE);
        const int fade = RATE / (round < 4 ? 100 : round < 8 ? 20 : 5);
        for (int i = 0; i < fade; i++) {
            in.at[in.count - 1 - i] *= (double)i / fade;
        }
        save("in.wav", in, RATE);
        const Clip out = hear(programs[round % 4], "in.wav", "");
        assert_near(peak((Clip){out.at + out.count - 24, 24}), 0, 0.03);
    }
    // One that is cut off stays level to its end, so that it can be looped.
    save("in.wav", tone(440, 0.5, RATE), RATE);
    const Clip level = hear("input.compress(2)", "in.wav", "");
    assert_near(peak((Clip){level.at + level.count - 120, 120}), 0.5, 0.05);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SOUND_TEST(silence_at_the_ends_is_within_the_tails),
        SOUND_TEST(a_tail_follows_the_last_sound),
        SOUND_TEST(portions_end_with_their_source),
        SOUND_TEST(a_sound_that_fades_out_still_does_when_stretched),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
