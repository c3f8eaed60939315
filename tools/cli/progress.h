// A line on the terminal that shows how far a long render has come.
#ifndef TUILE_TOOLS_CLI_PROGRESS_H
#define TUILE_TOOLS_CLI_PROGRESS_H

#include "api/command.h"

typedef struct {
    double next; // When to draw it, in seconds of the monotonic clock; 0 before the first call.
    bool drawn;
} Meter;

// Shows nothing unless standard error is a terminal. `meter` must outlive the render.
void show_progress(Tuile *tuile, Meter *meter);

// The same for a count of files, on a meter that begins zeroed. The caller checks for a terminal.
// `total` is 0 while it is not known.
void show_count(Meter *meter, const char *doing, size_t done, size_t total);

// Takes the line away, if it is there.
void clear_progress(Meter *meter);

#endif
