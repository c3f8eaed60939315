// A random performance on a few keys, in two tracks: as event text, and as its notes.
#ifndef TUILE_TESTS_CORE_RENDER_PERFORMER_H
#define TUILE_TESTS_CORE_RENDER_PERFORMER_H

#include "base/system/disk.h"
#include "tests/core/render/expression.h"

enum { PERFORMER_PPQ = 12 };

typedef struct {
    Bytes text;
    Content content; // In units of `tick`.
    bool pedals;
    bool overlaps; // Some key is struck while it is down.
} Performed;

// At 150 beats a minute, so that a tick is 1/30 s. It has pedals, bends, controllers, aftertouch,
// notes of no length, and notes and pedals left down.
Performed perform(Arena *arena, uint64_t *seed, int event_count, Ratio tick);

#endif
