#include "core/render/time_map.h"

typedef struct {
    int64_t steps;
    int64_t remainder; // Out of twice the rate's `den`.
} Split;

bool rate_of(Resolution resolution, int64_t den, Rate *rate)
{
    const Ratio each = ratio_div(resolution.steps, ratio_int(den));
    *rate = (Rate){each.num, each.den, resolution.truncates ? 0 : each.den};
    return ratio_is_finite(each) && each.num < TIME_FAR && each.den < TIME_FAR;
}

static Split split(Rate rate, Wide position, int64_t bias)
{
    const Wide whole = rate.den == 1 ? position : wide_floor(position, rate.den);
    if (is_far(position) || time_held(whole) != whole) {
        return (Split){position < 0 ? -TIME_FAR : TIME_FAR, 0};
    }
    const Wide rest = (position - whole * rate.den) * 2 * rate.num + bias;
    const Wide parts = 2 * (Wide)rate.den;
    const Wide carried = rest < parts ? 0 : rest / parts;
    return (Split){time_held(whole * rate.num + carried), (int64_t)(rest - carried * parts)};
}

int64_t rate_time(Rate rate, Wide position)
{
    return split(rate, position, rate.bias).steps;
}

TimeMap time_map_of(Rate rate, int64_t from, Wide position, Wide scale)
{
    const Split start = split(rate, position, rate.bias);
    const Split slope = split(rate, scale, 0);
    const int64_t room = TIME_FAR - time_max(start.steps, TIME_FAR / 2);
    const uint64_t parts = 2 * (uint64_t)rate.den;
    const int64_t near = time_min(room / (slope.steps + (slope.remainder || !slope.steps)),
                                  (TIME_FAR - 1) / time_max(slope.remainder, 1));
    return (TimeMap){from,
                     start.steps,
                     (uint64_t)slope.steps,
                     (uint64_t)slope.remainder,
                     (uint64_t)start.remainder,
                     parts,
                     UINT64_MAX / parts,
                     (uint64_t)near};
}

int64_t time_map_far(const TimeMap *map, uint64_t ticks)
{
    const Wide count = ticks < INT64_MAX ? ticks : INT64_MAX;
    return time_held(map->base + count * map->whole +
                     (count * map->part + map->carry) / map->parts);
}
