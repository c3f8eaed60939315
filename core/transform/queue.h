// What a transform has emitted, by time, and in the order of emission within one instant.
//
// Nearly all events come in order, or nearly so, and stand in a sorted row. The few that belong far
// from its end wait in a binary heap. All of it is [real-time].
#ifndef TUILE_CORE_TRANSFORM_QUEUE_H
#define TUILE_CORE_TRANSFORM_QUEUE_H

#include "base/heap.h"
#include "core/transform/cause.h"

#include <tuile/plugin.h>

enum { QUEUE_REACH = 24 }; // An event passes fewer than so many in the row.

typedef enum {
    CHAIN_PLAYED,
    CHAIN_OFF_AS_ON, // An off that was written as an on of velocity 0, and goes out so.
    // No plugin sees the rest.
    CHAIN_ROUND, // A meta event or the like, whose status is its `type`.
    CHAIN_TEMPO, // Its bytes are a PluginTempo.
} ChainEventKind;

// An event on its way through a chain. Bytes in a queue are blocks of its heap.
typedef struct {
    TuileEvent event;
    uint32_t family; // Of a note-on: see OpenNote. For a message of no note, its Cause.
    ChainEventKind kind;
} ChainEvent;

typedef struct {
    ChainEvent queued;
    uint64_t order;
} Straggler;

// Empty when zeroed, but for `heap` and `limit`.
typedef struct {
    ChainEvent *first;
    ChainEvent *end;
    ChainEvent *row; // It has twice `capacity`, so that it is seldom moved back to its start.
    ChainEvent *row_end;
    Straggler *stragglers;
    size_t straggler_count;
    size_t room; // What is left of `capacity`.
    size_t capacity;
    size_t limit;
    uint64_t order;
    Heap *heap;
    ChainEvent taken;
} Queue;

// Drops every event, and gives all memory back.
void queue_clear(Queue *queue);

bool queue_grow(Queue *queue);

// Keeps room for `count` events, each of which must be added in the end. False if there is none.
static inline bool queue_reserve(Queue *queue, size_t count)
{
    if (__builtin_expect(queue->room < count, false) && !queue_grow(queue)) {
        return false;
    }
    queue->room -= count;
    return true;
}

// As queue_add(). With `urgent`, it comes before all of its instant that are not.
ChainEvent *queue_add_straggler(Queue *queue, int64_t time, bool urgent);
void queue_rewind(Queue *queue);

static inline bool queue_reaches(const Queue *queue, int64_t time)
{
    return queue->end <= queue->first + (QUEUE_REACH - 1) ||
           queue->end[-QUEUE_REACH].event.time <= time;
}

// Whether queue_add_near() can take an event at `time`. The queue has had room before.
static inline bool queue_is_near(const Queue *queue, int64_t time)
{
    return queue->end != queue->row_end && queue_reaches(queue, time);
}

static inline ChainEvent *queue_add_near(Queue *queue, int64_t time)
{
    ChainEvent *place = queue->end++;
    for (const ChainEvent *first = queue->first; place > first && place[-1].event.time > time;
         place--) {
        *place = place[-1];
    }
    return place;
}

// The place for an event at `time`, in room that was reserved. The caller fills it.
static inline ChainEvent *queue_add(Queue *queue, int64_t time)
{
    if (queue->end == queue->row_end) {
        queue_rewind(queue);
    }
    return queue_reaches(queue, time) ? queue_add_near(queue, time)
                                      : queue_add_straggler(queue, time, false);
}

// Each is TUILE_NEVER, or else INT64_MIN, if it is empty.
static inline int64_t queue_first_time(const Queue *queue)
{
    const int64_t time = queue->first != queue->end ? queue->first->event.time : TUILE_NEVER;
    return queue->straggler_count && queue->stragglers->queued.event.time < time
               ? queue->stragglers->queued.event.time
               : time;
}
int64_t queue_last_time(const Queue *queue);

const ChainEvent *queue_take_straggler(Queue *queue, int64_t until);

// The first event, if it is not after `until`; or NULL. It lasts until the queue is next used, and
// its bytes until they are given back to the heap.
static inline const ChainEvent *queue_take(Queue *queue, int64_t until)
{
    if (__builtin_expect(queue->straggler_count > 0, false)) {
        const ChainEvent *straggler = queue_take_straggler(queue, until);
        if (straggler) {
            return straggler;
        }
    }
    if (queue->first == queue->end || queue->first->event.time > until) {
        return NULL;
    }
    queue->room++;
    return queue->first++;
}

// The same for as many as lie together. Only the last of them may have bytes. Returns their number.
static inline size_t queue_take_run(Queue *queue, int64_t until, const ChainEvent **taken)
{
    ChainEvent *next = queue->first;
    if (queue->straggler_count > 0 || next == queue->end || next->event.time > until) {
        return (*taken = queue_take(queue, until)) != NULL;
    }
    *taken = next;
    while (!next++->event.size && next != queue->end && next->event.time <= until) {
    }
    const size_t count = (size_t)(next - queue->first);
    queue->first = next;
    queue->room += count;
    return count;
}

static inline void queue_free_bytes(Queue *queue, const ChainEvent *taken)
{
    if (__builtin_expect(taken->event.size > 0, false)) {
        heap_give_back(queue->heap, (void *)taken->event.bytes);
    }
}

#endif
