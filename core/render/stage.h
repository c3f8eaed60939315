// A stage at work: a scheduler plays into a plugin, and what that makes is recorded on a tape.
//
// One that needs no live input is run when its tape is read, as a file is. A live one runs on a
// clock of its own, as far behind real time as its commands read ahead, and a scheduler keeps it in
// step. All but set-up is [real-time].
#ifndef TUILE_CORE_RENDER_STAGE_H
#define TUILE_CORE_RENDER_STAGE_H

#include "core/render/scheduler.h"
#include "core/transform/run.h"

typedef struct {
    Arena *arena;
    Pools *pools;
    const Catalogue *catalogue;
    const Supply *supplies;
    size_t buses;
    PluginTempo tempo;
    bool counts_beats; // The time base.
} StageOptions;

// How many instances a stage gets.
size_t stage_instances(const StagePlan *plan);

// The bytes that they take together, most of which are never touched.
size_t stage_memory(const StagePlan *plan, size_t buses);

// NULL when memory runs out, or with `*overflow` set. Free it even if set-up fails later.
StagePool *stage_pool_new(const Source *source, const StageOptions *options, bool *overflow);
void stage_pool_free(StagePool *pool);

// For a stage that follows no repeat: its one tape, and its start, after those that feed it.
Tape *stage_pool_tape(StagePool *pool);
void stage_pool_start(StagePool *pool, Scheduler *scheduler);

// For any other: starts an instance in the voice's passes. False if all are in use.
bool stage_borrow(StagePool *pool, Voice *voice);
void stage_give_back(StageRun *run);
Scheduler *stage_scheduler(StageRun *run);

// What instances started in these passes would read.
bool stage_pool_has_input(const StagePool *pool, const Passes *outside,
                          const Range passes[REPEAT_DEPTH_LIMIT]);
void stage_pool_keep(const StagePool *pool, const Passes *outside,
                     const Range passes[REPEAT_DEPTH_LIMIT]);

// For the instances at work. `now` is real time, in fine ticks.
size_t stage_pool_mark(StagePool *pool);
void stage_pool_sweep(StagePool *pool);
void stage_pool_wind_down(StagePool *pool, int64_t now);
void stage_pool_panic(StagePool *pool, int64_t now);
void stage_pool_set_tempo(StagePool *pool, PluginTempo tempo, int64_t now);
PluginCounts stage_pool_counts(const StagePool *pool);

// For the live stages of a scheduler, in the scheduler's time.
int64_t stages_deadline(const Scheduler *scheduler);
void stages_advance(Scheduler *scheduler);

#endif
