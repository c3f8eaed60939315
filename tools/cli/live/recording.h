// A MIDI file that grows as it is played, and is whole after each flush.
#ifndef TUILE_TOOLS_CLI_LIVE_RECORDING_H
#define TUILE_TOOLS_CLI_LIVE_RECORDING_H

#include "base/report.h"
#include "midi/file/writer.h"

#include <sys/types.h>

typedef struct {
    const char *path;
    int descriptor;
    off_t size;            // Without its end-of-track.
    int64_t tick;          // Of the last event that is on disk.
    int64_t latest;        // Of the last one given.
    SmfWriter *batch;      // Those since, or NULL.
    int64_t changed;       // The time of the last change of tempo,
    double changed_tick;   // its tick,
    double ticks_a_second; // and the rate since. 0 until time begins.
    bool counts_beats;
    uint32_t tempo;
    bool failed;
    const Report *report;
} Recording;

// Opens the file, and leaves what it holds until it begins.
bool recording_open(Recording *recording, const char *path, const Report *report);

// A file's tempo is rounded, so only its beats or its seconds can be exact. `counts_beats` chooses.
void recording_begin(Recording *recording, double bpm, bool counts_beats);

// Its time stands at 0 until the first call of this.
void recording_set_tempo(Recording *recording, int64_t time, double bpm);

void recording_add(Recording *recording, const MidiEvent *event);
void recording_flush(Recording *recording);

// False if some of it could not be written, which has been said.
bool recording_close(Recording *recording, int64_t time);

#endif
