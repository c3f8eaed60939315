// What a renderer is made of: setup.c makes it, and renderer.c runs it.
#ifndef TUILE_CORE_RENDER_STATE_H
#define TUILE_CORE_RENDER_STATE_H

#include "core/render/cues.h"
#include "core/render/recorder.h"
#include "core/render/renderer.h"
#include "core/render/stage.h"
#include "core/render/stage_ahead.h"
#include "midi/file/reader.h"

#define NO_TICK INT64_MIN

// One source of the catalogue.
typedef struct {
    const Source *source;
    const Renderer *renderer;
    Recorder *recorder; // For a file or a live input.
    SmfMerge *merge;    // For a file.
    StagePool *stages;
    StageAhead *ahead; // In its place, with a recorder.
} Feed;

typedef struct {
    Recorder *recorder; // NULL if no command reads it.
    TimeMap arrival;
    TimeMap fine;      // To fine ticks.
    int64_t open_tick; // More events of this tick need only be recorded.
    bool thru; // Its one voice is all that plays, and on arrival: so it need not take turns.
    bool ended;
} Input;

struct Renderer {
    Arena arena;
    const Compiled *compiled;
    const Source *only_stage; // If set, that is all that it plays: see stage_ahead.h.
    RenderLimits limits;
    Resolution resolution;
    Worker *worker;
    Scheduler scheduler;
    Feed *feeds;
    Input *inputs;
    size_t inputs_open;
    Cues *cues; // NULL if the program has none.
    bool stops_cues;
    bool knobs_hear_notes;
    bool knobs_have_timers;
    bool started;
    bool winding_down;
    Work work; // Unless it shares another's.
    Pools pools;
    Stages stages;
};

// setup.c: as renderer_new(), with no report. `*overflow` tells why it is NULL.
Renderer *renderer_make(const Compiled *compiled, const RenderOptions *options,
                        const Source *only_stage, bool *overflow);

// knobs.c. But for the first, the renderer has knobs.
bool knobs_open(Renderer *renderer, PluginTempo tempo);
void knobs_hear(Renderer *renderer, const MidiEvent *event);
void knobs_lose_input(Renderer *renderer, size_t input, int64_t tick);
int64_t knobs_time(const Renderer *renderer, int64_t time); // For one of the renderer's own.
int64_t knobs_now(const Renderer *renderer); // Before the start, earlier than anything.

// feeds.c. Close them even if opening fails.
bool feeds_open(Renderer *renderer, const RenderOptions *options, Supply *supplies, bool *overflow);
void feeds_close(Renderer *renderer);

#endif
