// The messages that wait for one output, in a row of bytes.
//
// A message's position counts the bytes of all that came before it, so it holds when the row moves,
// and one below `begin` has left. No message has position 0.
#ifndef TUILE_MIDI_PORTS_QUEUE_H
#define TUILE_MIDI_PORTS_QUEUE_H

#include "base/arena.h"

#include <stdbool.h>
#include <stdint.h>

enum {
    QUEUE_SHORTEST_MOVE = 1 << 14, // Room that a queue may have and yet not give.
    LONG_MESSAGE = 512,            // Bytes.
};

typedef struct {
    int64_t time;
    uint32_t order; // Among the messages of all outputs. It wraps round.
    unsigned size : 30;
    unsigned overtakes : 1; // A clock, which may leave before its turn.
    unsigned removed : 1;
    uint8_t bytes[];
} Waiting;

typedef struct {
    uint8_t *row;
    size_t capacity;
    uint64_t base;      // The position of the row's first byte.
    uint64_t begin;     // Of the oldest message, which is never a removed one.
    uint64_t end;       // Of the next.
    size_t count;       // Less those that are removed.
    size_t short_bytes; // Of those under LONG_MESSAGE.
} Queue;

bool queue_init(Queue *queue, Arena *arena, size_t capacity);

// The rest is [real-time].

bool queue_has_room(const Queue *queue, size_t size, size_t spare);

// Room for a message at `end`, or NULL unless `spare` bytes would be left.
Waiting *queue_add(Queue *queue, size_t size, size_t spare);

// From anywhere. If it is the newest and a clock, its position is used again: else the clock of a
// long wait would fill the row.
void queue_remove(Queue *queue, uint64_t position);

uint64_t queue_after(const Queue *queue, uint64_t position);

static inline Waiting *queue_at(const Queue *queue, uint64_t position)
{
    return (Waiting *)(void *)(queue->row + (position - queue->base));
}

#endif
