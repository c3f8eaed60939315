// Where each stage begins when a live renderer starts in mid-song. See core/compile/run_up.h.
#include "core/compile/run_up.h"
#include "core/render/stage_run.h"
#include "core/transform/cursor.h"

#include <math.h>

double stage_last_onset(const StagePool *pool)
{
    const StagePlan *plan = pool->source->plan;
    double last = stage_is_cursor(plan->stages[0]) ? INFINITY : (double)plan->dur;
    for (const BoundCommand *bound = pool->commands; bound < pool->commands + plan->list.count;
         bound++) {
        const StagePool *read = bound->supply.stages;
        last = fmax(last, run_up_last_onset(bound->command, read ? read->last_onset : INFINITY));
    }
    return last;
}

static void tell_sources(StagePool *const *pools, const CommandList *list, const StagePlan *reader,
                         double from)
{
    for (const Command *command = list->commands; command && command < list->commands + list->count;
         command++) {
        StagePool *pool = pools[command->source_index];
        // A cursor may play anything that it has been given.
        if (pool && stage_is_cursor(pool->source->plan->stages[0])) {
            pool->begins = -INFINITY;
        } else if (pool) {
            pool->begins =
                fmin(pool->begins, run_up_first_read(command, reader, from) - (double)RUN_UP);
        }
    }
}

void stages_run_up(Stages *stages, const CommandList *list, double from)
{
    StagePool *const *pools = stages->of_source;
    const size_t count = stages->catalogue->stage_count > 0 ? stages->catalogue->source_count : 0;
    for (size_t i = 0; i < count; i++) {
        if (pools[i]) {
            pools[i]->begins = isinf(from) ? from : INFINITY;
        }
    }
    if (count == 0 || isinf(from)) {
        return;
    }
    tell_sources(pools, list, NULL, from);
    for (size_t i = count; i-- > 0;) {
        StagePool *pool = pools[i];
        if (pool) {
            // A stage that is over by then still ends as it would have.
            pool->begins =
                pool->only ? fmin(pool->begins, pool->last_onset) : fmin(pool->begins, 0x1p61);
            tell_sources(pools, &pool->source->plan->list, pool->source->plan, pool->begins);
        }
    }
}

int64_t run_beginning(const StagePool *pool, int64_t origin)
{
    const double own = fmin(fmin(pool->begins - (double)origin, pool->last_onset), 0x1p61);
    return own >= FINE_TICKS ? (int64_t)own / FINE_TICKS * FINE_TICKS : 0;
}

int64_t stage_pool_first_pass(const StagePool *pool, const Walk *walk)
{
    const StagePlan *plan = pool->source->plan;
    const int repeat = walk->command->levels[walk->level].repeat;
    double origin = pool->begins - pool->last_onset;
    for (int i = 0; i < REPEAT_DEPTH_LIMIT && origin > 0; i++) {
        const int64_t pass = i < repeat ? walk->passes.of[i] : i > repeat ? plan->last_pass[i] : 0;
        origin -= (double)pass * (double)plan->hops[i];
    }
    return origin > 0 && plan->hops[repeat] > 0
               ? (int64_t)fmin(origin / (double)plan->hops[repeat], 0x1p61)
               : 0;
}
