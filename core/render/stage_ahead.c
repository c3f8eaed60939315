#include "core/render/stage_ahead.h"

#include "base/memory.h"
#include "core/render/state.h"

#include <string.h>

enum {
    BATCH_EVENTS = 12 << 10, // Enough to be worth a wake-up.
    EVENTS_A_FILL = 512,
};

typedef struct {
    Arena bytes; // Of its events.
    ChainEvent *events;
    size_t count;
    size_t room;
    int64_t known; // As the stage's own tape had them after it.
    int64_t end;
    bool incomplete; // Memory has run out.
} Batch;

struct StageAhead {
    StageOutput output;
    Batch playing;
    size_t played;

    // The rest belongs to the job while it is out.
    WorkerJob job;
    Renderer *own;
    Tape *tape;
    Batch next;
    uint64_t work_told;
};

size_t stage_to_run_ahead(const Compiled *compiled, const RenderOptions *options)
{
    const Catalogue *catalogue = &compiled->catalogue;
    // With two, one plugin might be called on both threads at once.
    const bool may = options->worker && options->limits.grows && !options->work &&
                     !options->no_short_cut && catalogue->stage_count == 1 &&
                     catalogue->switch_count == 0;
    for (size_t i = 0; may && i < compiled->list.count; i++) {
        const Command *command = &compiled->list.commands[i];
        if (command->source->plan && !command->source->plan->follows && command_is_whole(command)) {
            return command->source_index;
        }
    }
    return SIZE_MAX;
}

static bool make_room(Batch *batch, size_t count)
{
    const size_t room = count + count / 2 + BATCH_EVENTS + BATCH_EVENTS / 4;
    ChainEvent *events = memory_resize(batch->events, room * sizeof *events);
    batch->events = events ? events : batch->events;
    batch->room = events ? room : batch->room;
    return events != NULL;
}

static void take(void *context, const ChainEvent *events, size_t count)
{
    Batch *batch = &((StageAhead *)context)->next;
    const TuileEvent *last = &events[count - 1].event;
    uint8_t *bytes = last->size ? arena_buffer(&batch->bytes, last->size) : NULL;
    batch->incomplete |= (last->size && !bytes) || (batch->count + count > batch->room &&
                                                    !make_room(batch, batch->count + count));
    if (!batch->incomplete) {
        memcpy(batch->events + batch->count, events, count * sizeof *events);
        batch->count += count;
        batch->events[batch->count - 1].event.bytes =
            bytes ? memcpy(bytes, last->bytes, last->size) : NULL;
    }
}

static void run_ahead(void *context)
{
    StageAhead *ahead = context;
    Batch *batch = &ahead->next;
    Tape *tape = ahead->tape;
    arena_free(&batch->bytes);
    batch->count = 0;
    while (batch->count < BATCH_EVENTS && tape->known != TICK_ENDLESS && !batch->incomplete) {
        tape->fill(tape->context);
    }
    batch->known = batch->incomplete ? TICK_ENDLESS : tape->known;
    batch->end = tape->end;
}

static void take_over_counts(StageAhead *ahead)
{
    Renderer *own = ahead->own;
    Recorder *recorder = ahead->output.recorder;
    for (LossKind kind = 0; kind < LOSS_KINDS; kind++) {
        recorder->losses->counts[kind] += own->pools.losses.counts[kind];
    }
    recorder->losses->counts[LOST_TO_MEMORY] += ahead->next.incomplete || own->arena.failures > 0;
    recorder->work->done += own->work.done - ahead->work_told;
    own->pools.losses = (Losses){0};
    ahead->work_told = own->work.done;
}

static void turn_batches(StageAhead *ahead)
{
    const Batch spent = ahead->playing;
    worker_wait(ahead->own->worker, &ahead->job);
    take_over_counts(ahead);
    ahead->playing = ahead->next;
    ahead->next = spent;
    ahead->played = 0;
    if (ahead->playing.known != TICK_ENDLESS) {
        worker_post(ahead->own->worker, &ahead->job);
    }
}

static void fill(void *context)
{
    StageAhead *ahead = context;
    StageOutput *output = &ahead->output;
    const Batch *batch = &ahead->playing;
    if (ahead->played == batch->count) {
        turn_batches(ahead);
    }
    const size_t left = batch->count - ahead->played;
    const size_t count = left < EVENTS_A_FILL ? left : EVENTS_A_FILL;
    if (count > 0) {
        stage_output_add(output, batch->events + ahead->played, count);
    }
    ahead->played += count;
    if (count < left) {
        output->recorder->tape.known = output->recorded;
    } else if (batch->known != TICK_ENDLESS) {
        output->recorder->tape.known = batch->known;
    } else {
        recorder_end(output->recorder, time_max(batch->end, output->recorded));
    }
}

StageAhead *stage_ahead_new(Renderer *own, size_t index, Recorder *recorder)
{
    StageAhead *ahead = memory_new(sizeof *ahead);
    if (!ahead) {
        renderer_free(own);
        return NULL;
    }
    StagePool *stage = own->feeds[index].stages;
    *ahead = (StageAhead){stage_output_of(own->feeds[index].source->plan, recorder),
                          .job = {.run = run_ahead, .context = ahead}, .own = own,
                          .tape = stage_pool_tape(stage)};
    recorder->copies = true;
    recorder->tape.fill = fill;
    recorder->tape.context = ahead;
    stage_pool_divert(stage, (Diversion){take, ahead});
    stage_pool_start(stage, &own->scheduler);
    own->started = true;
    worker_post(own->worker, &ahead->job);
    return ahead;
}

const Renderer *stage_ahead_renderer(StageAhead *ahead)
{
    worker_wait(ahead->own->worker, &ahead->job);
    return ahead->own;
}

void stage_ahead_free(StageAhead *ahead)
{
    if (!ahead) {
        return;
    }
    worker_wait(ahead->own->worker, &ahead->job);
    renderer_free(ahead->own);
    arena_free(&ahead->playing.bytes);
    arena_free(&ahead->next.bytes);
    memory_free(ahead->playing.events);
    memory_free(ahead->next.events);
    memory_free(ahead);
}
