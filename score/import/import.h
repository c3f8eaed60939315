// From a MIDI or MusicXML file to a score that plays it a section at a time: each on a cue, or all
// following a soloist.
#ifndef TUILE_SCORE_IMPORT_IMPORT_H
#define TUILE_SCORE_IMPORT_IMPORT_H

#include "core/draw/svg.h"
#include "score/import/sections.h"
#include "score/message.h"
#include "score/solo/solo.h"

typedef struct {
    const char *title; // NULL if the file gives none.
    Sections sections;
    Solo solo;
    Bytes midi; // What the boxes are to play, if that is not the file itself. Else empty.
} Import;

typedef struct {
    int bars;                // As for sections_cut(). MusicXML's rehearsal marks are its markers.
    const char *const *solo; // The soloist's parts, as for solo_choose().
    size_t solo_count;
} ImportOptions;

bool import_read(Arena *arena, const char *name, Bytes file, ImportOptions options, Import *import,
                 const Report *report);

// Whether a path can be written in XML, as a string of the language.
bool import_can_name(const char *path);

// `midi_path` is where the score will find the MIDI file. Each section has an OSC cue of its own,
// and `cue` as well. With a solo none has, unless `cue` is given, which then starts the first.
void import_write(const Import *import, const char *midi_path, const ScoreCue *cue, Markup *xml);

#endif
