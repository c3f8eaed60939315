// A MIDI file that was just written, in one piece. Its bytes go into the arena.
#ifndef TUILE_MIDI_TEXT_JOIN_H
#define TUILE_MIDI_TEXT_JOIN_H

#include "base/report.h"
#include "midi/file/writer.h"

bool join_pieces(Arena *arena, SmfPieces pieces, Bytes *file, const Report *report);

// Finishes the writer first.
bool join_written(Arena *arena, SmfWriter *writer, int format, uint16_t division, Bytes *file,
                  const Report *report);

#endif
