// From a MIDI or MusicXML file to a score that plays it a section at a time, each on a cue.
#ifndef TUILE_SCORE_IMPORT_IMPORT_H
#define TUILE_SCORE_IMPORT_IMPORT_H

#include "core/draw/svg.h"
#include "score/import/sections.h"
#include "score/message.h"

typedef struct {
    const char *title; // NULL if the file gives none.
    Sections sections;
    Bytes midi; // What the boxes are to play, if the file is not MIDI itself. Else empty.
} Import;

// `bars` is as for sections_cut(). MusicXML's rehearsal marks are its markers.
bool import_read(Arena *arena, const char *name, Bytes file, int bars, Import *import,
                 const Report *report);

// Whether a path can be written in XML, as a string of the language.
bool import_can_name(const char *path);

// `midi_path` is where the score will find the MIDI file. Each section has an OSC cue of its own,
// and `cue` as well.
void import_write(const Import *import, const char *midi_path, const ScoreCue *cue, Markup *xml);

#endif
