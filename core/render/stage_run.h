// What the files that run stages share.
#ifndef TUILE_CORE_RENDER_STAGE_RUN_H
#define TUILE_CORE_RENDER_STAGE_RUN_H

#include "core/render/recorder.h"
#include "core/render/stage.h"

struct StageRun {
    Link in_pool;
    Link in_scheduler;
    StagePool *pool;
    Scheduler *parent; // Keeps it in step, if it is live.
    Scheduler scheduler;
    PluginRun *plugin;
    Recorder *recorder;
    MidiEvent home;
    int64_t origin;
    int64_t latency;
    int64_t recorded; // The time of its tape's last record.
    uint32_t tempo;   // Of the input file, as the plugin last heard it.
    bool flushed;
};

struct StagePool {
    const Source *source;
    StageOptions options;
    const BoundCommand *commands;
    uint8_t knob_port;
    StageRun *runs;
    size_t count;
    List idle;
    List working;
};

// False when memory runs out.
bool run_init(StageRun *run, StagePool *pool);

// `passes` is NULL for a stage that follows no repeat.
void run_start(StageRun *run, Scheduler *parent, const Passes *passes);

// In its own time, or TIME_FAR.
int64_t run_deadline(const StageRun *run);

// The least lag with which the first windows of a part are played on time, or -TIME_FAR for any.
int64_t bound_lag(const BoundCommand *bound, const Passes *passes);

#endif
