// Ranges of time, and what windows and cuts do to a note.
//
// Positions are whole numbers: each command has a denominator under which all its times are
// exact. So a range includes both ends, and [a, b) is written {a, b - 1}.
#ifndef TUILE_CORE_COMPILE_GATE_H
#define TUILE_CORE_COMPILE_GATE_H

#include "base/ratio.h"

// Stands for "no bound". Sums and products stop there.
#define FAR ((Wide)1 << 120)

typedef struct {
    Wide low;
    Wide high;
} Range;

// Where notes may start and end. A mirror swaps the two; other events start where they end.
typedef struct {
    Range starts;
    Range ends;
} Extent;

// Keeps the notes within `keep`, then shortens them to `clip`.
typedef struct {
    Extent keep;
    Range clip;
} Gate;

#define RANGE_ALL ((Range){-FAR, FAR})
#define RANGE_NONE ((Range){FAR, -FAR})
#define GATE_OPEN ((Gate){{RANGE_ALL, RANGE_ALL}, RANGE_ALL})

static inline Wide wide_min(Wide a, Wide b)
{
    return a < b ? a : b;
}

static inline Wide wide_max(Wide a, Wide b)
{
    return a > b ? a : b;
}

static inline bool is_far(Wide position)
{
    return position <= -FAR || position >= FAR;
}

static inline Wide far_add(Wide a, Wide b)
{
    return is_far(a) ? a : is_far(b) ? b : wide_max(-FAR, wide_min(a + b, FAR));
}

// A count of INT64_MAX is endless.
Wide far_times(Wide step, int64_t count);

static inline bool range_is_empty(Range range)
{
    return range.low > range.high;
}

static inline bool range_holds(Range range, Wide position)
{
    return range.low <= position && position <= range.high;
}

static inline Range range_meet(Range a, Range b)
{
    return (Range){wide_max(a.low, b.low), wide_min(a.high, b.high)};
}

// Every sum of a position in each.
static inline Range range_add(Range a, Range b)
{
    return (Range){far_add(a.low, b.low), far_add(a.high, b.high)};
}

static inline Range range_negate(Range range)
{
    return (Range){-range.high, -range.low};
}

// From `step` times the first count to `step` times the last.
Range range_of_steps(Wide step, int64_t first, int64_t last);

// The whole numbers from 0 to INT64_MAX which, times `step`, lie in `range`.
Range steps_within(Range range, Wide step);

static inline bool extent_is_empty(Extent extent)
{
    return range_is_empty(extent.starts) || range_is_empty(extent.ends);
}

Extent extent_meet(Extent a, Extent b);
Extent extent_move(Extent extent, Range by);

// The moves that would bring something of `content` within `wanted`.
Range extent_moves(Extent content, Extent wanted);

// What is left of `extent` behind the gate. For one note, give its start and end as both bounds.
Extent gate_apply(const Gate *gate, Extent extent);

// One gate that does `inner`, then `outer`.
Gate gate_compose(const Gate *outer, const Gate *inner);

Gate gate_move(const Gate *gate, Range by);

#endif
