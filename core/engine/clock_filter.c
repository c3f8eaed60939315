#include "core/engine/clock_filter.h"

#include <math.h>

enum { LONGEST_MEMORY = 4 * PULSES_A_BEAT, SHORTEST_MEMORY = 6, STRAY_LIMIT = 4 };

static const double period_at_1_bpm = 60e9 / PULSES_A_BEAT;
static const double slowest_bpm = 5;
static const double fastest_bpm = 1000;
static const double least_tolerance = 300e3;

// One step of a least-squares line through the last `memory` pulses.
static void fit(ClockFilter *filter, double error)
{
    filter->memory += filter->memory < LONGEST_MEMORY;
    const double n = filter->memory;
    const double period = filter->period + error * 6 / (n * (n + 1));
    filter->period =
        fmin(fmax(period, period_at_1_bpm / fastest_bpm), period_at_1_bpm / slowest_bpm);
    filter->offset = error * (2 * (2 * n - 1) / (n * (n + 1)) - 1);
}

static void begin(ClockFilter *filter, int memory)
{
    filter->memory = memory;
    filter->offset = 0;
    filter->strays = 0;
    filter->lean = 0;
}

// After a hiccup the errors shrink. If they grow or stay, the tempo has leapt.
static void pass_over(ClockFilter *filter, double error)
{
    const bool grows = error * filter->error > 0 && fabs(error) > fabs(filter->error);
    filter->offset = -error;
    if (++filter->strays >= (grows ? 2 : STRAY_LIMIT)) {
        begin(filter, 1);
    }
}

static void weigh(ClockFilter *filter, double error, double tolerance)
{
    if (filter->strays == 0 && filter->memory >= SHORTEST_MEMORY) {
        filter->roughness += (fabs(error - filter->error) - filter->roughness) / 32;
        filter->lean += (error - filter->lean) / 8;
    }
    filter->strays = 0;
    if (fabs(filter->lean) > tolerance && filter->memory >= 2 * SHORTEST_MEMORY) {
        filter->memory /= 2;
        filter->lean /= 2;
    }
    fit(filter, error);
}

void clock_filter_hear(ClockFilter *filter, int64_t time, bool anew)
{
    const double error = (double)(time - filter->heard) - filter->offset - filter->period;
    const double tolerance = least_tolerance + filter->roughness;
    const bool stray =
        filter->memory >= SHORTEST_MEMORY && fabs(error) > fmax(5 * tolerance, filter->period / 6);
    if (filter->memory == 0 || (anew && (stray || filter->memory < SHORTEST_MEMORY))) {
        begin(filter, stray ? SHORTEST_MEMORY : 1);
    } else if (stray) {
        pass_over(filter, error);
    } else {
        weigh(filter, error, tolerance);
    }
    filter->heard = time;
    filter->error = error;
}

void clock_filter_forget(ClockFilter *filter)
{
    filter->memory = 0;
}

double clock_filter_bpm(const ClockFilter *filter)
{
    return period_at_1_bpm / filter->period;
}
