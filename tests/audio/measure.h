// Renders programs to sound and measures it. sox writes the inputs and reads the outputs, so that
// no sample is judged by the code that made it.
#ifndef TUILE_TESTS_AUDIO_MEASURE_H
#define TUILE_TESTS_AUDIO_MEASURE_H

#include "base/arena.h"
#include "tests/support/test.h"

#include <math.h>
#include <stdbool.h>

enum { RATE = 48000 };

#define TURN 6.283185307179586

// One channel. It lasts until the test ends.
typedef struct {
    double *at;
    int count;
} Clip;

// Each test has a scratch folder as its working one. They skip if there is no sox.
int measure_set_up(void **state);
int measure_tear_down(void **state);
#define SOUND_TEST(test) cmocka_unit_test_setup_teardown(test, measure_set_up, measure_tear_down)

Clip silent(int count);
Clip tone(double hertz, double seconds, int rate); // At half of full scale.
Clip noise(int count, uint64_t seed);              // Up to 1/16, in steps that 16 bits hold.

void save(const char *path, Clip clip, int rate); // In 32 bits.
void save_text(const char *path, const char *text);
Clip load(const char *path, int channel);

// Renders to out.wav in 32 bits, which must succeed, and gives the first channel. `input` may be
// NULL. `options` is names and values for tuile_set(), with spaces between.
Clip hear(const char *program, const char *input, const char *options);

// The same with a MIDI input for its knobs.
Clip hear_with_knobs(const char *program, const char *input, const char *knobs,
                     const char *options);

// What that render said.
const char *said(void);

Clip part(Clip clip, double from, double to); // In seconds at RATE.
double frequency(Clip clip);                  // From its rising zero crossings, at RATE.
double level_at(Clip clip, double hertz);     // The amplitude of that partial.
double peak(Clip clip);
double power(Clip clip); // The root of the mean square.
double largest_step(Clip clip);
double distance(Clip a, Clip b); // The largest difference. They must be as long.

void check_near(double actual, double expected, double tolerance, const char *what, int line);
#define assert_near(actual, expected, tolerance)                                                   \
    check_near(actual, expected, tolerance, #actual, __LINE__)

#endif
