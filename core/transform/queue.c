#include "core/transform/queue.h"

void pending_clear(PendingQueue *queue)
{
    memset(queue, 0, offsetof(PendingQueue, heap));
}

static bool precedes(const Pending *a, const Pending *b)
{
    if (a->event.time != b->event.time) {
        return a->event.time < b->event.time;
    }
    return a->order - b->order > INT32_MAX; // Still right when the count wraps.
}

static const uint8_t *shelve(PendingQueue *queue, const uint8_t *bytes, size_t size)
{
    for (int tries = 0; tries < 2; tries++, queue->shelf ^= 1) {
        Shelf *shelf = &queue->shelves[queue->shelf];
        if (size <= QUEUE_SHELF_SIZE - shelf->used) {
            uint8_t *copy = memcpy(&queue->bytes[queue->shelf][shelf->used], bytes, size);
            shelf->used += size;
            shelf->events++;
            return copy;
        }
    }
    return NULL;
}

static void unshelve(PendingQueue *queue, const uint8_t *bytes)
{
    Shelf *shelf = &queue->shelves[bytes >= queue->bytes[1]];
    if (--shelf->events == 0) {
        shelf->used = 0;
    }
}

bool pending_push(PendingQueue *queue, const MidiEvent *event, NoteSlot note)
{
    Pending entry = {*event, queue->order++, note};
    entry.event.bytes = event->size ? shelve(queue, event->bytes, event->size) : NULL;
    if (event->size && !entry.event.bytes) {
        return false;
    }
    size_t at = queue->count++;
    for (; at > 0 && precedes(&entry, &queue->heap[(at - 1) / 2]); at = (at - 1) / 2) {
        queue->heap[at] = queue->heap[(at - 1) / 2];
    }
    queue->heap[at] = entry;
    return true;
}

Pending pending_pop(PendingQueue *queue)
{
    Pending *heap = queue->heap;
    const Pending first = heap[0];
    const Pending last = heap[--queue->count];
    size_t at = 0;
    for (size_t child = 1; child < queue->count; at = child, child = 2 * at + 1) {
        child += child + 1 < queue->count && precedes(&heap[child + 1], &heap[child]);
        if (!precedes(&heap[child], &last)) {
            break;
        }
        heap[at] = heap[child];
    }
    heap[at] = last;
    if (first.event.size) {
        unshelve(queue, first.event.bytes);
    }
    return first;
}
