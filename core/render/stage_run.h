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
    bool flushed;
};

struct StagePool {
    const Source *source;
    Stages *stages;
    const BoundCommand *commands;
    ChainOptions chains;
    Word home;      // For what a transform makes from nothing.
    Looper *looper; // May be NULL.
    StageRun *only; // If it follows no repeat.
    List idle;      // Of Chain.
    List working;   // Of StageRun.
};

// NULL when memory runs out.
StageRun *run_new(Stages *stages, size_t ports);

// Its pool and chain are set. `passes` is NULL for a stage that follows no repeat.
void run_start(StageRun *run, Scheduler *parent, const Passes *passes);

// Ends it with no sound, and empties its tape.
void run_stop(StageRun *run);

// In its own time, or TIME_FAR.
int64_t run_deadline(const StageRun *run);

// The least lag with which a command's first windows are played on time, or -TIME_FAR for any.
int64_t bound_lag(const BoundCommand *bound, const Passes *passes);

#endif
