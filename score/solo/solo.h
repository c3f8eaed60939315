// The part that a soloist plays, and that the rest of the score follows. Dates are in milliseconds.
#ifndef TUILE_SCORE_SOLO_SOLO_H
#define TUILE_SCORE_SOLO_SOLO_H

#include "midi/event.h"

enum { USUAL_PATIENCE = 300, ONSET_LIMIT = 200000 };

typedef struct {
    uint64_t bits[2];
} KeySet;

// False for what is no key.
static inline bool key_set_has(const KeySet *set, int key)
{
    return key >= 0 && key < MIDI_KEYS && set->bits[key >> 6] >> (key & 63) & 1;
}

static inline void key_set_add(KeySet *set, int key)
{
    set->bits[key >> 6] |= UINT64_C(1) << (key & 63);
}

// A note, or a chord.
typedef struct {
    int64_t date;
    KeySet keys;
    bool entry;   // The soloist comes in here, and is waited for...
    int64_t late; // ...this long, or with NO_DATE until they do.
} Onset;

typedef struct {
    const char *name;
    Onset *onsets;     // By date, and no two at one.
    int count;         // 0 if the score has no solo.
    int64_t patience;  // How long any other note is waited for.
    uint16_t channels; // On which the soloist is heard: a bit for each.
} Solo;

#endif
