// Makes the outline of a sound, for a picture.
#ifndef TUILE_AUDIO_TRACE_H
#define TUILE_AUDIO_TRACE_H

#include "audio/signal.h"
#include "core/program/render.h"

// Takes in `count` frames, the first of which is frame `from`. `planes` is NULL for silence.
void trace_add(SoundTrace *trace, int64_t from, Plane *planes, int channels, size_t count);

// Lays the first `frames` of a file over what the trace has.
bool trace_file(SoundTrace *trace, const Program *program, const Source *source, int64_t frames,
                const Report *report);

#endif
