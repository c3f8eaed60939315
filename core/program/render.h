// Plays a program over its input files, into a MIDI file in memory.
#ifndef TUILE_CORE_PROGRAM_RENDER_H
#define TUILE_CORE_PROGRAM_RENDER_H

#include "base/duration.h"
#include "core/program/progress.h"
#include "core/program/smf_format.h"
#include "core/program/smf_output.h"

typedef struct FileOptions {
    const Duration *length; // NULL plays it to its end.
    RenderLimits limits;    // What is 0 keeps its default.
    bool no_short_cut;      // For tests, which hold the short cuts to the general way.
    size_t seconds_kept;    // A limit, on the sound that is remembered.
    Progress progress;      // May be zeroed.
    FileFormat format;
} FileOptions;

typedef struct {
    SmfPieces file;
    Losses losses;
    size_t peak_memory; // Of the renderer's pools.
    Arena arena;
    SmfOutput smf_output;
    SmfWriter *reformatted; // Holds the file, if its tracks were laid out anew.
} Rendering;

// Free the rendering whether this succeeds or not.
bool render_file(const Program *program, const FileOptions *options, Rendering *rendering,
                 const Report *report);
void rendering_free(Rendering *rendering);

// The result as a loaded file, for smf_free(). It lives in the rendering. NULL after an error.
Smf *rendering_load(Rendering *rendering, const Report *report);

// Takes what `wanted` sets.
void render_limits_adjust(RenderLimits *limits, const RenderLimits *wanted);

// In the program's time base, at the opening tempo.
Ratio program_duration(const Program *program, Duration duration);

#endif
