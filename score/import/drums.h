// The General MIDI drum for a note of percussion whose file names no MIDI sound.
#ifndef TUILE_SCORE_IMPORT_DRUMS_H
#define TUILE_SCORE_IMPORT_DRUMS_H

#include "score/xml.h"

// `header` is the <score-part>, `instrument` the note's id or NULL, and `pitch` where it is shown.
int unmapped_drum(const Element *header, const char *instrument, double pitch);

#endif
