#include "core/program/write_behind.h"

#include <string.h>

enum { RUN_EVENTS = 16 << 10, RUN_BYTES = 32 << 10, RUN_LONG_EVENTS = 512, PASSED_AT_ONCE = 256 };

// Half of an event, so that less passes from one core to the other.
typedef struct {
    int64_t time;
    Word word;
} Item;

// The other half of one that has bytes. Those last only for the call that brings them.
typedef struct {
    uint32_t index;
    uint32_t size;
} LongEvent;

typedef struct {
    size_t count;
    size_t long_count;
    size_t size;
    Item items[RUN_EVENTS];
    LongEvent longs[RUN_LONG_EVENTS];
    uint8_t bytes[RUN_BYTES];
} Run;

struct WriteBehind {
    Worker *worker;
    Run *filling;
    bool going; // As the other sink last said.

    // The rest belongs to the job while it is out.
    WorkerJob job;
    Sink sink;
    Run *leaving;
    bool taken;
    Run runs[2];
};

static void pass_on(void *context)
{
    WriteBehind *behind = context;
    const Run *run = behind->leaving;
    const Sink sink = behind->sink;
    const LongEvent *next = run->longs;
    const uint8_t *bytes = run->bytes;
    MidiEvent events[PASSED_AT_ONCE] = {0};
    for (size_t first = 0; first < run->count && behind->taken; first += PASSED_AT_ONCE) {
        const size_t count =
            run->count - first < PASSED_AT_ONCE ? run->count - first : PASSED_AT_ONCE;
        const LongEvent *earliest = next;
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i++) {
            events[i].time = run->items[first + i].time;
            events[i].word = run->items[first + i].word;
        }
        for (; next < run->longs + run->long_count && next->index < first + count; next++) {
            events[next->index - first].bytes = bytes;
            events[next->index - first].size = next->size;
            bytes += next->size;
        }
        if (!sink.take(sink.context, events, count)) {
            behind->taken = false;
        }
        for (; earliest < next; earliest++) {
            events[earliest->index - first] = (MidiEvent){0};
        }
    }
}

static void empty(Run *run)
{
    run->count = run->long_count = run->size = 0;
}

static void send_run(WriteBehind *behind)
{
    worker_wait(behind->worker, &behind->job);
    Run *spent = behind->leaving;
    behind->going = behind->taken;
    behind->leaving = behind->filling;
    behind->filling = spent;
    empty(spent);
    worker_post(behind->worker, &behind->job);
}

void write_behind_end(WriteBehind *behind)
{
    if (behind) {
        send_run(behind);
        worker_wait(behind->worker, &behind->job);
    }
}

static void take_with_bytes(WriteBehind *behind, const MidiEvent *event)
{
    if (event->size > RUN_BYTES) {
        write_behind_end(behind);
        behind->taken = behind->taken && behind->sink.take(behind->sink.context, event, 1);
        return;
    }
    if (event->size > RUN_BYTES - behind->filling->size ||
        behind->filling->long_count == RUN_LONG_EVENTS) {
        send_run(behind);
    }
    Run *run = behind->filling;
    run->longs[run->long_count++] = (LongEvent){(uint32_t)run->count, event->size};
    run->items[run->count++] = (Item){event->time, event->word};
    memcpy(run->bytes + run->size, event->bytes, event->size);
    run->size += event->size;
}

static bool take(void *context, const MidiEvent *events, size_t count)
{
    WriteBehind *behind = context;
    for (const MidiEvent *end = events + count; events < end;) {
        Run *run = behind->filling;
        const size_t room = RUN_EVENTS - run->count;
        const MidiEvent *stop = (size_t)(end - events) < room ? end : events + room;
        Item *item = run->items + run->count;
        for (; events < stop && events->size == 0; events++) {
            *item++ = (Item){events->time, events->word};
        }
        run->count = (size_t)(item - run->items);
        if (run->count == RUN_EVENTS) {
            send_run(behind);
        } else if (events < end) {
            take_with_bytes(behind, events++);
        }
    }
    return behind->going;
}

WriteBehind *write_behind_begin(Arena *arena, Worker *worker, Sink *sink)
{
    WriteBehind *behind = worker ? arena_buffer(arena, sizeof *behind) : NULL;
    if (!behind) {
        return NULL;
    }
    behind->worker = worker;
    behind->job = (WorkerJob){.run = pass_on, .context = behind};
    behind->sink = *sink;
    behind->going = behind->taken = true;
    behind->filling = &behind->runs[0];
    behind->leaving = &behind->runs[1];
    empty(behind->filling);
    *sink = (Sink){take, behind};
    return behind;
}
