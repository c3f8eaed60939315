// The keys of a file that have more ons than offs.
//
// Some programs write a note that is struck again with no off of its own. If each off ended the
// oldest note, every later one on that key would then last until the end of the next.
#ifndef TUILE_MIDI_FILE_UNENDED_H
#define TUILE_MIDI_FILE_UNENDED_H

#include "base/arena.h"
#include "midi/file/smf.h"

typedef struct {
    Word key;     // Its track, channel and key.
    int64_t tick; // From here on it is never up.
} UnendedKey;

typedef struct {
    UnendedKey *keys; // In order.
    size_t count;
} UnendedKeys;

// The worker_current() shares the search of a large file. False when memory runs out.
bool smf_find_unended(const Smf *smf, Arena *arena, UnendedKeys *found);

// [real-time] For the word of a note at `tick`.
bool key_is_unended(const UnendedKeys *unended, Word note, int64_t tick);

#endif
