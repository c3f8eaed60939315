// A whole file as event text, which reads back with nothing lost.
#ifndef TUILE_MIDI_TEXT_DUMP_H
#define TUILE_MIDI_TEXT_DUMP_H

#include "midi/file/smf.h"

// Takes one line, with its line end. False stops the dump.
typedef bool (*LineSink)(void *context, const char *line, size_t size);

// False if memory ran out, or the sink stopped it.
bool event_text_dump(const Smf *smf, LineSink sink, void *context);

#endif
