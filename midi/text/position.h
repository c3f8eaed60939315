// A file's ticks as bar and beat, through every change of metre.
#ifndef TUILE_MIDI_TEXT_POSITION_H
#define TUILE_MIDI_TEXT_POSITION_H

#include "midi/file/smf.h"

// Ready for use as `{.smf = smf}`. It remembers its place, so rising ticks cost nothing to find.
typedef struct {
    const Smf *smf;
    size_t passed;  // Changes of metre.
    int64_t tick;   // Where the metre in force began,
    int64_t bars;   // how many bars came before it,
    uint32_t metre; // and the metre itself; 0 before the first.
} BarCounter;

enum { POSITION_TEXT_SIZE = 48 };

// Writes `3:2.5` for bar 3, half-way through its second quarter note, or `1.25s` if the division
// is SMPTE. A change of metre begins a bar. Returns `text`.
const char *describe_position(BarCounter *counter, int64_t tick, char text[POSITION_TEXT_SIZE]);

// The bar of a metre (see midi_conductor_value) in 128th notes; 4/4 for one that makes no sense.
int64_t metre_bar_length(uint32_t metre);
enum { BEAT_LENGTH = 32 };

#endif
