// Instances that the passes of a repeat share.
//
// In `input.scenes(c, x => x.arp().every(1bar, f))`, each bar reads on in the same arpeggio. With
// an instance of its own, each would play it again from the start of the scene, whose input could
// then never be forgotten.
#include "core/render/stage_run.h"

// How many repeats, from the outermost, tell one instance from another.
static int depth_of(const StagePlan *plan)
{
    return plan->follows ? 32 - __builtin_clz(plan->follows) : 0;
}

StageRun *stage_shared_run(const StagePool *pool, const Passes *passes)
{
    const int depth = depth_of(pool->source->plan);
    FOR_EACH_WORKING (pool) {
        bool same = run->is_shared;
        for (int i = 0; same && i < depth; i++) {
            same = run->passes.of[i] == passes->of[i];
        }
        if (same) {
            return run;
        }
    }
    return NULL;
}

StageRun *stage_only_run(const StagePool *pool, const Passes *outside,
                         const Range passes[REPEAT_DEPTH_LIMIT])
{
    bool settled = pool->source->plan->cued;
    for (int i = 0; settled && i < depth_of(pool->source->plan); i++) {
        settled = passes[i].low == outside->of[i] && passes[i].high == outside->of[i];
    }
    return settled ? stage_shared_run(pool, outside) : NULL;
}

void stage_keep_shared(const StagePool *pool, Range ticks, const Range passes[REPEAT_DEPTH_LIMIT])
{
    FOR_EACH_WORKING (pool) {
        bool within = run->is_shared;
        for (int i = 0; within && i < depth_of(pool->source->plan); i++) {
            within = range_holds(passes[i], run->passes.of[i]);
        }
        if (within) {
            tape_keep(&run->output.recorder->tape, (int64_t)ticks.low, (int64_t)ticks.high);
        }
    }
}

// The renderer's scheduler keeps it in step, as it may outlive that of any one user.
static void hold(StagePool *pool, Voice *spawner)
{
    StageRun *run = stage_shared_run(pool, &spawner->walk.passes);
    for (size_t i = 0; i < spawner->repeat.held_count; i++) {
        if (spawner->repeat.held[i] == run) {
            return;
        }
    }
    if (run) {
        run->users++;
    } else if ((run = stage_pool_run(pool, pool->stages->root, &spawner->walk.passes))) {
        run->is_shared = true;
        run->passes = spawner->walk.passes;
        // Behind a delay, its reader starts late and is about to catch up too.
        run_catch_up(run);
    } else {
        return;
    }
    spawner->repeat.held[spawner->repeat.held_count++] = run;
}

static void hold_within(const BoundCommand *bound, Voice *spawner, int repeat)
{
    StagePool *pool = bound->supply.stages;
    Work *work = spawner->scheduler->pools->work;
    work->done += WORK_LOOK;
    if (!pool || spawner->repeat.held_count == HELD_STAGE_LIMIT || work_is_spent(work)) {
        return;
    }
    const StagePlan *plan = pool->source->plan;
    if (depth_of(plan) == repeat && plan->cued) {
        hold(pool, spawner);
    }
    for (size_t i = 0; depth_of(plan) > repeat && i < plan->list.count; i++) {
        hold_within(&pool->commands[i], spawner, repeat);
    }
}

void stages_hold(Voice *spawner)
{
    const Command *command = spawner->bound->command;
    const int repeat = command->levels[spawner->walk.level].repeat;
    if (command->cued && repeat > 0) {
        hold_within(spawner->bound, spawner, repeat);
    }
}
