#include "core/engine/pace.h"

static const int64_t minute = 60 * NANOSECONDS;

int64_t pace_tick(const Pace *pace, int64_t time)
{
    if (time <= pace->time || pace->rate.num == 0) {
        return pace->tick;
    }
    return time_held(pace->tick +
                     wide_ceil((Wide)(time - pace->time) * pace->rate.num, pace->rate.den));
}

int64_t pace_time(const Pace *pace, int64_t tick)
{
    if (tick <= pace->tick) {
        return pace->time;
    }
    if (tick >= TIME_FAR || pace->rate.num == 0) {
        return TIME_FAR;
    }
    return time_held(pace->time +
                     wide_ceil((Wide)(tick - pace->tick) * pace->rate.den, pace->rate.num));
}

void pace_change(Pace *pace, int64_t time, Ratio rate)
{
    if (!ratio_equal(rate, pace->rate)) {
        *pace = (Pace){time, pace_tick(pace, time), rate};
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
