// The instances of one stage: making them, lending them, and what is done to them all.
#include "core/render/stage_run.h"

#include <string.h>

enum {
    INSTANCES = 24, // For a stage that follows a repeat, and some more for each of its readers.
    INSTANCES_A_READER = 4,
    INSTANCE_LIMIT = 512,
};

size_t stage_instances(const StagePlan *plan)
{
    const size_t wanted = INSTANCES + INSTANCES_A_READER * plan->readers;
    return !plan->follows ? 1 : wanted < INSTANCE_LIMIT ? wanted : INSTANCE_LIMIT;
}

size_t stage_memory(const StagePlan *plan, size_t buses)
{
    const size_t channels = plan->list.output_count * buses * MIDI_CHANNELS;
    return stage_instances(plan) * (sizeof(Mixer) + channels * sizeof(Channel) + sizeof(Recorder) +
                                    tape_least_memory() + plugin_run_size(plan->stage));
}

StagePool *stage_pool_new(const Source *source, const StageOptions *options, bool *overflow)
{
    const StagePlan *plan = source->plan;
    const size_t count = stage_instances(plan);
    StagePool *pool = ARENA_NEW(options->arena, StagePool, 1);
    StageRun *runs = ARENA_NEW(options->arena, StageRun, count);
    const BoundCommand *commands =
        bind_commands(options->arena, &plan->list, options->supplies, FINE_RESOLUTION, overflow);
    if (!pool || !runs || !commands) {
        return NULL;
    }
    const size_t knob_port = plan->stage->knob_count > 0 ? plan->list.output_count - 1 : PORT_LIMIT;
    *pool = (StagePool){source, *options, commands, (uint8_t)knob_port, runs, .count = count};
    for (size_t i = 0; i < count; i++) {
        if (!run_init(&runs[i], pool)) {
            stage_pool_free(pool);
            return NULL;
        }
    }
    return pool;
}

void stage_pool_free(StagePool *pool)
{
    for (size_t i = 0; i < pool->count && pool->runs[i].plugin; i++) {
        plugin_run_free(pool->runs[i].plugin);
    }
}

Tape *stage_pool_tape(StagePool *pool)
{
    return &pool->runs->recorder->tape;
}

void stage_pool_start(StagePool *pool, Scheduler *scheduler)
{
    run_start(pool->runs, scheduler, NULL);
}

bool stage_borrow(StagePool *pool, Voice *voice)
{
    if (!pool->idle.last) {
        return false;
    }
    voice->stage = OWNER_OF(pool->idle.last, StageRun, in_pool);
    voice->tape = &voice->stage->recorder->tape;
    run_start(voice->stage, voice->scheduler, &voice->walk.passes);
    return true;
}

void stage_give_back(StageRun *run)
{
    // What the scheduler still sends is of no use to anyone.
    run->scheduler.mixer->refused = true;
    scheduler_clear(&run->scheduler);
    mixer_clear(run->scheduler.mixer);
    recorder_clear(run->recorder);
    if (run->parent) {
        list_remove(&run->parent->stages, &run->in_scheduler);
    }
    list_remove(&run->pool->working, &run->in_pool);
    list_append(&run->pool->idle, &run->in_pool);
}

Scheduler *stage_scheduler(StageRun *run)
{
    return &run->scheduler;
}

bool stage_pool_has_input(const StagePool *pool, const Passes *outside,
                          const Range passes[REPEAT_DEPTH_LIMIT])
{
    Work *work = pool->options.pools->work;
    for (size_t i = 0; i < pool->source->plan->list.count && !work_is_spent(work); i++) {
        const BoundCommand *bound = &pool->commands[i];
        work->done += WORK_LEVEL * (uint64_t)bound->command->level_count;
        const Tape *tape = bound->supply.tape;
        Range own[REPEAT_DEPTH_LIMIT];
        memcpy(own, passes, sizeof own);
        const Range ticks = command_ticks(bound->command, outside, own);
        if (!bound->command->knob && !range_is_empty(ticks) &&
            (tape ? tape->known != TICK_ENDLESS || ticks.low <= tape->end
                  : stage_pool_has_input(bound->supply.stages, outside, own))) {
            return true;
        }
    }
    return false;
}

void stage_pool_keep(const StagePool *pool, const Passes *outside,
                     const Range passes[REPEAT_DEPTH_LIMIT])
{
    for (size_t i = 0; i < pool->source->plan->list.count; i++) {
        Range own[REPEAT_DEPTH_LIMIT];
        memcpy(own, passes, sizeof own);
        const Range ticks = command_ticks(pool->commands[i].command, outside, own);
        bound_keep(pool->options.pools, &pool->commands[i], 0, ticks, outside, own);
    }
}

// Each is `run`, whose link is its first field.
#define FOR_EACH_WORKING(pool)                                                                     \
    for (StageRun *run = (StageRun *)(pool)->working.first; run;                                   \
         run = (StageRun *)run->in_pool.next)

size_t stage_pool_mark(StagePool *pool)
{
    size_t readers = 0;
    FOR_EACH_WORKING (pool) {
        readers += scheduler_keep(&run->scheduler);
    }
    return readers;
}

void stage_pool_sweep(StagePool *pool)
{
    FOR_EACH_WORKING (pool) {
        tape_sweep(&run->recorder->tape);
    }
}

// The run's own time at `now`.
static int64_t own_time(const StageRun *run, int64_t now)
{
    return time_max(now - run->scheduler.lag, run->scheduler.now);
}

void stage_pool_wind_down(StagePool *pool, int64_t now)
{
    FOR_EACH_WORKING (pool) {
        if (run->parent) {
            scheduler_wind_down(&run->scheduler, own_time(run, now));
        }
    }
}

void stage_pool_panic(StagePool *pool, int64_t now)
{
    FOR_EACH_WORKING (pool) {
        if (run->parent && !run->flushed) {
            scheduler_silence(&run->scheduler);
            mixer_flush(run->scheduler.mixer);
            plugin_run_restart(run->plugin, own_time(run, now));
            run->recorded = time_max(own_time(run, now) - pool->source->plan->start, run->recorded);
            recorder_let_go(run->recorder, run->recorded);
        }
    }
}

void stage_pool_set_tempo(StagePool *pool, PluginTempo tempo, int64_t now)
{
    for (StageRun *run = pool->runs; run < pool->runs + pool->count; run++) {
        plugin_run_tempo(run->plugin,
                         run->parent ? time_min(own_time(run, now), run_deadline(run))
                                     : run->scheduler.now,
                         tempo);
    }
}

PluginCounts stage_pool_counts(const StagePool *pool)
{
    PluginCounts sum = {0};
    for (const StageRun *run = pool->runs; run < pool->runs + pool->count; run++) {
        const PluginCounts counts = plugin_run_counts(run->plugin);
        sum.invalid += counts.invalid;
        sum.out_of_range += counts.out_of_range;
        sum.flooded += counts.flooded;
        sum.forgotten += counts.forgotten;
        sum.too_late += counts.too_late;
    }
    return sum;
}
