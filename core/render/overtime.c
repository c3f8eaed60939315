#include "core/render/overtime.h"

#include "core/render/stage_run.h"

#include <string.h>

static bool tape_has_more(Tape *tape, int64_t tick, bool mirrored, Work *work)
{
    for (int64_t from = tick; !work_is_spent(work); tape->fill(tape->context)) {
        Head head = tape_seek(tape, from);
        for (const Record *record = NULL; (record = head_peek(&head)); head.at++) {
            work->done += WORK_LOOK;
            // In a mirror, a note begins where it ended.
            if (mirrored || record->kind != RECORD_FOLLOWER) {
                return true;
            }
            from = record->time;
        }
        if (tape->known == TICK_ENDLESS || !tape->fill) {
            return tape->known != TICK_ENDLESS;
        }
    }
    return true;
}

// For a stage with an instance in each pass of other repeats. It tries one out.
static bool instance_has_more(const BoundCommand *bound, int64_t tick, const Passes *outside,
                              const Range passes[REPEAT_DEPTH_LIMIT])
{
    StagePool *pool = bound->supply.stages;
    Stages *stages = pool->stages;
    Passes own = *outside;
    bool can = !pool->source->live && (stages->grows || (stages->idle.last && pool->idle.last));
    for (int i = 0; pool->source->plan->follows >> i; i++) {
        can &= !(pool->source->plan->follows >> i & 1) || passes[i].low == passes[i].high;
        own.of[i] = (int64_t)passes[i].low;
    }
    StageRun *run = can ? stage_pool_run(pool, stages->root, &own) : NULL;
    if (!run) {
        return true;
    }
    run->tried_from = tick;
    const bool more = tape_has_more(&run->output.recorder->tape, tick, bound->command->mirrored,
                                    stages->pools->work);
    stage_give_back(run);
    return more;
}

bool overtime_has_more(Pools *pools, const BoundCommand *bound, Range ticks, int repeat,
                       const Passes *outside, const Range passes[REPEAT_DEPTH_LIMIT])
{
    const Command *command = bound->command;
    const StagePlan *plan = command->source->plan;
    if (!plan || plan->looper) {
        return true;
    }
    if (plan->reads >> repeat & 1) {
        return overtime_any_has_more(pools, bound->supply.stages->commands, plan->list.count,
                                     repeat, outside, passes);
    }
    return bound->supply.tape ? tape_has_more(bound->supply.tape, (int64_t)ticks.low,
                                              command->mirrored, pools->work)
                              : instance_has_more(bound, (int64_t)ticks.low, outside, passes);
}

bool overtime_any_has_more(Pools *pools, const BoundCommand *commands, size_t count, int repeat,
                           const Passes *outside, const Range passes[REPEAT_DEPTH_LIMIT])
{
    for (const BoundCommand *bound = commands; bound < commands + count; bound++) {
        pools->work->done += WORK_LEVEL * (uint64_t)bound->command->level_count;
        if (!command_reads(bound->command, repeat)) {
            continue;
        }
        Range own[REPEAT_DEPTH_LIMIT];
        memcpy(own, passes, sizeof own);
        const Range ticks = command_ticks(bound->command, outside, own);
        if (work_is_spent(pools->work) ||
            (!range_is_empty(ticks) &&
             overtime_has_more(pools, bound, ticks, repeat, outside, own))) {
            return true;
        }
    }
    return false;
}
