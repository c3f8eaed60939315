// The MIDI file that a render writes: which tracks it has, and what they are called.
//
// Each track of each source has a track for every output that it reaches. Inputs come first, then
// files, then one for all phrases. Tempo, metre and key go to the first source's tracks.
#ifndef TUILE_CORE_PROGRAM_SMF_OUTPUT_H
#define TUILE_CORE_PROGRAM_SMF_OUTPUT_H

#include "base/bytes.h"
#include "base/report.h"
#include "core/program/program.h"
#include "midi/file/writer.h"

typedef struct {
    bool used;
    uint8_t bus;
    int usual_bus; // One more than that of events that can be written as they are, or 0.
    int64_t start; // In format 2, what its ticks count from.
} OutputTrack;

typedef struct {
    const Program *program;
    SmfWriter *writer; // Has track `port * track_count + track`.
    OutputTrack *tracks;
    size_t track_count; // Of the sources.
    size_t home_tracks; // Of the first source.
    int format;
    // How long the music has lasted by the last change of tempo, in microseconds times ppq.
    int64_t tempo_tick;
    Wide tempo_time;
    uint32_t tempo;
} SmfOutput;

// With `whole`, the input is played to its end. Free it even if this fails.
bool smf_output_init(SmfOutput *smf_output, Arena *arena, const Program *program, bool whole,
                     const Report *report);
void smf_output_free(SmfOutput *smf_output);

Sink smf_output_sink(SmfOutput *smf_output);

// The file lasts at least until `end`.
bool smf_output_finish(SmfOutput *smf_output, Arena *arena, int64_t end, SmfPieces *file,
                       const Report *report);

#endif
