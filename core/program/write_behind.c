#include "core/program/write_behind.h"

#include <string.h>

enum { RUN_EVENTS = 24 << 10, RUN_BYTES = 64 << 10 };

typedef struct {
    size_t count;
    size_t size;
    MidiEvent events[RUN_EVENTS];
    uint8_t bytes[RUN_BYTES]; // Those of an event last only for the call that brings it.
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
    behind->taken =
        behind->taken && behind->sink.take(behind->sink.context, run->events, run->count);
}

static void send_run(WriteBehind *behind)
{
    worker_wait(behind->worker, &behind->job);
    Run *empty = behind->leaving;
    behind->going = behind->taken;
    behind->leaving = behind->filling;
    behind->filling = empty;
    empty->count = empty->size = 0;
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
    if (event->size > RUN_BYTES - behind->filling->size) {
        send_run(behind);
    }
    Run *run = behind->filling;
    MidiEvent *copy = &run->events[run->count++];
    *copy = *event;
    copy->bytes = memcpy(run->bytes + run->size, event->bytes, event->size);
    run->size += event->size;
}

static bool take(void *context, const MidiEvent *events, size_t count)
{
    WriteBehind *behind = context;
    for (const MidiEvent *end = events + count; events < end;) {
        Run *run = behind->filling;
        MidiEvent *copy = run->events + run->count;
        while (events < end && copy < run->events + RUN_EVENTS && events->size == 0) {
            *copy++ = *events++;
        }
        run->count = (size_t)(copy - run->events);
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
    behind->filling->count = behind->filling->size = 0;
    *sink = (Sink){take, behind};
    return behind;
}
