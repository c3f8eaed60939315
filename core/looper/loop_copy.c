// A loop as plain data, for a saved state or a file.
#include "core/looper/loop.h"

#include <stdlib.h>

#define PEEK(field) __atomic_load_n(&(field), __ATOMIC_ACQUIRE)

static LoopHead peek_head(const LoopHead *head)
{
    return (LoopHead){PEEK(head->length), PEEK(head->origin),  PEEK(head->song),
                      PEEK(head->count),  PEEK(head->layers),  PEEK(head->cue),
                      PEEK(head->state),  PEEK(head->in_beats)};
}

static LoopEvent peek_event(const LoopEvent *event)
{
    return (LoopEvent){PEEK(event->at),   PEEK(event->length), PEEK(event->ring),
                       PEEK(event->word), PEEK(event->layer),  PEEK(event->release),
                       PEEK(event->flags)};
}

// The thread that plays never waits: if it has made a change meanwhile, this one reads again.
static bool read_whole(const Loop *loop, Arena *arena, LoopCopy *copy)
{
    size_t room = 0;
    for (;;) {
        const uint32_t version = PEEK(loop->version);
        copy->head = peek_head(&loop->head);
        if (copy->head.count > room) {
            room = 2 * (size_t)copy->head.count;
            if (!(copy->events = ARENA_NEW(arena, LoopEvent, room))) {
                return false;
            }
        }
        for (uint32_t i = 0; i < copy->head.count; i++) {
            copy->events[i] = peek_event(&loop->items[i].event);
        }
        if (version % 2 == 0 && version == PEEK(loop->version)) {
            return true;
        }
    }
}

bool loop_copy(const Loop *loop, Arena *arena, LoopCopy *copy)
{
    *copy = (LoopCopy){0};
    if (!read_whole(loop, arena, copy)) {
        return false;
    }
    LoopHead *head = &copy->head;
    if (head->layers == 0) {
        *head = (LoopHead){.cue = head->cue};
        return true;
    }
    head->origin = phase_of(head->origin - head->song, head->length);
    head->song = 0;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < head->count; i++) {
        LoopEvent event = copy->events[i];
        event.ring = time_min(event.ring, head->length);
        event.length = time_min(event.length, event.ring);
        copy->events[kept] = event;
        kept += event.word != 0;
    }
    head->count = kept;
    return true;
}

typedef struct {
    int64_t phase; // Doubled, and one more for all but a lift.
    uint32_t index;
} Turn;

static int by_phase(const void *left, const void *right)
{
    const Turn *a = left;
    const Turn *b = right;
    return a->phase != b->phase ? (a->phase > b->phase) - (a->phase < b->phase)
                                : (a->index > b->index) - (a->index < b->index);
}

bool loop_copy_sort(LoopCopy *copy, Arena *arena)
{
    const uint32_t count = copy->head.count;
    Turn *turns = ARENA_NEW(arena, Turn, count + 1);
    copy->order = ARENA_NEW(arena, uint32_t, count + 1);
    if (!turns || !copy->order) {
        return false;
    }
    for (uint32_t i = 0; i < count; i++) {
        const LoopEvent *event = &copy->events[i];
        turns[i] =
            (Turn){2 * phase_of(event->at, copy->head.length) + !(event->flags & EVENT_LIFT), i};
    }
    qsort(turns, count, sizeof *turns, by_phase);
    for (uint32_t i = 0; i < count; i++) {
        copy->order[i] = turns[i].index;
    }
    return true;
}

void loop_replace(Loop *loop, const LoopCopy *copy, int64_t song)
{
    LoopHead *head = &loop->head;
    const uint32_t count = copy->head.count;
    loop_empty(loop);
    LOOP_SHARE(head->length, copy->head.length);
    LOOP_SHARE(head->origin, song + copy->head.origin);
    LOOP_SHARE(head->song, song);
    LOOP_SHARE(head->layers, copy->head.layers);
    LOOP_SHARE(head->state, copy->head.state);
    LOOP_SHARE(head->in_beats, copy->head.in_beats);
    for (uint32_t i = 0; i < count; i++) {
        loop_store(loop, copy->events[i]);
    }
    const bool adds = count > 0 && copy->events[count - 1].layer == head->layers;
    const int64_t last = adds ? copy->events[count - 1].at : 0;
    // The ring is wound to just past the last event, so that what ends its layer goes last.
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t index = copy->order[i];
        loop_link(loop, index, head->origin + phase_of(copy->events[index].at, head->length));
    }
    if (adds) {
        loop_wind(loop, head->origin + last + 1);
        loop_lift_levers(loop, last);
        LOOP_SHARE(head->layers, head->layers + 1);
    }
    if (head->state == LOOP_ADDING) {
        LOOP_SHARE(head->state, LOOP_PLAYING);
    }
    loop->press_count = 0;
}
