// How far behind real time a live stage must run, to have its input when it needs it.
#include "core/render/stage_run.h"

// How much later than its date the source's `tick` arrives, if it lands at `position`.
static int64_t lateness(const BoundCommand *bound, int64_t tick, Wide position)
{
    const int64_t lag = bound->supply.tape ? bound->supply.tape->lag : 0;
    return time_map_at(&bound->arrival, tick) + lag - rate_time(bound->rate, position);
}

static int64_t window_lag(const BoundCommand *bound, const Window *window)
{
    const Command *command = bound->command;
    const bool ends = window->last < command->source->length;
    if (command->mirrored) {
        const int64_t edge =
            command->scale < 0 ? window_tick(command, window, window->opens) : TICK_ENDLESS;
        return lateness(
            bound, ends ? time_max(time_min(edge, window->last + 1), window->last) : window->first,
            window->opens);
    }
    const int64_t last = ends ? window->last : window->first;
    const Range span = range_add(range_of_steps(command->scale, window->first, last),
                                 (Range){window->offset, window->offset});
    return time_max(lateness(bound, window->first, span.low), lateness(bound, last, span.high));
}

int64_t bound_lag(const BoundCommand *bound, const Passes *passes)
{
    const Command *command = bound->command;
    Window windows[2];
    int64_t lag = -TIME_FAR;
    // Written music that is played anew in each pass is there when its turn comes.
    const StagePlan *plan = command->source->plan;
    const bool is_ready = plan && plan->follows & plan->written.repeats;
    const size_t count =
        command->source->live && !is_ready ? walk_first_windows(command, passes, windows, 2) : 0;
    for (size_t i = 0; i < count; i++) {
        lag = time_max(lag, window_lag(bound, &windows[i]));
    }
    return lag;
}
