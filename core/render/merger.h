// Several renderers on one output: an old program and the one that replaces it, or the boxes of a
// score. The rules for MIDI hold among them as among voices. All but set-up is [real-time].
#ifndef TUILE_CORE_RENDER_MERGER_H
#define TUILE_CORE_RENDER_MERGER_H

#include "core/render/renderer.h"
#include "core/render/seat.h"

typedef struct {
    Mixer *mixer; // Also knows what is held, and can send an output its state again.
    NoteTable table;
    Pool holds;
    Pool seats;
    Losses losses;
    Work work; // Its inputs may share it.
    uint64_t joined;
    int64_t now;
} Merger;

// Zero it, and fill the first two fields before it joins.
typedef struct {
    uint8_t ports[PORT_LIMIT]; // The merger's output for each of the renderer's.
    // Of the programs and controllers at its own time `opens_at`, only what differs is sent: a
    // needless program change cuts the sound on some instruments.
    bool opens_quietly;
    int64_t opens_at;
    Merger *merger;
    Holder holder;
    uint64_t path;
} MergerInput;

// Of `options`, give the ports, buses, merge_window, live, has_tracks and sink. `notes` may sound
// at once, and so many `inputs` be joined, or with 0 any number.
bool merger_init(Merger *merger, Arena *arena, MixerOptions options, size_t notes, size_t inputs);

void merger_join(Merger *merger, MergerInput *input);

// Dates what the mixer is given next. Its time does not go back.
void merger_move(Merger *merger, int64_t time);

// A renderer's event, at the merger's `time`. False once the sink has refused more.
bool merger_take(MergerInput *input, const MidiEvent *event, int64_t time);

// Releases whatever the input still holds.
void merger_leave(MergerInput *input, int64_t time);

// How many keys are down on all outputs. Sets a bit of `pitches` for each.
uint64_t merger_held_keys(const Merger *merger, uint64_t pitches[2]);

#endif
