// A stage that runs ahead on the worker, while the rest of the program plays what it has made.
//
// It has a renderer of its own, so the two threads share nothing but the batches of its events.
// That reads the stage's files again, which costs little, as the rest seldom wants their notes.
#ifndef TUILE_CORE_RENDER_STAGE_AHEAD_H
#define TUILE_CORE_RENDER_STAGE_AHEAD_H

#include "core/render/renderer.h"
#include "core/render/stage_output.h"

typedef struct StageAhead StageAhead;

// The index of the source that is worth it, or SIZE_MAX.
size_t stage_to_run_ahead(const Compiled *compiled, const RenderOptions *options);

// `own` plays only the stage that is its source `index`, and is freed with the result. That fills
// the recorder's tape. NULL when memory runs out.
StageAhead *stage_ahead_new(Renderer *own, size_t index, Recorder *recorder);
void stage_ahead_free(StageAhead *ahead);

// Waits until the worker has left it alone.
const Renderer *stage_ahead_renderer(StageAhead *ahead);

#endif
