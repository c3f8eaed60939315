#include "score/import/convert.h"

bool musicxml_to_midi(Arena *arena, const char *name, Bytes content, Bytes *midi, Place place,
                      const Report *report)
{
    (void)arena, (void)content, (void)midi;
    return report_error(report, place,
                        "%s looks like MusicXML, and this build of Tuile has no libxml2 to read "
                        "it: export it as a MIDI file, or build with libxml2",
                        name);
}
