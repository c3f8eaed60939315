// A whole performance into a MIDI file, with recordings in the place of the player.
#ifndef TUILE_SCORE_MIDI_RENDER_H
#define TUILE_SCORE_MIDI_RENDER_H

#include "core/program/render.h"
#include "score/dry_run.h"

typedef struct {
    Bytes file;
    const char **outputs; // The names of its tracks. None if it has only the default output.
    size_t output_count;
} ScoreRendering;

// The cues in the inputs' files are added to `sheet`. The file has a track for each output, and
// the steady tempo at which the boxes count beats.
bool score_render(Arena *arena, const Net *net, CueSheet *sheet, const ProgramOptions *options,
                  const RenderLimits *limits, ScoreRendering *result, const Report *report);

#endif
