#include "core/engine/clock.h"

// The clock stops here, which leaves room to stamp input one tick further each time.
#define LAST_TICK (TIME_FAR / 2)

static const int64_t minute = 60 * NANOSECONDS;

static int64_t tick_at(const Clock *clock, int64_t time, int64_t bias)
{
    if (time <= clock->time) {
        return clock->tick;
    }
    const Wide parts = (Wide)(time - clock->time) * clock->rate.num + bias;
    return (int64_t)wide_min(clock->tick + (clock->rate.den == 1 ? parts : parts / clock->rate.den),
                             LAST_TICK);
}

int64_t clock_tick(const Clock *clock, int64_t time)
{
    return clock->rate.num == 0 ? clock->tick : tick_at(clock, time, clock->rate.den - 1);
}

int64_t clock_last_tick(const Clock *clock, int64_t time)
{
    return clock->rate.num == 0 ? clock->tick : tick_at(clock, time, 0);
}

int64_t clock_time(const Clock *clock, int64_t tick)
{
    if (tick <= clock->tick) {
        return clock->time;
    }
    if (tick > LAST_TICK || clock->rate.num == 0) {
        return TIME_FAR;
    }
    const Wide parts = (Wide)(tick - clock->tick) * clock->rate.den;
    return time_held(clock->time +
                     (clock->rate.num == 1 ? parts : wide_ceil(parts, clock->rate.num)));
}

void clock_set_rate(Clock *clock, int64_t time, Ratio rate)
{
    if (!ratio_equal(rate, clock->rate)) {
        *clock = (Clock){time, clock_tick(clock, time), rate};
    }
}

Ratio rate_at_bpm(Ratio bpm)
{
    return ratio_mul(bpm, ratio(FINE_TICKS, minute));
}

Ratio rate_near_bpm(double bpm)
{
    // In millionths of a bpm. A master may give any tempo, and the numerator must not overflow.
    enum { PARTS = 1000000, FASTEST = 1000000, COMMON = 100000 };
    _Static_assert(FINE_TICKS % COMMON == 0, "ticks and nanoseconds have that factor");
    const int64_t parts = (int64_t)((bpm < FASTEST ? bpm : FASTEST) * PARTS + 0.5);
    return (Ratio){parts * (FINE_TICKS / COMMON), minute / COMMON * PARTS};
}

double rate_bpm(Ratio rate)
{
    return ratio_double(rate) * (double)minute / FINE_TICKS;
}
