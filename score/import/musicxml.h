// MusicXML, played into a MIDI file.
#ifndef TUILE_SCORE_IMPORT_MUSICXML_H
#define TUILE_SCORE_IMPORT_MUSICXML_H

#include "score/xml.h"

// Partwise and timewise files alike: a grid of measures.
typedef struct {
    const Element *root;
    const char *title;
    const Element **parts; // Each <score-part>.
    size_t part_count;
    const Element **cells; // The music of measure m in part p is at m * part_count + p, or NULL.
    size_t measure_count;
    size_t *order; // The measures as they are played, with repeats and jumps.
    size_t order_count;
    bool has_rehearsal_marks;
    size_t mark_count; // How many sections the markers of manuscript_play() make.
} Manuscript;

// The main file of a compressed .mxl.
bool mxl_unpack(Arena *arena, const char *name, Bytes zipped, Bytes *file, const Report *report);

// Reads a file, plain or compressed. `name` is the file's, for errors.
bool manuscript_open(Arena *arena, const char *name, Bytes file, Manuscript *manuscript,
                     const Report *report);

// For manuscript_open(): finds the order of the measures.
bool manuscript_unfold(Arena *arena, Manuscript *manuscript, const Report *report);

enum { NO_SECTIONS = -1 };

// Writes a marker every `bars` bars or, with 0, at each rehearsal mark if there are any. With
// NO_SECTIONS, the only markers are the rehearsal marks.
bool manuscript_play(Arena *arena, Manuscript *manuscript, int bars, Bytes *midi,
                     const Report *report);

// The <measure> of a cell, which holds its number.
const Element *cell_measure(const Element *cell);

// The first direction of this type in a cell, such as "rehearsal", or NULL.
const Element *cell_direction(const Element *cell, const char *type);

// The <sound> that a cell's child is or holds, or NULL.
const Element *sound_of(const Element *child);

#endif
