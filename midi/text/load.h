// A file of events, whichever way it is written: a Standard MIDI File, event text, or MusicXML.
#ifndef TUILE_MIDI_TEXT_LOAD_H
#define TUILE_MIDI_TEXT_LOAD_H

#include "base/bytes.h"
#include "base/report.h"
#include "midi/file/smf.h"

// Plays MusicXML into a MIDI file in the arena. It needs system libraries, so the caller brings it.
typedef bool MusicXmlReader(Arena *arena, const char *name, Bytes content, Bytes *midi, Place place,
                            const Report *report);

// Repairs are reported as warnings. Messages give `name`, and point at `place`, where the file was
// named, unless they have a place of their own. NULL after an error.
// `content` and the arena must outlive the result, which the caller frees with smf_free().
Smf *load_song(Arena *arena, const char *name, Bytes content, MusicXmlReader *read_musicxml,
               Place place, const Report *report);

// The same, but MusicXML is an error.
static inline Smf *load_midi_or_text(Arena *arena, const char *name, Bytes content, Place place,
                                     const Report *report)
{
    return load_song(arena, name, content, NULL, place, report);
}

// By their first bytes. MusicXML is one or the other.
bool looks_like_xml(Bytes content);
bool looks_like_zip(Bytes content);

#endif
