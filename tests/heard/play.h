// Plays programs through the public library, and finds real songs to play them on.
#ifndef TUILE_TESTS_HEARD_PLAY_H
#define TUILE_TESTS_HEARD_PLAY_H

#include "tests/heard/song.h"

// The path of a file in a folder that goes when the test ends. A program finds the file by its
// name alone. The result lasts for three more calls.
const char *scratch_path(const char *name);

// Writes the song there, and returns the path.
const char *scratch_song(const Song *song, const char *name);

// Renders a program over a file. An error fails the test.
Song play(const char *program, const char *input);
Song play_live(const char *program, const char *input);

// The same over the inputs of these names, up to a NULL. Each is the scratch file NAME.txt.
Song play_named(const char *program, const char *const *names);

// The path of a real song, from openttd-openmsx and then from mma, or NULL past the last.
// It skips the test if they are not installed.
const char *real_song(size_t number);

// How many seeds a law should try: `usual`, times TUILE_CASES if that is set.
uint64_t seed_count(uint64_t usual);

#endif
