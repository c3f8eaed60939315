// A file's events in playing order, less what nobody could hear or be asked to know.
#ifndef TUILE_TOOLS_CASES_TRANSCRIPT_H
#define TUILE_TOOLS_CASES_TRANSCRIPT_H

#include "midi/text/position.h"
#include "tools/cases/kinds.h"

typedef struct {
    MidiEvent event; // Every note-off has the same form. `port` counts outputs from 1, or is 0.
    double seconds;
} Heard;

typedef struct {
    const Smf *file;
    const Played *played; // Has the names of the outputs.
    Heard *items;
    size_t count;
} Transcript;

// `file` is what was played, or what was expected of it.
bool transcribe(Arena *arena, const Smf *file, const Played *played, Transcript *transcript,
                const Report *report);

// Writes, say, "on c4 100 at bar 2, beat 1.5 (tick 4320)", and returns `text`.
enum { HEARD_TEXT_SIZE = 320 };
const char *heard_text(const Transcript *transcript, const Heard *heard,
                       char text[HEARD_TEXT_SIZE]);

// False if a note is never released, and then it says which.
bool transcript_releases_all(Arena *arena, const Transcript *transcript, const Report *report);

// Events of one lane concern one thing, such as a key or a controller of one channel.
typedef struct {
    uint64_t lane;
    size_t index;
} LaneEntry;

// The items by lane, each lane in playing order. NULL when memory runs out.
LaneEntry *transcript_lanes(Arena *arena, const Transcript *transcript);

#endif
