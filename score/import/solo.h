// Takes the soloist's part out of a MIDI file.
#ifndef TUILE_SCORE_IMPORT_SOLO_H
#define TUILE_SCORE_IMPORT_SOLO_H

#include "midi/file/smf.h"
#include "score/import/musicxml.h"
#include "score/solo/solo.h"

typedef struct {
    const char *name; // For errors.
    const Smf *smf;
    const Manuscript *manuscript; // That the file was played from, or NULL.
} Piece;

// Which channels of each track are the soloist's.
typedef struct {
    uint16_t *channels;
    const char *name;
} SoloChoice;

// Each of `wanted` is a part's name, id or number, or `track 2`, or `channel 2`. An error lists the
// parts that there are.
bool solo_choose(Arena *arena, const Piece *piece, const char *const *wanted, size_t count,
                 SoloChoice *choice, const Report *report);

// Gives the soloist's notes, and a file of all the rest.
bool solo_extract(Arena *arena, const Piece *piece, const SoloChoice *choice, Solo *solo,
                  Bytes *accompaniment, const Report *report);

#endif
