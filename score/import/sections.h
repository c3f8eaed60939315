// A MIDI file cut into sections.
#ifndef TUILE_SCORE_IMPORT_SECTIONS_H
#define TUILE_SCORE_IMPORT_SECTIONS_H

#include "base/report.h"
#include "midi/file/tempo.h"

enum { USUAL_BARS = 4, SECTION_LIMIT = 100000 };

// Dates are milliseconds into the file.
typedef struct {
    const char *name;
    int64_t start;
    int64_t cut; // Where the next begins. Its notes are those that begin before this.
    int64_t end; // The cut, or the end of its last note if that is later.
    bool has_notes;
} Section;

typedef struct {
    Section *items;
    size_t count;
} Sections;

// Rounds down, so that a note on a cut lies in the section that begins there. `tempo` is NULL for
// an SMPTE division.
int64_t file_date(const Smf *smf, const TempoMap *tempo, int64_t tick);

// Cuts every `bars` bars. With 0 it cuts at markers, or every USUAL_BARS if there are none.
// `name` is the file's, for errors.
bool sections_cut(Arena *arena, const Smf *smf, const char *name, int bars, Sections *sections,
                  const Report *report);

#endif
