#include "core/compile/gate.h"

static const Range nothing = {1, 0};

Wide far_times(Wide step, int64_t count)
{
    if (step == 0 || count == 0) {
        return 0;
    }
    const Wide size = step < 0 ? -step : step;
    const bool small = size < (Wide)1 << 56;
    if (count == INT64_MAX || (!small && size > FAR / count)) {
        return step < 0 ? -FAR : FAR;
    }
    return step * count;
}

Range range_of_steps(Wide step, int64_t first, int64_t last)
{
    const Wide a = far_times(step, first);
    const Wide b = far_times(step, last);
    return step < 0 ? (Range){b, a} : (Range){a, b};
}

Range steps_within(Range range, Wide step)
{
    if (step == 0) {
        return range_holds(range, 0) ? (Range){0, INT64_MAX} : nothing;
    }
    if (step < 0) {
        range = range_negate(range);
        step = -step;
    }
    return (Range){range.low <= 0 ? 0 : wide_ceil(range.low, step),
                   range.high >= FAR ? INT64_MAX
                                     : wide_min(wide_floor(range.high, step), INT64_MAX)};
}

Extent extent_meet(Extent a, Extent b)
{
    Extent both = {range_meet(a.starts, b.starts), range_meet(a.ends, b.ends)};
    both.starts.high = wide_min(both.starts.high, both.ends.high);
    both.ends.low = wide_max(both.ends.low, both.starts.low);
    return both;
}

Extent extent_move(Extent extent, Range by)
{
    return (Extent){range_add(extent.starts, by), range_add(extent.ends, by)};
}

Range extent_moves(Extent content, Extent wanted)
{
    return range_meet(range_add(wanted.starts, range_negate(content.starts)),
                      range_add(wanted.ends, range_negate(content.ends)));
}

Extent gate_apply(const Gate *gate, Extent extent)
{
    const Extent kept = extent_meet(gate->keep, extent);
    if (extent_is_empty(kept)) {
        return kept;
    }
    const Range clip = gate->clip;
    return (Extent){{wide_max(kept.starts.low, clip.low), wide_max(kept.starts.high, clip.low)},
                    {wide_min(kept.ends.low, clip.high), wide_min(kept.ends.high, clip.high)}};
}

// The starts that lie in `wanted` after those before `clip` have been moved up to it.
static Range before_clip(Range wanted, Wide clip)
{
    if (clip > wanted.high) {
        return nothing;
    }
    return clip >= wanted.low ? (Range){-FAR, wanted.high} : wanted;
}

Gate gate_compose(const Gate *outer, const Gate *inner)
{
    const Range starts = before_clip(outer->keep.starts, inner->clip.low);
    const Range ends = range_negate(before_clip(range_negate(outer->keep.ends), -inner->clip.high));
    return (Gate){{range_meet(starts, inner->keep.starts), range_meet(ends, inner->keep.ends)},
                  range_meet(outer->clip, inner->clip)};
}

Gate gate_move(const Gate *gate, Range by)
{
    return (Gate){extent_move(gate->keep, by), range_add(gate->clip, by)};
}
