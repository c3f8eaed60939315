#include "midi/ports/queue.h"

#include <stdalign.h>
#include <string.h>

bool queue_init(Queue *queue, Arena *arena, size_t capacity)
{
    *queue = (Queue){arena_array(arena, capacity, 1), capacity, .base = 1, .begin = 1, .end = 1};
    if (queue->row) {
        memset(queue->row, 0, capacity); // The page faults happen now.
    }
    return queue->row != NULL;
}

static size_t room_for(size_t size)
{
    const size_t whole = offsetof(Waiting, bytes) + size;
    return whole + -whole % alignof(Waiting);
}

uint64_t queue_after(const Queue *queue, uint64_t position)
{
    return position + room_for(queue_at(queue, position)->size);
}

// The row moves to the front when it reaches the back, so that one message can have all that is
// free. So that a full one does not move for each short message, it moves only by a long way.
bool queue_has_room(const Queue *queue, size_t size, size_t spare)
{
    const bool may_move = queue->begin - queue->base >= QUEUE_SHORTEST_MOVE;
    return queue->end + room_for(size) + spare - (may_move ? queue->begin : queue->base) <=
           queue->capacity;
}

Waiting *queue_add(Queue *queue, size_t size, size_t spare)
{
    if (!queue_has_room(queue, size, spare)) {
        return NULL;
    }
    if (queue->end + room_for(size) + spare - queue->base > queue->capacity) {
        memmove(queue->row, queue_at(queue, queue->begin), (size_t)(queue->end - queue->begin));
        queue->base = queue->begin;
    }
    Waiting *message = queue_at(queue, queue->end);
    *message = (Waiting){.size = size & 0x3FFFFFFF};
    queue->end += room_for(size);
    queue->count++;
    queue->short_bytes += size < LONG_MESSAGE ? size : 0;
    return message;
}

void queue_remove(Queue *queue, uint64_t position)
{
    Waiting *message = queue_at(queue, position);
    message->removed = true;
    queue->short_bytes -= message->size < LONG_MESSAGE ? message->size : 0;
    if (--queue->count == 0) {
        queue->base = queue->begin = queue->end;
    } else if (message->overtakes && queue_after(queue, position) == queue->end) {
        queue->end = position;
    }
    while (queue->count > 0 && queue_at(queue, queue->begin)->removed) {
        queue->begin = queue_after(queue, queue->begin);
    }
}
