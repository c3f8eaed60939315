// Files of any number of notes, for the tests of growth.
#ifndef TUILE_TESTS_CORE_PROGRAM_MADE_FILES_H
#define TUILE_TESTS_CORE_PROGRAM_MADE_FILES_H

#include "tests/core/render/rig.h"

// Notes go through the channels and then up the keys. Those of a chord begin `spread` ticks apart,
// and end in the same order.
typedef struct {
    int chords;
    int notes; // In each.
    int keys;  // Over all channels.
    int spread;
} Chords;

Bytes chord_file(Arena *arena, Chords chords);

size_t count_ons(const Smf *file);
size_t count_offs(const Smf *file);

// The program must play so many notes, end them all, and say nothing.
void assert_plays(const char *program, Bytes input, size_t notes);

#endif
