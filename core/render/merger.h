// Several renderers on one output, each with a time 0 of its own: an old program and the one that
// replaces it, or the boxes of a score. The rules for MIDI hold among them as among voices.
// All but set-up is [real-time].
#ifndef TUILE_CORE_RENDER_MERGER_H
#define TUILE_CORE_RENDER_MERGER_H

#include "core/render/renderer.h"

typedef struct {
    Mixer *mixer; // Also knows what is held, and can send an output its state again.
    List inputs;
    NoteTable table;
    Pool holds;
    Pool grips;
    Losses losses;
    Work work; // Inputs may share it.
    uint64_t joined;
    int64_t now;
} Merger;

// Zero it, make its renderer with merger_input_sink(), and fill the first four fields before it
// joins.
typedef struct {
    Renderer *renderer;
    int64_t origin;            // The merger's time at the renderer's time 0.
    uint8_t ports[PORT_LIMIT]; // The merger's output for each of the renderer's.
    uint16_t first_track;      // Added to the tracks of its events.
    Merger *merger;
    Link link;
    Holder holder;
    uint64_t path;
} MergerInput;

// Of `options`, give the ports, buses, merge_window, sink and tempo. `notes` may sound at once.
bool merger_init(Merger *merger, Arena *arena, MixerOptions options, size_t notes);

Sink merger_input_sink(MergerInput *input);
void merger_join(Merger *merger, MergerInput *input);

// Releases whatever the input still holds. Stop its renderer first, unless it has finished.
void merger_leave(MergerInput *input);

// Advances every input, in step. Do this up to the instant before anything that you give a
// input: input, or a time to stop.
void merger_advance(Merger *merger, int64_t until);
int64_t merger_deadline(const Merger *merger);

#endif
