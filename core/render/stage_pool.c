// The instances of one stage: making them, lending them, and what is done to them all.
#include "core/render/stage_run.h"

#include <math.h>
#include <string.h>

// Live, all instances are made beforehand.
enum {
    INSTANCES = 48, // For a stage that follows a repeat, and some more for each of its readers.
    CUED_INSTANCES = 24,
    INSTANCES_A_READER = 4,
    INSTANCE_LIMIT = 512,
    RUNS_A_SCENE = 2, // Few scenes play at once: those of one switch share CUED_INSTANCES more.
};

static size_t instance_count(const StagePlan *plan, size_t more)
{
    const size_t usual =
        (plan->cued ? CUED_INSTANCES : INSTANCES) + INSTANCES_A_READER * plan->readers;
    const size_t wanted = plan->at_once > 0 && plan->at_once < usual ? plan->at_once : usual;
    return !plan->follows ? 1 : (wanted < INSTANCE_LIMIT ? wanted : INSTANCE_LIMIT) + more;
}

size_t stages_run_count(const Catalogue *catalogue, size_t more_instances)
{
    size_t all = 0;
    size_t shared = (CUED_INSTANCES + more_instances) * catalogue->switch_count;
    for (size_t i = 0; i < catalogue->source_count; i++) {
        const StagePlan *plan = catalogue->sources[i]->plan;
        all += plan ? instance_count(plan, more_instances) : 0;
        shared += !plan ? 0 : plan->cued ? RUNS_A_SCENE : instance_count(plan, more_instances);
    }
    return shared < all ? shared : all;
}

static size_t most_ports(const Catalogue *catalogue)
{
    size_t most = 1;
    for (size_t i = 0; i < catalogue->source_count; i++) {
        const StagePlan *plan = catalogue->sources[i]->plan;
        most = plan && plan->list.output_count > most ? plan->list.output_count : most;
    }
    return most;
}

size_t stages_memory(const Catalogue *catalogue, size_t more_instances, size_t buses)
{
    const MixerOptions mixing = {.ports = most_ports(catalogue), .buses = buses, .live = true};
    const size_t recorder =
        sizeof(Recorder) + (size_t)LIVE_SETTING_LIMIT * INSTRUMENT_BYTES_A_SETTING;
    size_t bytes = stages_run_count(catalogue, more_instances) * (mixer_memory(&mixing) + recorder);
    for (size_t i = 0; i < catalogue->source_count; i++) {
        const StagePlan *plan = catalogue->sources[i]->plan;
        for (size_t k = 0; plan && k < plan->stage_count; k++) {
            bytes += instance_count(plan, more_instances) *
                     (sizeof(Instance) + plan->stages[k]->transform->state_size);
        }
    }
    return bytes;
}

static bool has_memory(const Stages *stages)
{
    return stages->arena.size < stages->limit;
}

static bool add_run(Stages *stages)
{
    StageRun *run = has_memory(stages) ? run_new(stages, stages->ports) : NULL;
    if (run) {
        list_append(&stages->idle, &run->in_pool);
    }
    return run != NULL;
}

bool stages_init(Stages *stages)
{
    stages->ports = most_ports(stages->catalogue);
    if (stages->catalogue->stage_count == 0) {
        return true;
    }
    stages->of_source = ARENA_NEW(&stages->arena, StagePool *, stages->catalogue->source_count);
    bool done = stages->of_source != NULL;
    for (size_t left = stages->grows ? 0
                                     : stages_run_count(stages->catalogue, stages->more_instances);
         done && left > 0; left--) {
        done = add_run(stages);
    }
    return done;
}

void stages_free(Stages *stages)
{
    arena_free(&stages->arena);
}

static bool add_chain(StagePool *pool)
{
    Stages *stages = pool->stages;
    Chain *chain =
        has_memory(stages) ? chain_new(&stages->arena, &pool->chains, stages->tempo) : NULL;
    if (chain) {
        list_append(&pool->idle, &chain->link);
    }
    return chain != NULL;
}

// An idle run with an idle chain, or NULL.
static StageRun *take_run(StagePool *pool)
{
    Stages *stages = pool->stages;
    if (!(stages->idle.last || (stages->grows && add_run(stages))) ||
        !(pool->idle.last || (stages->grows && add_chain(pool)))) {
        return NULL;
    }
    StageRun *run = OWNER_OF(stages->idle.last, StageRun, in_pool);
    list_remove(&stages->idle, &run->in_pool);
    run->pool = pool;
    run->tried_from = -1;
    run->chain = OWNER_OF(pool->idle.last, Chain, link);
    list_remove(&pool->idle, &run->chain->link);
    return run;
}

static Word home_of(const CommandList *list)
{
    const Command *first = list->commands;
    return list->count > 0 ? (Word)(uint16_t)(first->source->first_track +
                                              (first->track > 0 ? first->track : 0))
                                 << AT_TRACK
                           : 0;
}

StagePool *stage_pool_new(size_t source_index, Stages *stages, bool *overflow)
{
    const Source *source = stages->catalogue->sources[source_index];
    const StagePlan *plan = source->plan;
    Pools *pools = stages->pools;
    StagePool *pool = ARENA_NEW(&stages->arena, StagePool, 1);
    PluginCounts *counts = ARENA_NEW(&stages->arena, PluginCounts, plan->stage_count);
    BoundCommand *commands =
        bind_commands(&stages->arena, &plan->list, stages->supplies, FINE_RESOLUTION, overflow);
    if (!pool || !counts || !commands) {
        return NULL;
    }
    if (plan->list.count == 1 && !pools->no_short_cut) {
        commands->feeds_alone = command_feeds_alone(plan->list.commands, stages->buses);
    }
    const ChainOptions chains = {plan->stages,
                                 plan->stage_count,
                                 plan->latest,
                                 counts,
                                 {&pools->notes, &pools->open_notes, &pools->heap, &pools->losses,
                                  pools->work, stages->grows, pools->knobs, &pools->origins},
                                 source->live ? PLUGIN_LIVE : PLUGIN_AHEAD};
    *pool =
        (StagePool){source, stages, commands, chains, home_of(&plan->list), .begins = -INFINITY};
    pool->last_onset = stage_last_onset(pool);
    bool done =
        !plan->looper || (pool->looper = looper_new(&stages->arena, plan->looper, pools,
                                                    stages->loop_events, stages->loop_notes));
    for (size_t left = stages->grows ? 1 : instance_count(plan, stages->more_instances);
         done && left > 0; left--) {
        done = add_chain(pool);
    }
    if (!done || (!plan->follows && !(pool->only = take_run(pool)))) {
        stage_pool_free(pool);
        return NULL;
    }
    stages->of_source[source_index] = pool;
    return pool;
}

void stage_pool_free(StagePool *pool)
{
    for (Link *link = pool->idle.first; link; link = link->next) {
        chain_free(OWNER_OF(link, Chain, link));
    }
    if (pool->only) {
        chain_free(pool->only->chain);
        return;
    }
    FOR_EACH_WORKING (pool) {
        chain_free(run->chain);
    }
}

Tape *stage_pool_tape(StagePool *pool)
{
    return &pool->only->output.recorder->tape;
}

void stage_pool_start(StagePool *pool, Scheduler *scheduler)
{
    run_start(pool->only, scheduler, NULL);
}

Looper *stage_pool_looper(const StagePool *pool)
{
    return pool->looper;
}

void stage_pool_start_looper(StagePool *pool, const Cues *cues, int64_t now)
{
    if (pool->looper) {
        StageRun *run = pool->only;
        const int64_t start = pool->source->plan->start;
        const int64_t lag = run->scheduler.lag;
        run->diversion = (Diversion){looper_hear, pool->looper};
        looper_set_tempo(pool->looper, pool->stages->tempo);
        looper_start(pool->looper, &run->output, cues,
                     run->parent ? time_max(now - lag, start) : start, lag);
    }
}

void stage_pool_divert(StagePool *pool, Diversion diversion)
{
    pool->only->diversion = diversion;
}

void stage_pool_reset(StagePool *pool)
{
    if (pool->only && pool->working.first) {
        run_stop(pool->only);
    }
}

StageRun *stage_pool_run(StagePool *pool, Scheduler *parent, const Passes *passes)
{
    StageRun *run = take_run(pool);
    if (!run) {
        pool->stages->pools->losses.counts[pool->stages->grows ? LOST_TO_MEMORY : LOST_VOICES]++;
        return NULL;
    }
    run->users = 1;
    run->is_shared = false;
    run_start(run, parent, passes);
    return run;
}

bool stage_borrow(StagePool *pool, Voice *voice)
{
    voice->stage = pool->source->plan->cued ? stage_shared_run(pool, &voice->walk.passes) : NULL;
    if (voice->stage) {
        voice->stage->users++;
    } else {
        voice->stage = stage_pool_run(pool, voice->scheduler, &voice->walk.passes);
    }
    voice->tape = voice->stage ? &voice->stage->output.recorder->tape : NULL;
    return voice->stage != NULL;
}

void stage_give_back(StageRun *run)
{
    if (--run->users > 0) {
        return;
    }
    run_stop(run);
    list_append(&run->pool->idle, &run->chain->link);
    list_append(&run->pool->stages->idle, &run->in_pool);
}

Scheduler *stage_scheduler(StageRun *run)
{
    return &run->scheduler;
}

bool stage_pool_has_input(const BoundCommand *reader, Range wanted, const Passes *outside,
                          const Range passes[REPEAT_DEPTH_LIMIT])
{
    const StagePool *pool = reader->supply.stages;
    const WindDown *wind_down = &pool->stages->pools->wind_down;
    const StageRun *shared = stage_only_run(pool, outside, passes);
    if (shared) {
        return wind_down_may_read(wind_down, reader->command, &shared->output.recorder->tape,
                                  wanted);
    }
    Work *work = pool->stages->pools->work;
    for (size_t i = 0; i < pool->source->plan->list.count && !work_is_spent(work); i++) {
        const BoundCommand *bound = &pool->commands[i];
        work->done += WORK_LEVEL * (uint64_t)bound->command->level_count;
        Tape *tape = bound->supply.tape;
        Range own[REPEAT_DEPTH_LIMIT];
        memcpy(own, passes, sizeof own);
        const Range ticks = command_ticks(bound->command, outside, own);
        const Command *looping = reader->command->loops ? reader->command : bound->command;
        if (!range_is_empty(ticks) && wind_down_cut(wind_down, bound->command) == TIME_FAR &&
            (tape ? wind_down_may_read(wind_down, looping, tape, ticks)
                  : stage_pool_has_input(bound, ticks, outside, own))) {
            return true;
        }
    }
    return !pool->source->plan->reads && !wind_down->has_begun;
}

void stage_pool_keep(const StagePool *pool, Range wanted, const Passes *outside,
                     const Range passes[REPEAT_DEPTH_LIMIT])
{
    stage_keep_shared(pool, wanted, passes);
    if (stage_only_run(pool, outside, passes)) {
        return;
    }
    for (size_t i = 0; i < pool->source->plan->list.count; i++) {
        Range own[REPEAT_DEPTH_LIMIT];
        memcpy(own, passes, sizeof own);
        const Range ticks = command_ticks(pool->commands[i].command, outside, own);
        bound_keep(pool->stages->pools, &pool->commands[i], 0, ticks, outside, own);
    }
}

size_t stage_pool_mark(StagePool *pool)
{
    size_t readers = 0;
    FOR_EACH_WORKING (pool) {
        readers += scheduler_keep(&run->scheduler);
        if (run->tried_from >= 0) {
            tape_keep(&run->output.recorder->tape, run->tried_from, TICK_ENDLESS);
        }
        if (pool->looper) {
            looper_keep(pool->looper);
        }
    }
    return readers;
}

void stage_pool_sweep(StagePool *pool)
{
    FOR_EACH_WORKING (pool) {
        tape_sweep(&run->output.recorder->tape);
    }
}

// The run's own time at `now`.
static int64_t own_time(const StageRun *run, int64_t now)
{
    return time_max(now - run->scheduler.lag, run->scheduler.now);
}

void stage_pool_wind_down(StagePool *pool)
{
    FOR_EACH_WORKING (pool) {
        if (pool->looper) {
            looper_leave(pool->looper, pool->stages->pools->wind_down.since);
        }
        if (run->parent) {
            chain_wind_down(run->chain);
            scheduler_wind_down(&run->scheduler);
        }
    }
}

bool stage_pool_lingers(const StagePool *pool)
{
    FOR_EACH_WORKING (pool) {
        if (scheduler_lingers(&run->scheduler)) {
            return true;
        }
    }
    return false;
}

void stage_pool_panic(StagePool *pool, int64_t now)
{
    FOR_EACH_WORKING (pool) {
        if (pool->looper) {
            looper_hush(pool->looper, now);
        }
        if (run->parent && !run->flushed) {
            scheduler_silence(&run->scheduler);
            chain_restart(run->chain, own_time(run, now));
            run->output.recorded =
                time_max(own_time(run, now) - pool->source->plan->start, run->output.recorded);
            recorder_let_go(run->output.recorder, run->output.recorded);
            if (run->is_shared) {
                run->output.recorder->tape.forgotten = run->output.recorded;
            }
        }
    }
}

void stage_pool_set_tempo(StagePool *pool, PluginTempo tempo, int64_t now)
{
    if (pool->looper) {
        looper_set_tempo(pool->looper, tempo);
    }
    FOR_EACH_WORKING (pool) {
        chain_set_tempo(run->chain,
                        run->parent ? time_min(own_time(run, now), run_deadline(run))
                                    : run->scheduler.now,
                        tempo);
    }
}

const PluginCounts *stage_pool_counts(const StagePool *pool)
{
    return pool->chains.counts;
}
