// New expectations, written into the file that holds the old ones. All else keeps its bytes.
#ifndef TUILE_TOOLS_CASES_REVISE_H
#define TUILE_TOOLS_CASES_REVISE_H

#include "tools/cases/kinds.h"

// Ready for use with its first three fields set. Cases are revised in the order of the file.
typedef struct {
    Arena *arena;
    Bytes content;
    const Text *text; // The same, decoded.
    Bytes *pieces;    // Of the new file so far.
    size_t count;
    size_t offset; // How much of the text they cover,
    size_t raw;    // and of the content.
} Revision;

// Makes `played` what the case expects. A file that the case names is written at once.
// Tracks are given if `by_track`, or if they cannot be done without.
bool revise_case(Revision *revision, const Case *self, const Played *played, bool by_track,
                 const Report *report);

// Writes the file, whole or not at all, if anything was revised.
bool revision_save(Revision *revision, const Report *report);

#endif
