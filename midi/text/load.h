// A file of events, whichever way it is written: a Standard MIDI File, or event text.
#ifndef TUILE_MIDI_TEXT_LOAD_H
#define TUILE_MIDI_TEXT_LOAD_H

#include "base/bytes.h"
#include "base/report.h"
#include "midi/file/smf.h"

// Repairs are reported as warnings. Messages give `name`, and point at `place`, where the file was
// named, unless they have a place of their own. NULL after an error.
// `content` and the arena must outlive the result, which the caller frees with smf_free().
Smf *load_midi_or_text(Arena *arena, const char *name, Bytes content, Place place,
                       const Report *report);

#endif
