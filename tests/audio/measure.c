#include "tests/audio/measure.h"

#include "api/tuile.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static struct {
    Arena arena;
    char folder[32];
    char said[4096];
} measure;

int measure_set_up(void **state)
{
    (void)state;
    snprintf(measure.folder, sizeof measure.folder, "/tmp/tuile-sound-XXXXXX");
    return mkdtemp(measure.folder) && chdir(measure.folder) == 0 ? 0 : -1;
}

int measure_tear_down(void **state)
{
    (void)state;
    char command[64];
    snprintf(command, sizeof command, "rm -r %s", measure.folder);
    arena_free(&measure.arena);
    measure.arena = (Arena){0};
    return chdir("/") == 0 ? system(command) : -1;
}

Clip silent(int count)
{
    const Clip clip = {ARENA_NEW(&measure.arena, double, (size_t)count + 1), count};
    assert_non_null(clip.at);
    return clip;
}

Clip tone(double hertz, double seconds, int rate)
{
    const Clip clip = silent((int)lround(seconds * rate));
    for (int i = 0; i < clip.count; i++) {
        clip.at[i] = 0.5 * sin(TURN * hertz * i / rate);
    }
    return clip;
}

Clip noise(int count, uint64_t seed)
{
    const Clip clip = silent(count);
    for (int i = 0; i < count; i++) {
        clip.at[i] = (random_below(&seed, 4096) - 2047.5) / 32768 + 0.5 / 32768;
    }
    return clip;
}

static void run_sox(const char *command)
{
    const int status = system(command);
    if (status != 0 && system("command -v sox >/dev/null") != 0) {
        skip();
    }
    assert_int_equal(status, 0);
}

static void save_bytes(const char *path, const void *bytes, size_t size)
{
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
}

void save_text(const char *path, const char *text)
{
    save_bytes(path, text, strlen(text));
}

void save(const char *path, Clip clip, int rate)
{
    char command[256];
    save_bytes("raw.f64", clip.at, (size_t)clip.count * sizeof *clip.at);
    snprintf(command, sizeof command, "sox -r %d -c 1 raw.f64 -e signed -b 32 '%s'", rate, path);
    run_sox(command);
}

Clip load(const char *path, int channel)
{
    char command[256];
    struct stat status;
    snprintf(command, sizeof command, "sox -V1 '%s' raw.f64 remix %d", path, channel + 1);
    run_sox(command);
    assert_int_equal(stat("raw.f64", &status), 0);
    const Clip clip = silent((int)((size_t)status.st_size / sizeof *clip.at));
    FILE *file = fopen("raw.f64", "rb");
    assert_non_null(file);
    assert_int_equal(fread(clip.at, sizeof *clip.at, (size_t)clip.count, file), clip.count);
    fclose(file);
    return clip;
}

static void note(void *context, const TuileNotice *notice)
{
    (void)context;
    const size_t size = strlen(measure.said);
    snprintf(measure.said + size, sizeof measure.said - size, "%s\n", notice->text);
}

const char *said(void)
{
    return measure.said;
}

Clip hear(const char *program, const char *input, const char *options)
{
    return hear_with_knobs(program, input, NULL, options);
}

Clip hear_with_knobs(const char *program, const char *input, const char *knobs, const char *options)
{
    measure.said[0] = '\0';
    Tuile *tuile = tuile_new(note, NULL);
    bool done = tuile && tuile_set(tuile, "bits", "32");
    char name[32];
    char value[32];
    for (int size = 0; done && sscanf(options, "%31s %31s%n", name, value, &size) == 2;
         options += size) {
        done = tuile_set(tuile, name, value);
    }
    done = done && (!input || tuile_add_file(tuile, NULL, input)) &&
           (!knobs || tuile_add_file(tuile, "knobs", knobs)) &&
           tuile_compile(tuile, "-e", program, strlen(program)) && tuile_render(tuile, "out.wav");
    tuile_free(tuile);
    if (!done) {
        fail_msg("%s\nfails: %s", program, measure.said);
    }
    return load("out.wav", 0);
}

Clip part(Clip clip, double from, double to)
{
    const int first = (int)lround(from * RATE);
    const int end = (int)lround(to * RATE);
    assert_in_range(end, first, clip.count);
    return (Clip){clip.at + first, end - first};
}

double frequency(Clip clip)
{
    double first = 0;
    double last = 0;
    int periods = -1;
    for (int i = 1; i < clip.count; i++) {
        if (clip.at[i - 1] < 0 && clip.at[i] >= 0) {
            last = i - clip.at[i] / (clip.at[i] - clip.at[i - 1]);
            first = ++periods == 0 ? last : first;
        }
    }
    return periods > 0 ? periods * (double)RATE / (last - first) : 0;
}

double level_at(Clip clip, double hertz)
{
    double real = 0;
    double imaginary = 0;
    for (int i = 0; i < clip.count; i++) {
        const double windowed = clip.at[i] * (1 - cos(TURN * (i + 0.5) / clip.count));
        real += windowed * cos(TURN * hertz * i / RATE);
        imaginary += windowed * sin(TURN * hertz * i / RATE);
    }
    return 2 * hypot(real, imaginary) / clip.count;
}

double peak(Clip clip)
{
    double most = 0;
    for (int i = 0; i < clip.count; i++) {
        most = fmax(most, fabs(clip.at[i]));
    }
    return most;
}

double power(Clip clip)
{
    double sum = 0;
    for (int i = 0; i < clip.count; i++) {
        sum += clip.at[i] * clip.at[i];
    }
    return sqrt(sum / clip.count);
}

double distance(Clip a, Clip b)
{
    double most = 0;
    assert_int_equal(a.count, b.count);
    for (int i = 0; i < a.count; i++) {
        most = fmax(most, fabs(a.at[i] - b.at[i]));
    }
    return most;
}

double largest_step(Clip clip)
{
    return distance((Clip){clip.at, clip.count - 1}, (Clip){clip.at + 1, clip.count - 1});
}

void check_near(double actual, double expected, double tolerance, const char *what, int line)
{
    if (!(fabs(actual - expected) <= tolerance)) {
        fail_msg("line %d: %s is %.10g, not within %g of %.10g", line, what, actual, tolerance,
                 expected);
    }
}
