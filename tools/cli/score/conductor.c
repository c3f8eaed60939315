#include "tools/cli/score/conductor.h"

#include <string.h>

enum { RING_SIZE = 64 << 10, NOTICES_A_BOX = 6 }; // Each point is awaited, missed and fired.

static void hear(void *context, const Notice *notice)
{
    Conductor *self = context;
    if (self->band && notice->kind == NOTICE_FIRED) {
        band_fire(self->band, notice->point, notice->time);
    }
    if (notice->cue == NONE) {
        const size_t count = atomic_load(&self->logged);
        self->log[count] = *notice;
        atomic_store(&self->logged, count + 1);
    } else {
        ring_push(&self->ignored, notice, sizeof *notice);
    }
    if (self->ports) {
        ports_notify(self->ports);
    }
}

// Fires the points that are due by then. False if the score has not started.
static bool catch_up(Conductor *self, int64_t clock)
{
    if (self->origin == NEVER && !atomic_load(&self->ready)) {
        return false;
    }
    self->origin = self->origin == NEVER ? clock : self->origin;
    self->now = clock - self->origin;
    performance_advance(self->performance, self->now);
    return true;
}

// A cue is heard first, so that a box that it starts can play the cue's own note.
static void receive(void *context, const MidiEvent *event)
{
    Conductor *self = context;
    ScoreCue given;
    int cues[MATCH_LIMIT];
    if (!catch_up(self, event->time)) {
        return;
    }
    if (cue_from_midi(&self->switches[event->port], event, &given)) {
        performance_cue(self->performance, cues, score_match(self->score, &given, cues), self->now);
    }
    MidiEvent timed = *event;
    timed.time = self->now;
    band_hear(self->band, &timed);
}

static int64_t advance(void *context, int64_t now)
{
    Conductor *self = context;
    if (!catch_up(self, now)) {
        return PORTS_NO_DEADLINE;
    }
    size_t size = 0;
    for (const int *cues; (cues = ring_peek(&self->cues, &size)); ring_drop(&self->cues)) {
        performance_cue(self->performance, cues, size / sizeof *cues, self->now);
    }
    int64_t next = performance_advance(self->performance, self->now);
    const bool over = performance_is_over(self->performance);
    self->stranded = !over && next == NEVER && self->ports && ports_input_ended(self->ports) &&
                     !score_takes_osc(self->score);
    next = self->band ? time_min(next, band_advance(self->band, self->now)) : next;
    if (over || self->stranded) {
        return PORTS_FINISHED;
    }
    return next == NEVER ? PORTS_NO_DEADLINE : self->origin + next;
}

static void finish(void *context, int64_t now)
{
    Conductor *self = context;
    if (catch_up(self, now) && self->band) {
        band_stop(self->band, self->now);
    }
}

static void input_lost(void *context, size_t port, int64_t now)
{
    Conductor *self = context;
    if (catch_up(self, now)) {
        self->switches[port] = (Switches){0};
        band_lose_input(self->band, port, self->now);
    }
}

static void output_returned(void *context, size_t port, int64_t now)
{
    Conductor *self = context;
    for (size_t i = 0; i < self->output_count; i++) {
        if (self->outputs[i] == port && catch_up(self, now)) {
            band_resend(self->band, i);
        }
    }
}

PortsClient conductor_client(Conductor *self)
{
    return (PortsClient){self, receive, advance, finish, input_lost, output_returned};
}

static bool send_events(void *context, const MidiEvent *events, size_t count)
{
    const Conductor *self = context;
    for (size_t i = 0; i < count; i++) {
        MidiEvent event = events[i];
        event.time += self->origin;
        event.port = self->outputs[event.port];
        ports_send(self->ports, &event);
    }
    return true;
}

Sink conductor_sink(Conductor *self)
{
    return (Sink){send_events, self};
}

bool conductor_init(Arena *arena, Conductor *self, const Net *net)
{
    *self = (Conductor){.score = net->score, .origin = NEVER};
    self->performance = performance_new(arena, net, (Audience){hear, self});
    self->log = ARENA_NEW(arena, Notice, NOTICES_A_BOX * (size_t)net->score->box_count);
    self->switches = ARENA_NEW(arena, Switches, PORTS_LIMIT);
    return self->performance && self->log && self->switches && ring_init(&self->cues, RING_SIZE) &&
           ring_init(&self->ignored, RING_SIZE);
}

void conductor_free(Conductor *self)
{
    ring_free(&self->cues);
    ring_free(&self->ignored);
}

bool conductor_give(Conductor *self, const OscMessage *message)
{
    int cues[MATCH_LIMIT];
    const ScoreCue given = {"", CUE_OSC, *message, CUE_ANY, CUE_ANY};
    const size_t count = score_match(self->score, &given, cues);
    const bool taken = count > 0 && ring_push(&self->cues, cues, count * sizeof *cues);
    if (taken && self->ports) {
        ports_wake(self->ports);
    }
    return taken;
}

bool conductor_news(Conductor *self, Notice *notice)
{
    if (self->read < atomic_load(&self->logged)) {
        *notice = self->log[self->read++];
        return true;
    }
    size_t size = 0;
    const void *record = ring_peek(&self->ignored, &size);
    if (record) {
        memcpy(notice, record, sizeof *notice);
        ring_drop(&self->ignored);
    }
    return record != NULL;
}
