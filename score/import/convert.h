// MusicXML as ordinary input. A build without libxml2 has absent.c in place of convert.c.
#ifndef TUILE_SCORE_IMPORT_CONVERT_H
#define TUILE_SCORE_IMPORT_CONVERT_H

#include "midi/text/load.h"

// Plain or compressed. The first call loads libxml2.
MusicXmlReader musicxml_to_midi;

#endif
