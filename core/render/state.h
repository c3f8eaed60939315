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
    bool passes_sysex; // It sends each as it comes, and so has no room for a long one.
    bool knobs_hear_notes;
    bool knobs_have_timers;
    bool started;
    Work work; // Unless it shares another's.
    Pools pools;
    Stages stages;
};

// Each is `feed`.
#define FOR_EACH_STAGE(renderer)                                                                   \
    for (const Feed *feed = next_stage(renderer, (renderer)->feeds); feed;                         \
         feed = next_stage(renderer, feed + 1))

static inline const Feed *next_stage(const Renderer *renderer, const Feed *feed)
{
    const Catalogue *catalogue = &renderer->compiled->catalogue;
    for (; catalogue->stage_count > 0 && feed < renderer->feeds + catalogue->source_count; feed++) {
        if (feed->stages) {
            return feed;
        }
    }
    return NULL;
}

static inline int64_t renderer_fine_now(const Renderer *renderer)
{
    const Ratio steps = renderer->resolution.steps;
    return time_held((Wide)time_max(renderer->scheduler.now, 0) * FINE_TICKS * steps.den /
                     steps.num);
}

// renderer.c

// Does what is due before `now`, which leaves its own instant open.
void renderer_move_to(Renderer *renderer, int64_t now);

// The tick that an input has come to. No event of it can be later.
int64_t renderer_input_tick(const Renderer *renderer, size_t input);

// While it winds down, an input lasts for as long as its player holds something.
void renderer_end_if_idle(Renderer *renderer, Input *input, int64_t tick);

// setup.c: as renderer_new(), with no report. `*overflow` tells why it is NULL.
Renderer *renderer_make(const Compiled *compiled, const RenderOptions *options,
                        const Source *only_stage, bool *overflow);

// knobs.c. But for the first, the renderer has knobs.
bool knobs_open(Renderer *renderer, PluginTempo tempo);
void knobs_hear(Renderer *renderer, const MidiEvent *event);
void knobs_lose_input(Renderer *renderer, size_t input, int64_t tick);
int64_t knobs_time(const Renderer *renderer, int64_t time); // For one of the renderer's own.
int64_t knobs_now(const Renderer *renderer); // Before the start, earlier than anything.

// feeds.c

// The program plays one input on arrival, through one stage at most.
bool feeds_are_thru(const Renderer *renderer);

// Close them even if opening fails.
bool feeds_open(Renderer *renderer, const RenderOptions *options, Supply *supplies, bool *overflow);
void feeds_close(Renderer *renderer);

#endif
