#include "core/transform/queue.h"

#include <string.h>

enum { FIRST_CAPACITY = 32 };

#define NOT_URGENT ((uint64_t)1 << 63)

void queue_clear(Queue *queue)
{
    for (const ChainEvent *event = NULL; (event = queue_take(queue, TUILE_NEVER));) {
        queue_free_bytes(queue, event);
    }
    heap_give_back(queue->heap, queue->row);
    *queue = (Queue){.limit = queue->limit, .heap = queue->heap};
}

static void move_row(Queue *queue, ChainEvent *row)
{
    const size_t count = queue->row ? (size_t)(queue->end - queue->first) : 0;
    if (count > 0) {
        memmove(row, queue->first, count * sizeof *row);
    }
    queue->first = queue->row = row;
    queue->end = row + count;
}

void queue_rewind(Queue *queue)
{
    move_row(queue, queue->row);
}

bool queue_grow(Queue *queue)
{
    const size_t capacity = queue->capacity ? 2 * queue->capacity : FIRST_CAPACITY;
    ChainEvent *old = queue->row;
    ChainEvent *row = capacity <= queue->limit
                          ? heap_take(queue->heap, capacity * (2 * sizeof *row + sizeof(Straggler)))
                          : NULL;
    if (!row) {
        return false;
    }
    move_row(queue, row);
    queue->row_end = row + 2 * capacity;
    Straggler *stragglers = (Straggler *)(void *)queue->row_end;
    if (queue->straggler_count > 0) {
        memcpy(stragglers, queue->stragglers, queue->straggler_count * sizeof *stragglers);
    }
    queue->stragglers = stragglers;
    queue->room += capacity - queue->capacity;
    queue->capacity = capacity;
    heap_give_back(queue->heap, old);
    return true;
}

static bool is_after(const Straggler *straggler, int64_t time, uint64_t order)
{
    const int64_t own = straggler->queued.event.time;
    return own != time ? own > time : straggler->order > order;
}

ChainEvent *queue_add_straggler(Queue *queue, int64_t time, bool urgent)
{
    Straggler *heap = queue->stragglers;
    const uint64_t order = queue->order++ | (urgent ? 0 : NOT_URGENT);
    size_t at = queue->straggler_count++;
    for (; at > 0 && is_after(&heap[(at - 1) / 2], time, order); at = (at - 1) / 2) {
        heap[at] = heap[(at - 1) / 2];
    }
    heap[at].order = order;
    return &heap[at].queued;
}

// At one instant the row is first: whatever was emitted after a straggler became one too.
static bool straggler_is_first(const Queue *queue)
{
    return queue->first == queue->end ||
           !is_after(queue->stragglers, queue->first->event.time, NOT_URGENT - 1);
}

const ChainEvent *queue_take_straggler(Queue *queue, int64_t until)
{
    Straggler *heap = queue->stragglers;
    if (heap->queued.event.time > until || !straggler_is_first(queue)) {
        return NULL;
    }
    queue->taken = heap->queued;
    queue->room++;
    const size_t count = --queue->straggler_count;
    const Straggler last = heap[count];
    size_t at = 0;
    for (size_t child = 1; child < count; at = child, child = 2 * at + 1) {
        child += child + 1 < count &&
                 is_after(&heap[child], heap[child + 1].queued.event.time, heap[child + 1].order);
        if (is_after(&heap[child], last.queued.event.time, last.order)) {
            break;
        }
        heap[at] = heap[child];
    }
    heap[at] = last;
    return &queue->taken;
}

int64_t queue_last_time(const Queue *queue)
{
    int64_t time = queue->first != queue->end ? queue->end[-1].event.time : INT64_MIN;
    for (size_t i = 0; i < queue->straggler_count; i++) {
        const int64_t own = queue->stragglers[i].queued.event.time;
        time = own > time ? own : time;
    }
    return time;
}
