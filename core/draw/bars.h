// Bar lines through changes of metre, numbered as `tuile dump` numbers them. Times are in beats.
#ifndef TUILE_CORE_DRAW_BARS_H
#define TUILE_CORE_DRAW_BARS_H

#include "base/arena.h"
#include "base/ratio.h"

// A run of bars of one length. The last may be cut short by the next run.
typedef struct {
    double start;
    double before; // How many bars come before it.
    Ratio bar;
} BarRun;

// The first run also reaches back before its start, and the last goes on for ever.
typedef struct {
    BarRun *runs;
    size_t count;
} Bars;

// Each is false when memory runs out. Changes come in order, with a metre as
// midi_conductor_value() gives it.
bool bars_begin(Bars *bars, Arena *arena, double start, Ratio bar);
bool bars_change(Bars *bars, Arena *arena, double time, uint32_t metre);

// How many bars have ended by `time`, and how many have begun before it.
double bars_ended(const Bars *bars, double time);
double bars_begun(const Bars *bars, double time);

// The run that holds a bar, and when that bar begins. `index` counts from 0.
const BarRun *bars_run_of(const Bars *bars, double index);
double bars_line(const Bars *bars, double index);

#endif
