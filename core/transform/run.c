// The life of a run: its making, its time, its alarm and its knobs.
#include "core/transform/instance.h"

#include <stdlib.h>

// An alarm that finds the plugin in a flood rings this much later.
#define ALARM_PAUSE (TUILE_TICKS / 100)

static void wake_at(const TuileHost *host, int64_t time)
{
    PluginRun *run = run_of(host);
    const int64_t earliest = host->now + run->ringing;
    if (!run->flushed && run->stage->transform->wake) {
        run->alarm = time > earliest ? time : earliest;
    }
}

static void count_loss(const TuileHost *host, uint32_t events)
{
    run_of(host)->counts.flooded += events;
}

static const void *host_extension(const TuileHost *host, const char *name)
{
    static const TuileLoss loss = {count_loss};
    (void)host;
    return name && strcmp(name, TUILE_EXT_LOSS) == 0 ? &loss : NULL;
}

static void set_tempo(TuileHost *host, PluginTempo tempo)
{
    host->beat = tempo.beat;
    host->bar = tempo.bar;
    host->second = tempo.second;
    host->tempo = 60.0 * (double)tempo.second / (double)tempo.beat;
}

static void forget(PluginRun *run)
{
    run->reached = NOT_STARTED;
    run->alarm = TUILE_NEVER;
    run->flushed = false;
    run->in_step = run->stage->latency == 0;
    run->credit = PLUGIN_BURST;
    run->refilled = 0;
    run->last_id = 0;
    run->arriving_id = 0;
    run->arriving_family = 0;
    run->pedals_in.count = 0;
    run->pedals_out.count = 0;
    notes_clear(&run->in);
    notes_clear(&run->out);
    pending_clear(&run->queue);
}

size_t plugin_run_size(const Stage *stage)
{
    return sizeof(PluginRun) + stage->transform->state_size;
}

PluginRun *plugin_run_new(const Stage *stage, PluginTempo tempo, PluginMode mode, PluginSink sink)
{
    const TuileTransform *transform = stage->transform;
    const size_t args_size = transform->param_count * sizeof(TuileValue);
    PluginRun *run = malloc(sizeof *run + args_size);
    if (!run) {
        return NULL;
    }
    memset(run, 0, offsetof(PluginRun, pedals_in));
    run->args = (TuileValue *)(run + 1);
    if (args_size) {
        memcpy(run->args, stage->args, args_size);
    }
    run->host = (TuileHost){.size = sizeof(TuileHost),
                            .args = run->args,
                            .emit = guard_emit,
                            .wake_at = wake_at,
                            .new_note = run_new_note,
                            .extension = host_extension};
    set_tempo(&run->host, tempo);
    run->stage = stage;
    run->process = transform->process;
    run->sink = sink;
    *(mode == PLUGIN_LIVE ? &run->hasten : &run->backdate) = stage->latency;
    run->host.lookahead = run->backdate;
    forget(run);
    run->state = transform->create ? transform->create(&run->host)
                                   : malloc((size_t)transform->state_size + 1);
    if (!run->state) {
        free(run);
        return NULL;
    }
    plugin_run_reset(run, 0, NULL);
    return run;
}

void plugin_run_free(PluginRun *run)
{
    if (!run) {
        return;
    }
    const TuileTransform *transform = run->stage->transform;
    if (!transform->create) {
        free(run->state);
    } else if (transform->destroy) {
        transform->destroy(run->state);
    }
    free(run);
}

void plugin_run_restart(PluginRun *run, int64_t time)
{
    const TuileTransform *transform = run->stage->transform;
    forget(run);
    run->host.now = time;
    if (!transform->create) {
        memset(run->state, 0, transform->state_size);
    }
    if (transform->reset) {
        transform->reset(run->state, &run->host);
    }
}

void plugin_run_reset(PluginRun *run, int64_t origin, const MidiEvent *home)
{
    run->host.origin = origin;
    run->host.route = home ? route_of(home) : 0;
    plugin_run_restart(run, 0);
}

static void send_next(PluginRun *run)
{
    Pending next = pending_pop(&run->queue);
    if (!next.note) {
        outlet_send(run, &next.event);
    } else if (midi_is_note_on(&next.event)) {
        outlet_strike(run, next.note, &next.event);
    } else {
        outlet_release(run, next.note, &next.event);
    }
}

static void ring(PluginRun *run)
{
    run->host.now = run->reached = run->alarm;
    if (!guard_spend(run, 0)) {
        run->alarm += ALARM_PAUSE;
        return;
    }
    run->alarm = TUILE_NEVER;
    run->ringing = true;
    run->stage->transform->wake(run->state, &run->host);
    run->ringing = false;
}

void run_work_off(PluginRun *run, int64_t time, int64_t last_alarm)
{
    for (;;) {
        const int64_t next = pending_next_time(&run->queue);
        if (run->queue.count && next <= time && next <= run->alarm) {
            send_next(run);
        } else if (run->alarm <= last_alarm && run->alarm != TUILE_NEVER) {
            ring(run);
        } else {
            return;
        }
    }
}

static void before_change(PluginRun *run, int64_t time)
{
    if (!run->flushed && run->reached != NOT_STARTED) {
        run_reach(run, time);
    }
}

static void after_change(PluginRun *run)
{
    if (!run->flushed && run->stage->transform->change) {
        run->stage->transform->change(run->state, &run->host);
    }
}

void plugin_run_knob(PluginRun *run, const MidiEvent *control)
{
    const Stage *stage = run->stage;
    for (size_t i = 0; i < stage->knob_count && (control->status & 0xF0) == MIDI_CONTROL; i++) {
        const Knob *knob = &stage->knobs[i];
        if (knob->controller != control->data1 || !(knob->channels >> (control->status & 15) & 1)) {
            continue;
        }
        before_change(run, control->time);
        run->args[knob->param] = knob_value(stage->transform, knob, control->data2);
        after_change(run);
    }
}

void plugin_run_tempo(PluginRun *run, int64_t time, PluginTempo tempo)
{
    before_change(run, time);
    set_tempo(&run->host, tempo);
    after_change(run);
}

int64_t plugin_run_deadline(const PluginRun *run)
{
    const int64_t next = pending_next_time(&run->queue);
    return next < run->alarm ? next : run->alarm;
}

static void finish_if_drained(PluginRun *run)
{
    if (run->flushed && run->queue.count == 0) {
        const int64_t end = run->end + run->backdate;
        outlet_lift_pedals(run, end > run->reached ? end : run->reached);
    }
}

void plugin_run_advance(PluginRun *run, int64_t time)
{
    if (run->flushed) {
        // The pedals go up with the last event of the tail, however far `time` lies beyond it.
        while (run->queue.count && pending_next_time(&run->queue) <= time) {
            run->reached = pending_next_time(&run->queue);
            send_next(run);
        }
        finish_if_drained(run);
    } else if (time >= run->reached) {
        run_work_off(run, time, time);
        run->host.now = run->reached = time;
    }
}

void plugin_run_flush(PluginRun *run, int64_t time)
{
    if (run->flushed) {
        return;
    }
    run_reach(run, time);
    inlet_end_notes(run);
    plugin_run_advance(run, run->reached);
    run->flushed = true;
    run->end = run->reached;
    run->alarm = TUILE_NEVER;
    if (run->stage->transform->flush) {
        run->stage->transform->flush(run->state, &run->host);
    }
    guard_end_forgotten_notes(run);
    finish_if_drained(run);
}

void plugin_run_count_late(PluginRun *run, int64_t time)
{
    for (size_t i = 0; i < run->queue.count; i++) {
        const MidiEvent *event = &run->queue.heap[i].event;
        run->counts.too_late += event->time - run->backdate > time && !midi_is_note_off(event);
    }
}

PluginCounts plugin_run_counts(const PluginRun *run)
{
    return run->counts;
}
