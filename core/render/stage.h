// A stage at work: a scheduler plays into a chain of transforms, and what that makes is recorded on
// a tape.
//
// One that needs no live input is run when its tape is read, as a file is. A live one runs on a
// clock of its own, as far behind real time as its commands read ahead, and a scheduler keeps it in
// step. All but set-up is [real-time], unless the renderer grows.
#ifndef TUILE_CORE_RENDER_STAGE_H
#define TUILE_CORE_RENDER_STAGE_H

#include "core/render/cues.h"

typedef struct Looper Looper;

// What all the stages of a renderer share. The caller sets all down to `loop_notes`.
typedef struct {
    Pools *pools;
    const Catalogue *catalogue;
    const Supply *supplies;
    size_t buses;
    PluginTempo tempo;
    bool counts_beats;     // The time base.
    size_t more_instances; // See RenderLimits.
    bool grows;            // Instances are made as they are needed...
    size_t limit;          // ...until they take so many bytes.
    size_t loop_events;    // See looper_new(), for both.
    size_t loop_notes;
    Arena arena;
    StagePool **of_source; // For each of the catalogue, or NULL.
    size_t ports;          // The most that any stage has.
    List idle;             // Of StageRun. Any stage may use any of them.
    Scheduler *root;       // The renderer's own.
    uint32_t serial;       // The first of the latest run's notes.
} Stages;

// How many runs may be at work at once, and the bytes that all instances take, unless they grow.
size_t stages_run_count(const Catalogue *catalogue, size_t more_instances);
size_t stages_memory(const Catalogue *catalogue, size_t more_instances, size_t buses);

// False when memory runs out. Free it even then, after its pools.
bool stages_init(Stages *stages);
void stages_free(Stages *stages);

// NULL when memory runs out, or with `*overflow` set. Free it even if set-up fails later.
StagePool *stage_pool_new(size_t source_index, Stages *stages, bool *overflow);
void stage_pool_free(StagePool *pool);

// Before any starts: `list` will play nothing that is dated before the real time `from`, so they
// need only a run-up to that. With -INFINITY, each is run from its start.
void stages_run_up(Stages *stages, const CommandList *list, double from);

// For a walk that stands at a repeat: the passes before this one were over before the run-up.
int64_t stage_pool_first_pass(const StagePool *pool, const Walk *walk);

// For a stage that follows no repeat: its one tape, and its start, after those that feed it.
Tape *stage_pool_tape(StagePool *pool);
void stage_pool_start(StagePool *pool, Scheduler *scheduler);

// NULL if it is none. A looper starts after its stage, at the real time `now`.
Looper *stage_pool_looper(const StagePool *pool);
void stage_pool_start_looper(StagePool *pool, const Cues *cues, int64_t now);

// Takes the events of its chain, which last for the call, in place of its tape.
typedef struct {
    void (*take)(void *context, const ChainEvent *events, size_t count);
    void *context;
} Diversion;

void stage_pool_divert(StagePool *pool, Diversion diversion);

// Ends that one run with no sound, so that it can start again.
void stage_pool_reset(StagePool *pool);

// For any other: starts an instance in the voice's passes. False if there is none, which is
// counted.
bool stage_borrow(StagePool *pool, Voice *voice);
void stage_give_back(StageRun *run);
Scheduler *stage_scheduler(StageRun *run);

// For a spawner that begins. A stage that follows the scene just outside it, and nothing further
// in, is the same for all its passes. It holds one instance of each such, which they then borrow.
void stages_hold(Voice *spawner);

// What a reader of the `wanted` ticks, in these passes, has to read and must have kept.
bool stage_pool_has_input(const BoundCommand *reader, Range wanted, const Passes *outside,
                          const Range passes[REPEAT_DEPTH_LIMIT]);
void stage_pool_keep(const StagePool *pool, Range wanted, const Passes *outside,
                     const Range passes[REPEAT_DEPTH_LIMIT]);

// For the instances at work. `now` is real time, in fine ticks.
size_t stage_pool_mark(StagePool *pool);
void stage_pool_sweep(StagePool *pool);
void stage_pool_wind_down(StagePool *pool);
bool stage_pool_lingers(const StagePool *pool);
void stage_pool_panic(StagePool *pool, int64_t now);
void stage_pool_set_tempo(StagePool *pool, PluginTempo tempo, int64_t now);

// One for each transform of its chain.
const PluginCounts *stage_pool_counts(const StagePool *pool);

// For the live stages of a scheduler, in the scheduler's time.
int64_t stages_deadline(const Scheduler *scheduler);
void stages_advance(Scheduler *scheduler);

// The short way for a stage that needs no keeping in step: it does all that is due up to `until` at
// once. False if it cannot now.
bool stage_run_through(StageRun *run, int64_t until);

#endif
