// The messages of one instant, so that one which two voices of a reading both bring is sent once.
//
// A voice's third copy of a message is a repeat if any voice has sent three. All of it is
// [real-time].
#ifndef TUILE_CORE_RENDER_REPEATS_H
#define TUILE_CORE_RENDER_REPEATS_H

#include <stdbool.h>
#include <stdint.h>

enum { REPEATS_SIZE = 1 << 12 };

typedef struct {
    uint64_t key;
    uint32_t instant;
    uint32_t count;
} RepeatCount;

// Empty when zeroed. All the mixers of a renderer share one.
typedef struct {
    uint32_t instants; // Each mixer numbers its instants from this.
    RepeatCount counts[REPEATS_SIZE];
} Repeats;

// Counts `message` for `voice`, and tells whether another has sent it as often. If there is no room
// to know, it is no repeat.
bool repeats_count(Repeats *repeats, uint32_t instant, uint64_t message, uint32_t voice);

#endif
