// Ends a repeat of portions where its source really ends.
//
// The compiler allows each transform its longest tail, so in `x.quantize().every(1bar, f)` there
// seem to be 64 bars to go after the last of `x`. Each would run `f` on nothing, which may play
// something of its own, and repeats within it would multiply them. So a pass in overtime, which is
// after those that the tile lasts, is only begun if the source has more to begin. [real-time]
#ifndef TUILE_CORE_RENDER_OVERTIME_H
#define TUILE_CORE_RENDER_OVERTIME_H

#include "core/render/scheduler.h"

// Whether the portion of `repeat` has anything for the command in those passes. It runs fixed
// stages as far as it takes to find out.
bool overtime_has_more(Pools *pools, const BoundCommand *bound, Range ticks, int repeat,
                       const Passes *outside, const Range passes[REPEAT_DEPTH_LIMIT]);

// The same for commands that feed a stage or an instrument.
bool overtime_any_has_more(Pools *pools, const BoundCommand *commands, size_t count, int repeat,
                           const Passes *outside, const Range passes[REPEAT_DEPTH_LIMIT]);

#endif
