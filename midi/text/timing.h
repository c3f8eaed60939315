// Times as event text writes them, and the ticks that they come to.
#ifndef TUILE_MIDI_TEXT_TIMING_H
#define TUILE_MIDI_TEXT_TIMING_H

#include "base/duration.h"
#include "midi/file/tempo.h"
#include "midi/text/scanner.h"

typedef struct {
    Duration duration; // With `in_ticks`, only its amount counts.
    bool in_ticks;
    Place place;
} WrittenTime;

typedef struct {
    WrittenTime time;
    uint32_t tempo;
} WrittenTempo;

// What turns a written time into a tick. The first four fields are filled in from the text.
typedef struct {
    uint16_t division;
    uint32_t metre; // The first one; 0 if there is none.
    WrittenTempo *tempos;
    size_t tempo_count;
    TempoMap *map; // Made when the first time in seconds needs it.
    Arena *arena;
    const Report *report;
} Timing;

// Reads ticks, or a duration such as 250ms or 1/2 beat. `what` is as in "a length".
bool scan_time(Scanner *scanner, const char *what, WrittenTime *time);

// The tick nearest to `start`, or to `length` after it unless that is NULL.
bool timing_tick(Timing *timing, const WrittenTime *start, const WrittenTime *length,
                 int64_t *tick);

void timing_free(Timing *timing);

#endif
