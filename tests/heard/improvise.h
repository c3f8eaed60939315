// Seeded songs that are rich in what a note's sound depends on.
#ifndef TUILE_TESTS_HEARD_IMPROVISE_H
#define TUILE_TESTS_HEARD_IMPROVISE_H

#include "tests/heard/song.h"

enum {
    WITH_PEDAL = 1 << 0, // Legato pedalling too: a lift, and a press a tick later.
    WITH_BEND = 1 << 1,  // And pressure.
    WITH_PATCHES = 1 << 2,
    WITH_CONTROLLERS = 1 << 3,
    WITH_PARAMETERS = 1 << 4,
    WITH_RESETS = 1 << 5, // GM, GS, XG and controller 121.
    WITH_TRACKS = 1 << 6, // Settings sit in other tracks than their notes, before and after.
    WITH_TEMPO = 1 << 7,
    WITH_ALL = (1 << 8) - 1,
    WITH_MPE = 1 << 8, // One zone in place of three channels, with the settings on its manager.
};

enum { IMPROVISED_BEAT = 480, IMPROVISED_BARS = 4 };

// It is sorted, and in 4/4. Notes of one key never overlap, and the pedal is up at the end.
Song improvise(uint64_t seed, unsigned with);

#endif
