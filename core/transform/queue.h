// What a plugin has emitted for later: a heap by time, and by arrival within one instant.
#ifndef TUILE_CORE_TRANSFORM_QUEUE_H
#define TUILE_CORE_TRANSFORM_QUEUE_H

#include "core/transform/notes.h"

enum {
    QUEUE_PEDAL_ROOM = 256, // Kept for lifting pedals, as a place is for each note's off.
    QUEUE_ROOM = PLUGIN_QUEUE_LIMIT + QUEUE_PEDAL_ROOM + PLUGIN_NOTE_LIMIT,
    QUEUE_SHELF_SIZE = 128 << 10,
};

typedef struct {
    MidiEvent event;
    uint32_t order;
    NoteSlot note;
} Pending;

// Bytes of waiting events. A shelf is filled from its start again once it is empty, and with two
// of them, one empties while the other fills.
typedef struct {
    size_t used;
    size_t events;
} Shelf;

typedef struct {
    size_t count;
    uint32_t order;
    int shelf;
    Shelf shelves[2];
    Pending heap[QUEUE_ROOM];
    uint8_t bytes[2][QUEUE_SHELF_SIZE];
} PendingQueue;

void pending_clear(PendingQueue *queue);

// Copies the event and its bytes. False if there is no room for the bytes; the caller sees to it
// that `count` is below QUEUE_ROOM.
bool pending_push(PendingQueue *queue, const MidiEvent *event, NoteSlot note);

// Takes the first. Its bytes last until the next push.
Pending pending_pop(PendingQueue *queue);

static inline int64_t pending_next_time(const PendingQueue *queue)
{
    return queue->count ? queue->heap[0].event.time : TUILE_NEVER;
}

#endif
