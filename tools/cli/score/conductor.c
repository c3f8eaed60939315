#include "tools/cli/score/conductor.h"

#include <string.h>

enum { RING_SIZE = 64 << 10, NOTICES_A_BOX = 6 }; // Each point is awaited, missed and fired.

static void hear(void *context, const Notice *notice)
{
    Conductor *self = context;
    if (self->midi && notice->kind == NOTICE_FIRED) {
        box_midi_fire(self->midi, notice->point, notice->date);
    }
    if (notice->cue == NONE && notice->point != NONE) {
        const size_t count = atomic_load(&self->logged);
        self->log[count % self->log_size] = *notice;
        atomic_store(&self->logged, count + 1);
    } else {
        ring_push(&self->ignored, notice, sizeof *notice);
    }
    if (self->ports) {
        ports_notify(self->ports);
    }
}

static void enter(void *context, const Stint *stint)
{
    box_midi_enter(((Conductor *)context)->midi, stint);
}

// Each box may end and start again, and then all its points may come once more.
static bool may_go_back(void *context)
{
    const Conductor *self = context;
    return self->logged - self->read + (2 + NOTICES_A_BOX) * (size_t)self->score->box_count <=
           self->log_size;
}

static void give(Conductor *self, Heard heard)
{
    if (heard.count > 0) {
        performance_cue(self->performance, heard.cues, heard.count, heard.time);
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
    while (self->listener && listener_due(self->listener) <= self->now) {
        give(self, listener_reach(self->listener));
    }
    performance_advance(self->performance, self->now);
    return true;
}

// A cue is heard first, so that a box that it starts can play the cue's own note.
static void receive(void *context, const MidiEvent *event)
{
    Conductor *self = context;
    if (!catch_up(self, event->time)) {
        return;
    }
    give(self, listener_hear(self->listener, event, self->now));
    performance_follow(self->performance, event, self->now);
    box_midi_hear(self->midi, event, self->now);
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
    if (self->ports && ports_input_ended(self->ports)) {
        performance_end_solo(self->performance);
    }
    int64_t next = performance_advance(self->performance, self->now);
    next = self->listener ? time_min(next, listener_due(self->listener)) : next;
    const bool over = performance_is_over(self->performance);
    self->stranded = !over && next == NEVER && self->ports && ports_input_ended(self->ports) &&
                     !score_takes_osc(self->score);
    const int64_t due = self->midi ? engine_advance(box_midi_engine(self->midi),
                                                    performance_date(self->performance))
                                   : TIME_FAR;
    next = due < TIME_FAR ? time_min(next, performance_deadline(self->performance, due)) : next;
    if (over || self->stranded) {
        return PORTS_FINISHED;
    }
    return next >= TIME_FAR ? PORTS_NO_DEADLINE : self->origin + next;
}

static void finish(void *context, int64_t now)
{
    Conductor *self = context;
    if (catch_up(self, now) && self->midi) {
        engine_stop(box_midi_engine(self->midi), performance_date(self->performance));
    }
}

static void input_lost(void *context, size_t port, int64_t now)
{
    Conductor *self = context;
    if (catch_up(self, now)) {
        give(self, listener_lose_input(self->listener, port, self->now));
        engine_lose_input(box_midi_engine(self->midi), port, performance_date(self->performance));
    }
}

static void output_returned(void *context, size_t port, int64_t now)
{
    Conductor *self = context;
    for (size_t i = 0; i < self->output_count; i++) {
        if (self->outputs[i] == port && catch_up(self, now)) {
            engine_resend(box_midi_engine(self->midi), i, performance_date(self->performance));
        }
    }
}

PortsClient conductor_client(Conductor *self)
{
    return (PortsClient){self, receive, advance, finish, input_lost, output_returned};
}

bool conductor_send(void *conductor, const MidiEvent *event)
{
    const Conductor *self = conductor;
    MidiEvent own = *event;
    own.time += self->origin;
    own.port = self->outputs[event->port];
    ports_send(self->ports, &own);
    return true;
}

bool conductor_init(Arena *arena, Conductor *self, const Net *net)
{
    *self = (Conductor){.score = net->score, .origin = NEVER};
    self->performance = performance_new(arena, net, (NoticeTaker){hear, self, enter, may_go_back});
    self->log_size = (size_t)(net->score->solo.count > 0 ? 3 : 1) * NOTICES_A_BOX *
                     (size_t)net->score->box_count;
    self->log = ARENA_NEW(arena, Notice, self->log_size);
    return self->performance && self->log && ring_init(&self->cues, RING_SIZE) &&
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
    const size_t count = score_match(self->score, message, cues);
    const bool taken = count > 0 && ring_push(&self->cues, cues, count * sizeof *cues);
    if (taken && self->ports) {
        ports_wake(self->ports);
    }
    return taken;
}

bool conductor_notice(Conductor *self, Notice *notice)
{
    if (self->read < atomic_load(&self->logged)) {
        *notice = self->log[self->read % self->log_size];
        self->read++;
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
