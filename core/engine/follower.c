#include "core/engine/follower.h"

#include <math.h>

enum { LONGEST_MEMORY = 4 * PULSES_A_BEAT, SHORTEST_MEMORY = 6, STRAY_LIMIT = 4 };

static const double period_at_1_bpm = 60e9 / PULSES_A_BEAT;
static const double slowest_bpm = 5;
static const double fastest_bpm = 1000;
static const double least_tolerance = 300e3;

// One step of a least-squares line through the last `memory` pulses.
static void fit(Follower *follower, double error)
{
    follower->memory += follower->memory < LONGEST_MEMORY;
    const double n = follower->memory;
    const double period = follower->period + error * 6 / (n * (n + 1));
    follower->period =
        fmin(fmax(period, period_at_1_bpm / fastest_bpm), period_at_1_bpm / slowest_bpm);
    follower->offset = error * (2 * (2 * n - 1) / (n * (n + 1)) - 1);
}

static void begin(Follower *follower, int memory)
{
    follower->memory = memory;
    follower->offset = 0;
    follower->strays = 0;
    follower->lean = 0;
}

// After a hiccup the errors shrink. If they grow or stay, the tempo has leapt.
static void pass_over(Follower *follower, double error)
{
    const bool grows = error * follower->error > 0 && fabs(error) > fabs(follower->error);
    follower->offset = -error;
    if (++follower->strays >= (grows ? 2 : STRAY_LIMIT)) {
        begin(follower, 1);
    }
}

static void weigh(Follower *follower, double error, double tolerance)
{
    if (follower->strays == 0 && follower->memory >= SHORTEST_MEMORY) {
        follower->roughness += (fabs(error - follower->error) - follower->roughness) / 32;
        follower->lean += (error - follower->lean) / 8;
    }
    follower->strays = 0;
    if (fabs(follower->lean) > tolerance && follower->memory >= 2 * SHORTEST_MEMORY) {
        follower->memory /= 2;
        follower->lean /= 2;
    }
    fit(follower, error);
}

void follower_hear(Follower *follower, int64_t time, bool anew)
{
    const double error = (double)(time - follower->heard) - follower->offset - follower->period;
    const double tolerance = least_tolerance + follower->roughness;
    const bool stray = follower->memory >= SHORTEST_MEMORY &&
                       fabs(error) > fmax(5 * tolerance, follower->period / 6);
    if (follower->memory == 0 || (anew && (stray || follower->memory < SHORTEST_MEMORY))) {
        begin(follower, stray ? SHORTEST_MEMORY : 1);
    } else if (stray) {
        pass_over(follower, error);
    } else {
        weigh(follower, error, tolerance);
    }
    follower->heard = time;
    follower->error = error;
}

void follower_forget(Follower *follower)
{
    follower->memory = 0;
}

double follower_bpm(const Follower *follower)
{
    return period_at_1_bpm / follower->period;
}
