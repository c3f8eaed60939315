// What the files that run stages share.
#ifndef TUILE_CORE_RENDER_STAGE_RUN_H
#define TUILE_CORE_RENDER_STAGE_RUN_H

#include "core/looper/looper.h"
#include "core/render/stage.h"
#include "core/render/stage_output.h"

// All that an instance of a stage needs besides its chain.
struct StageRun {
    Link in_pool; // Or among the idle.
    Link in_scheduler;
    StagePool *pool;
    Scheduler *parent; // Keeps it in step, if it is live.
    Scheduler scheduler;
    Chain *chain;
    StageOutput output;
    Diversion diversion;
    int64_t latency;
    uint32_t tempo;      // Of the input file, as the chain last heard it...
    int64_t tempo_until; // ...and when that may change.
    int64_t pass_time;   // Where its passes lie in the piece.
    uint32_t first_serial;
    bool flushed;
    int64_t tried_from; // The tick from which overtime.c looks at its tape, or -1.
    size_t users;       // Voices that it is lent to, and spawners that hold it.
    bool is_shared;     // A spawner has held it,
    Passes passes;      // in these passes.
};

struct StagePool {
    const Source *source;
    Stages *stages;
    const BoundCommand *commands;
    ChainOptions chains;
    Word home;         // For what a transform makes from nothing.
    Looper *looper;    // May be NULL.
    StageRun *only;    // If it follows no repeat.
    List idle;         // Of Chain.
    int64_t first_lag; // The run_lag() of its first passes,
    bool knows_lag;    // once a reader has asked.
    List working;      // Of StageRun.
    double begins;     // In the piece: no instance runs through what lies before.
    double last_onset; // Of its input, in an instance's own time.
};

// Each is `run`, whose link is its first field.
#define FOR_EACH_WORKING(pool)                                                                     \
    for (StageRun *run = (StageRun *)(pool)->working.first; run;                                   \
         run = (StageRun *)run->in_pool.next)

// In stage_pool.c: starts an instance for one user. NULL if there is none, which is counted.
StageRun *stage_pool_run(StagePool *pool, Scheduler *parent, const Passes *passes);

// In stage_share.c: the shared instance for these passes, or NULL.
StageRun *stage_shared_run(const StagePool *pool, const Passes *passes);

// The same, if the ranges leave room for no other.
StageRun *stage_only_run(const StagePool *pool, const Passes *outside,
                         const Range passes[REPEAT_DEPTH_LIMIT]);

// Marks `ticks` on each shared instance that lies in the ranges.
void stage_keep_shared(const StagePool *pool, Range ticks, const Range passes[REPEAT_DEPTH_LIMIT]);

// In stage_run_up.c. Those that feed it have theirs.
double stage_last_onset(const StagePool *pool);

// In the own time of an instance whose pass lies at `origin`. 0 if it is run from its start.
int64_t run_beginning(const StagePool *pool, int64_t origin);

// NULL when memory runs out.
StageRun *run_new(Stages *stages, size_t ports);

// Its pool and chain are set. `passes` is NULL for a stage that follows no repeat.
void run_start(StageRun *run, Scheduler *parent, const Passes *passes);

// Does what a live one has due by its parent's present.
void run_catch_up(StageRun *run);

// Ends it with no sound, and empties its tape.
void run_stop(StageRun *run);

// In its own time, or TIME_FAR.
int64_t run_deadline(const StageRun *run);

// In lag.c: where the portion of these passes lies in its source; and that, moved on by the plain
// repeats that play written music anew. `passes` may be NULL.
int64_t pass_origin(const StagePlan *plan, const Passes *passes);
int64_t pass_place(const StagePlan *plan, const Passes *passes);

// How far behind real time a live instance runs.
int64_t run_lag(const StagePool *pool, const Passes *passes);

#endif
