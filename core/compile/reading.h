// A reading: which input or file a window plays, and when, seen through any transforms.
//
// The windows of `input.every(1bar, f)` are all one reading. Each echo of `input.echo(d)` is
// another. Times are in the time base. They only rank and match readings, so they need not be
// exact.
#ifndef TUILE_CORE_COMPILE_READING_H
#define TUILE_CORE_COMPILE_READING_H

#include "core/compile/walk.h"

// Time t of the root lands at t * stretch + delay.
typedef struct {
    const Source *root; // NULL for notes written in the program.
    double stretch;
    double delay;
    double opens; // Where the window lands.
    double closes;
} Reading;

// Times that are closer than this are one.
#define READING_SLACK 1e-6

// `passes` may be NULL, for the first of each repeat. [real-time]
Reading reading_of(const Command *command, const Window *window, const Passes *passes);

// The root's time that lands at `time`.
static inline double reading_at(const Reading *reading, double time)
{
    return (time - reading->delay) / reading->stretch;
}

// The last step of a resolution that is not after `time`. One unit of the time base has `steps`.
static inline int64_t reading_steps(double time, double steps)
{
    const double exact = time * steps + 1e-3;
    return exact >= 0x1p62   ? INT64_MAX - 1
           : exact > -0x1p62 ? (int64_t)__builtin_floor(exact)
                             : INT64_MIN;
}

bool reading_is_same(const Reading *a, const Reading *b);

// Whether `a` is a less delayed reading of the same root, once both have opened.
bool reading_leads(const Reading *a, const Reading *b);

// The stretch of the root's time that the window covers.
double reading_from(const Reading *reading);
double reading_until(const Reading *reading);

#endif
