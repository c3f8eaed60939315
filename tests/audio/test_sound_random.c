// Random programs: against a model that works on whole arrays, and live against files.
#include "api/state.h"
#include "audio/render/renderer.h"
#include "core/lang/words.h"
#include "tests/audio/measure.h"
#include "tools/plugin_check/allocations.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { TEXT_SIZE = 4096, MODEL_RATE = 8000, MS = MODEL_RATE / 1000, INPUT_MS = 400 };

// A tile in full. Its sound is in frames from `first`; outside that it has none.
typedef struct {
    Clip sound;
    int first;
    int dur;
} Model;

static Model blank(int first, int end, int dur)
{
    return (Model){silent(end > first ? end - first : 0), first, dur};
}

static int end_of(Model x)
{
    return x.first + x.sound.count;
}

static double at(Model x, int frame)
{
    return frame >= x.first && frame < end_of(x) ? x.sound.at[frame - x.first] : 0;
}

static Model moved(Model x, int by, int dur)
{
    return (Model){x.sound, x.first + by, dur};
}

static Model sum(Model a, Model b, double gain, int dur)
{
    const Model both = blank(a.first < b.first ? a.first : b.first,
                             end_of(a) > end_of(b) ? end_of(a) : end_of(b), dur);
    for (int i = 0; i < both.sound.count; i++) {
        both.sound.at[i] = at(a, both.first + i) + gain * at(b, both.first + i);
    }
    return both;
}

static Model window(Model x, int from, int to, int dur)
{
    const Model kept = blank(from > x.first ? from : x.first, to < end_of(x) ? to : end_of(x), dur);
    for (int i = 0; i < kept.sound.count; i++) {
        kept.sound.at[i] = at(x, kept.first + i);
    }
    return kept;
}

static Model reversed(Model x)
{
    const Model cut = window(x, INT32_MIN, x.dur, x.dur);
    const Model back = blank(x.dur - end_of(cut), x.dur - cut.first, x.dur);
    for (int i = 0; i < back.sound.count; i++) {
        back.sound.at[i] = cut.sound.at[cut.sound.count - 1 - i];
    }
    return back;
}

typedef struct {
    uint64_t seed;
    char *text;
} Draw;

static Model transform(Draw *draw, Model x, int depth);

// Each portion gets the same steps, so the seed is wound back for each.
static Model in_portions(Draw *draw, Model x, int d, int depth)
{
    Model all = blank(0, 0, x.dur);
    const uint64_t seed = draw->seed;
    append(draw->text, TEXT_SIZE, ".every(%dms, x => x", d / MS);
    const size_t size = strlen(draw->text);
    for (int from = 0; from == 0 || from < end_of(x); from += d) {
        draw->seed = seed;
        draw->text[size] = '\0';
        const Model portion = moved(window(x, from, from + d, d), -from, d);
        all = sum(all, moved(transform(draw, portion, depth), from, 0), 1, x.dur);
    }
    append(draw->text, TEXT_SIZE, ")");
    return all;
}

static Model step(Draw *draw, Model x, int depth)
{
    const int ms = 1 + random_below(&draw->seed, 150);
    const int d = ms * MS;
    char *text = draw->text;
    switch (random_below(&draw->seed, depth > 0 ? 12 : 9)) {
    case 0:
        append(text, TEXT_SIZE, ".take(%dms)", ms + 30);
        return window(x, INT32_MIN, d + 30 * MS, d + 30 * MS);
    case 1:
        append(text, TEXT_SIZE, ".drop(%dms)", ms / 4);
        return moved(window(x, ms / 4 * MS, INT32_MAX, 0), -(ms / 4 * MS), x.dur - ms / 4 * MS);
    case 2:
        append(text, TEXT_SIZE, ".delay(%dms)", ms);
        return moved(x, d, x.dur + d);
    case 3:
        append(text, TEXT_SIZE, ".shift(-%dms)", ms / 4);
        return moved(x, -(ms / 4 * MS), x.dur);
    case 4:
        append(text, TEXT_SIZE, ".reverse()");
        return reversed(x);
    case 5:
        append(text, TEXT_SIZE, ".repeat(2)");
        return x.dur ? sum(x, moved(x, x.dur, 0), 1, 2 * x.dur) : x;
    case 6:
        append(text, TEXT_SIZE, ".echo(%dms, 1, 1/2)", ms);
        return sum(x, moved(x, d, 0), 0.5, x.dur);
    case 7:
        append(text, TEXT_SIZE, ".cut()");
        return window(x, INT32_MIN, x.dur, x.dur);
    case 8:
        append(text, TEXT_SIZE, ".clip(-1/32, 1/32)");
        x = window(x, INT32_MIN, INT32_MAX, x.dur);
        for (int i = 0; i < x.sound.count; i++) {
            x.sound.at[i] = fmax(fmin(x.sound.at[i], 1 / 32.0), -1 / 32.0);
        }
        return x;
    default:
        return in_portions(draw, x, d + 20 * MS, depth - 1);
    }
}

static Model transform(Draw *draw, Model x, int depth)
{
    for (int count = 1 + random_below(&draw->seed, 2 + depth); count > 0; count--) {
        x = step(draw, x, depth);
    }
    return x;
}

static int trials(int usual)
{
    const char *wanted = getenv("TUILE_TRIALS");
    return wanted ? (int)strtol(wanted, NULL, 10) : usual;
}

// The model starts a second late, so that it needs no rule for pickups.
static void random_programs_agree_with_the_model(void **state)
{
    (void)state;
    const Model in = {noise(INPUT_MS * MS, 1), 0, INPUT_MS * MS};
    int heard = 0;
    save("in.wav", in.sound, MODEL_RATE);
    for (int trial = 0; trial < trials(80); trial++) {
        char text[TEXT_SIZE] = "input";
        Draw draw = {(uint64_t)trial, text};
        const Model model = moved(transform(&draw, in, 2), MODEL_RATE, 0);
        append(text, sizeof text, ".delay(1s)");
        const Clip out = hear(text, "in.wav", "");
        for (int i = 0; i < out.count || i < end_of(model); i++) {
            if (fabs((i < out.count ? out.at[i] : 0) - at(model, i)) > 1e-9) {
                fail_msg("%s differs at frame %d", text, i);
            }
        }
        heard += peak(out) > 0;
    }
    assert_true(heard > trials(80) / 2);
}

// Each of these can be played live for ever, after any other.
static void add_live_step(uint64_t *seed, char *text)
{
    static const char *const steps[] = {
        ".echo(%dms)",
        ".delay(%dms)",
        ".every(%dms, x => x.reverse())",
        ".every(%dms, x => x.speed(2).repeat(2))",
        ".every(%dms, x => x.reverb(50ms).fade(5ms, 5ms))",
        ".every(%dms, x => x.normalize(0.05).echo(31ms, 1))",
        ".every(%dms, x => x.clip().reverse().clip().transpose(3))",
        ".grains(%dms, 13ms, 13ms)",
        ".springer_transpose(5/4, span: %dms)",
        ".reader(%dms, 1, cursor(-1), cursor(1/3, at: 1/2), window: hann)",
        ".reader(cc(1, %dms, 1s), steps([1, 0.5], 1s), cursor(ramp(-1, 3, 9s)), window: hann)",
        ".gain(steps([1, 0.3], %dms))",
        ".reverb(%dms)",
        ".chorus(period: %dms)",
        ".transpose(%d / 20)",
        ".transpose(-%d / 20)",
    };
    const char *chosen = steps[random_below(seed, sizeof steps / sizeof *steps)];
    const char *hole = strstr(chosen, "%d");
    append(text, TEXT_SIZE, "%.*s%d%s", (int)(hole - chosen), chosen, 40 + random_below(seed, 150),
           hole + 2);
}

// With too little latency or memory, something would be missing. The input outlasts all spare room.
static void live_is_the_file_but_later(void **state)
{
    (void)state;
    enum { SECONDS = 16, COMPARED = 13 * MODEL_RATE };
    save("in.wav", noise(SECONDS * MODEL_RATE, 2), MODEL_RATE);
    for (uint64_t trial = 0; trial < (uint64_t)trials(6); trial++) {
        char text[TEXT_SIZE] = "input";
        uint64_t seed = trial;
        for (int count = 1 + random_below(&seed, 3); count > 0; count--) {
            add_live_step(&seed, text);
        }
        const Clip file = hear(text, "in.wav", "");
        const Clip live = hear(text, "in.wav", "live true");
        const char *late = strstr(said(), "heard ");
        const int latency = late ? (int)strtol(late + strlen("heard "), NULL, 10) : 0;
        if (*said() && (!late || strchr(said(), '\n')[1])) {
            fail_msg("%s\n%s", text, said());
        }
        assert_in_range(latency, 0, live.count - COMPARED);
        if (distance((Clip){file.at, COMPARED}, (Clip){live.at + latency, COMPARED}) > 1e-7) {
            fail_msg("%s differs live", text);
        }
    }
}

static void fail_on(void *context, const TuileNotice *notice)
{
    (void)context;
    fail_msg("%s", notice->text);
}

static void live_play_allocates_nothing(void **state)
{
    (void)state;
    const char *text =
        "input.transpose(-5).chorus() + input.transpose(7).reverb()"
        "+ input.every(100ms, x => x.normalize().stretch(3/2).reverb(50ms))"
        "+ input.grains(50ms, 20ms, 20ms).harmonizer() + input.take(1s).loop()"
        "+ input.reader(steps([9ms, 1s], 1s), ramp(0, 2, 5s), cursor(ramp(-4, 4, 5s)))"
        "+ file(\"in.wav\").loop().reader(1s, 1, cursor(2), place: steps([0, 9s], 1s))"
        ".reverb(steps([1s, 2s], 1s)).gain(cc(7, 0, 1))"
        "+ synth(march.loop()) + file(\"in.wav\").loop()";
    save("in.wav", noise(5000, 3), 44100);
    const size_t at_first = allocations_so_far();
    Tuile *tuile = tuile_new(fail_on, NULL);
    assert_non_null(tuile);
    tuile->options.sound.ports = true;
    assert_true(tuile_set(tuile, "live", "true") && tuile_set(tuile, "channels", "1") &&
                tuile_set(tuile, "rate", "22050") &&
                tuile_compile(tuile, "-e", text, strlen(text)));
    AudioRenderer *audio = audio_renderer_new(tuile->program, &tuile->rendering, &tuile->report);
    assert_non_null(audio);
    const Clip in = noise(6 * 22050, 4);
    const size_t before = allocations_so_far();
    double loudest = 0;
    for (int now = 0; now + QUANTUM <= in.count; now += QUANTUM) {
        Plane block;
        memcpy(block, in.at + now, QUANTUM * sizeof *block);
        audio_renderer_record(audio, 0, &block, QUANTUM);
        audio_renderer_play(audio, &block, QUANTUM);
        if (now == 1000 * QUANTUM) {
            audio_renderer_panic(audio);
        }
        loudest = samples_peak(block, QUANTUM, loudest);
    }
    assert_int_equal(allocations_so_far(), before);
    assert_true(before > at_first && loudest > 0.1 && audio_renderer_report(audio));
    audio_renderer_free(audio);
    tuile_free(tuile);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SOUND_TEST(random_programs_agree_with_the_model),
        SOUND_TEST(live_is_the_file_but_later),
        SOUND_TEST(live_play_allocates_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
