// What the tests of files and event text share.
#ifndef TUILE_TESTS_MIDI_FILES_H
#define TUILE_TESTS_MIDI_FILES_H

#include "base/system/disk.h"
#include "midi/file/writer.h"

// The bytes of a string literal, without its NUL.
#define BYTES(literal) ((Bytes){(const uint8_t *)(literal), sizeof(literal) - 1})

// Keeps the last message as "line:column: text", or as its text if it has no place.
typedef struct {
    char text[1024];
    int errors;
    int warnings;
} Heard;
Report listener(Heard *heard);

// Fails the test if the file is refused.
Smf *load(Bytes file);

// A copy of exactly this size, so that a sanitizer sees any read past it. The caller frees it.
uint8_t *exact_copy(Bytes bytes);

// Finishes and frees the writer, and joins its pieces.
Bytes written(Arena *arena, SmfWriter *writer, int format, uint16_t division);

// The file after a merge and a write.
Bytes rewritten(Arena *arena, const Smf *smf);

Bytes dumped(Arena *arena, const Smf *smf);

// Every event in playing order, as "tick words", with "/track" after the tick beyond track 1, and
// "; " between them.
void assert_events(const Smf *smf, const char *expected);

// Format, division, and each track's events with their ticks.
void assert_same_music(const Smf *a, const Smf *b);

// The file survives both being written and being dumped.
void assert_round_trips(const Smf *smf);

#endif
