// The metres that put a MIDI file's bar lines where those of a MusicXML file are.
#ifndef TUILE_SCORE_IMPORT_BARS_H
#define TUILE_SCORE_IMPORT_BARS_H

#include "score/import/draft.h"

typedef struct {
    int64_t start; // In ticks.
    int64_t length;
    uint32_t metre; // As written; 0 if none is. See midi_conductor_value().
} PlayedMeasure;

// `count` notes, of which 2^`power` make a whole note.
uint32_t metre_of(long count, int power);
int64_t metre_ticks(uint32_t metre);

// A pickup, or any other measure that is not as long as its metre says, gets a metre of its own.
// Two measures that make one bar, as on either side of a repeat sign, stay one bar.
void draft_metres(Draft *draft, const PlayedMeasure *measures, size_t count);

#endif
