#include "midi/ports/flow.h"

enum { FIRST_WINDOW = 64, NARROWEST = 32, SMALLEST_PIECE = 8 };

// A reader that takes nothing for so long may be waiting for more, or for our end.
#define STALL (250 * MILLISECOND)

Flow flow_new(int64_t widest)
{
    return (Flow){.window = FIRST_WINDOW, .widest = widest};
}

size_t flow_room(const Flow *flow, size_t wanted)
{
    const int64_t room = flow->window - (flow->written - flow->taken);
    return room >= (int64_t)wanted ? wanted : room >= SMALLEST_PIECE ? (size_t)room : 0;
}

void flow_hold(Flow *flow, int64_t now)
{
    flow->held_since = flow->held_since ? flow->held_since : now;
}

// A step says how fast the device is only if we were waiting for it.
void flow_look(Flow *flow, int64_t written, int64_t unread, int64_t now)
{
    const int64_t step = written - unread - flow->taken;
    flow->taken += step;
    if (flow->held_since && step > 0) {
        const int64_t least = unread > 0 ? flow->window * 3 / 4 : flow->window;
        const int64_t window = 2 * step > least ? 2 * step : least;
        flow->window = window < NARROWEST      ? NARROWEST
                       : window > flow->widest ? flow->widest
                                               : window;
        flow->held_since = 0;
    } else if (flow->held_since && now - flow->held_since > STALL) {
        flow->window = flow->widest;
    }
}
