// How far behind real time a live stage must run, to have its input when it needs it.
#include "core/render/stage_run.h"

int64_t pass_origin(const StagePlan *plan, const Passes *passes)
{
    int64_t origin = 0;
    for (int i = 0; passes && i < REPEAT_DEPTH_LIMIT; i++) {
        origin = time_held(origin + (Wide)passes->of[i] * plan->hops[i]);
    }
    return origin;
}

int64_t pass_place(const StagePlan *plan, const Passes *passes)
{
    int64_t time = pass_origin(plan, passes);
    for (uint32_t left = passes ? plan->written.repeats : 0; left; left &= left - 1) {
        const int repeat = __builtin_ctz(left);
        time = time_held(time + (Wide)passes->of[repeat] * plan->written.steps[repeat]);
    }
    return time;
}

// The `lag` of the tape that a command will read in these passes. A stage that has yet to start is
// taken to be as far behind its place as it is in its first passes.
static int64_t tape_lag(const BoundCommand *bound, const Passes *passes)
{
    StagePool *pool = bound->supply.stages;
    if (!pool) {
        return bound->supply.tape->lag;
    }
    if (!pool->knows_lag) {
        pool->first_lag = run_lag(pool, NULL);
        pool->knows_lag = true;
    }
    const StagePlan *plan = pool->source->plan;
    return time_held((Wide)pass_place(plan, passes) + pool->first_lag + plan->start);
}

// How much later than its date the source's `tick` arrives, if it lands at `position`.
static int64_t lateness(const BoundCommand *bound, int64_t tick, Wide position)
{
    return time_map_at(&bound->arrival, tick) - rate_time(bound->rate, position);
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

// The least lag with which a command's first windows are played on time, or -TIME_FAR for any.
static int64_t bound_lag(const BoundCommand *bound, const Passes *passes)
{
    Walk walks[2];
    int64_t lag = -TIME_FAR;
    const size_t count =
        bound->command->source->live ? walk_first(bound->command, passes, walks, 2) : 0;
    for (size_t i = 0; i < count; i++) {
        const Window window = walk_window(&walks[i]);
        lag = time_max(lag, window_lag(bound, &window) + tape_lag(bound, &walks[i].passes));
    }
    return lag;
}

// How much earlier than they come its outermost cues land, as behind a `drop`. -TIME_FAR
// if it has none.
static int64_t cues_ahead(const BoundCommand *bound)
{
    const Command *command = bound->command;
    for (const Level *level = command->levels; level < command->levels + command->level_count;
         level++) {
        if (level->cues) {
            return -rate_time(bound->rate, level->origin);
        }
    }
    return -TIME_FAR;
}

int64_t run_lag(const StagePool *pool, const Passes *passes)
{
    const StagePlan *plan = pool->source->plan;
    const int64_t place = pass_place(plan, passes);
    // With no live window to go by, it keeps to the time of the piece.
    const int64_t in_piece = (int64_t)(place + catalogue_lead_ticks(pool->stages->catalogue));
    const int64_t in_time = in_piece + plan->written.start;
    int64_t lag =
        plan->looper || plan->listens ? in_piece + plan->knob_start - plan->head_start : -TIME_FAR;
    for (const BoundCommand *bound = pool->commands; bound < pool->commands + plan->list.count;
         bound++) {
        const bool keeps_time =
            bound->command->cued || !bound->supply.tape || (plan->follows && bound->command->loops);
        const int64_t kept = time_max(in_time, in_piece + cues_ahead(bound)) -
                             (bound->command->source->live ? 0 : plan->head_start);
        lag = time_max(time_max(lag, bound_lag(bound, passes)), keeps_time ? kept : -TIME_FAR);
    }
    lag = plan->lends_slack ? time_max(lag, place + plan->slack) : lag;
    return lag == -TIME_FAR ? in_time : lag;
}
