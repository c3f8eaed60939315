// A looper's time, and what its renderer and its engine ask of it.
#include "core/looper/state.h"

enum { GRACES_A_BEAT = 4 };

Looper *looper_new(Arena *arena, const LooperPlan *plan, Pools *pools, size_t events, size_t notes)
{
    Looper *looper = ARENA_NEW(arena, Looper, 1);
    if (!looper || !(looper->held.notes = ARENA_NEW(arena, LoopNote, notes)) ||
        !(looper->sounding.notes = ARENA_NEW(arena, LoopNote, notes)) ||
        (events > 0 && !(looper->loop = loop_new(arena, events)))) {
        return NULL;
    }
    looper->plan = plan;
    looper->pools = pools;
    looper->owns_loop = events > 0;
    looper->note_limit = notes;
    return looper;
}

void looper_lend(Looper *looper, Loop *loop, int64_t offset)
{
    looper->loop = loop;
    looper->offset = offset;
}

void looper_set_tempo(Looper *looper, PluginTempo tempo)
{
    looper->early = tempo.second / PICKUPS_A_SECOND;
    looper->late = tempo.beat / GRACES_A_BEAT;
}

static int64_t cue_deadline(const Looper *looper)
{
    return looper->has_left ? looper->lifts_at : presses_deadline(looper);
}

static int64_t deadline(const Looper *looper)
{
    return time_min(time_min(cue_deadline(looper), record_deadline(looper)), play_deadline(looper));
}

// Nothing sounds, and nothing could start it.
static bool is_over(const Looper *looper)
{
    const Loop *loop = looper->loop;
    if (looper->has_left) {
        return looper->held.count == 0 && looper->sounding.count == 0 &&
               looper->lifts_at == TIME_FAR;
    }
    return presses_are_over(looper) &&
           (loop->head.state == LOOP_STOPPED || loop->first == NO_EVENT) &&
           (loop->head.state != LOOP_ADDING);
}

int64_t looper_deadline(const Looper *looper)
{
    const int64_t due = looper->has_ended ? TIME_FAR
                        : is_over(looper) ? looper->now
                                          : deadline(looper);
    return due >= TIME_FAR ? TIME_FAR : time_max(due, looper->now) - looper->offset;
}

static void ring_out(Looper *looper)
{
    play_let_go(looper);
    looper->lifts_at = TIME_FAR;
}

// At one instant, presses come first, then the loop, and then the player.
static void reach(Looper *looper, int64_t time)
{
    for (int64_t due = 0;
         (due = deadline(looper)) <= time && !work_is_spent(looper->pools->work);) {
        looper->now = time_max(looper->now, due);
        if (cue_deadline(looper) <= looper->now) {
            (looper->has_left ? ring_out : presses_hear)(looper);
        }
        record_end_notes(looper, false);
        play_until(looper, looper->now);
    }
    looper->now = time_max(looper->now, time);
}

void looper_hear(void *context, const ChainEvent *events, size_t count)
{
    Looper *looper = context;
    for (size_t i = 0; i < count && !looper->has_ended; i++) {
        const int64_t time = events[i].event.time + looper->offset;
        if (i == 0 || time > looper->now) {
            reach(looper, time);
        }
        // A program that starts in mid-song is first given all that its tiles have had.
        if (time >= looper->now || !events[i].event.note || looper->held.count > 0) {
            record_event(looper, &events[i], looper->now);
        }
    }
}

bool looper_reach(Looper *looper, int64_t time)
{
    if (!looper->has_ended) {
        reach(looper, time + looper->offset);
        looper->has_ended = is_over(looper);
    }
    if (looper->has_ended) {
        record_end_notes(looper, true);
    }
    return !looper->has_ended;
}

void looper_start(Looper *looper, StageOutput *output, const Cues *cues, int64_t now, int64_t lag)
{
    const LooperPlan *plan = looper->plan;
    Tape *tapes = looper->pools->cue_tapes;
    Loop *loop = looper->loop;
    looper->output = output;
    looper->cues = cues_switch(cues, plan->switch_index);
    looper->lag = lag;
    looper->now = now + looper->offset;
    looper->scale = loop->scale;
    looper->has_left = looper->has_ended = false;
    looper->held.count = looper->sounding.count = looper->recent_count = 0;
    looper->buttons = tape_seek(looper->cues->tape, 0);
    looper->scenes_off = (1U << plan->scene_count) - 1;
    for (size_t i = 0; i < plan->scene_count; i++) {
        looper->scenes[i] = tape_seek(&tapes[plan->scenes[i].switch_index], 0);
    }
    loop->grid = presses_grid(looper);
    loop->last_press = -TIME_FAR;
    if (looper->owns_loop) {
        loop_empty(loop);
        loop->press_count = 0;
        instrument_clear(&loop->player);
    }
    for (size_t channel = 0; channel < MIDI_CHANNELS; channel++) {
        uint8_t *fates = loop->fates[channel];
        for (size_t i = 0; i < CONTROL_COUNT; i++) {
            fates[i] = fates[i] == CONTROL_KEPT ? CONTROL_KEPT : CONTROL_MOVED_EARLIER;
        }
    }
    if (!loop->paused) {
        presses_play_on(looper, looper->now);
    }
}

void looper_keep(Looper *looper)
{
    for (size_t i = 0; !looper->has_ended && !looper->has_left && i <= looper->plan->scene_count;
         i++) {
        Head *head = i == 0 ? &looper->buttons : &looper->scenes[i - 1];
        head_peek(head);
        head_keep(*head, TICK_ENDLESS);
    }
}

// ---- What its renderer and its engine ask ----

// False if it has ended.
static bool come_to(Looper *looper, int64_t now)
{
    looper->now = time_max(looper->now, now - looper->lag + looper->offset);
    return !looper->has_ended;
}

static void forget_lever(void *context, const MidiEvent *message)
{
    instrument_receive(context, message);
}

void looper_hush(Looper *looper, int64_t now)
{
    if (come_to(looper, now)) {
        play_silence(looper);
        record_end_notes(looper, true);
    }
    if (!looper->has_left) {
        Instrument *player = &looper->loop->player;
        instrument_let_go(player, (Sender){forget_lever, player});
    }
}

void looper_halt(Looper *looper, int64_t now)
{
    if (come_to(looper, now)) {
        presses_halt(looper);
    }
}

void looper_leave(Looper *looper, int64_t now)
{
    if (come_to(looper, now) && !looper->has_left) {
        looper->lifts_at = play_next_lift(looper);
        looper->stops = looper->loop->stops;
        looper->cuts = looper->loop->cuts;
    }
    looper->has_left = true;
}

bool looper_is_behind(const Looper *looper)
{
    return looper->has_left && !looper->has_ended &&
           (looper->stops != looper->loop->stops || looper->cuts != looper->loop->cuts);
}

void looper_catch_up(Looper *looper, int64_t now)
{
    come_to(looper, now);
    if (looper->stops != looper->loop->stops) {
        play_silence(looper);
        looper->lifts_at = TIME_FAR;
    }
    record_end_notes(looper, false);
    play_until(looper, looper->now);
    looper->stops = looper->loop->stops;
    looper->cuts = looper->loop->cuts;
}

void looper_pause(Looper *looper, int64_t now)
{
    if (come_to(looper, now)) {
        presses_silence(looper);
    }
    looper->loop->paused = true;
}

void looper_resume(Looper *looper, int64_t now)
{
    if (come_to(looper, now)) {
        looper->scale = looper->loop->scale;
        presses_play_on(looper, looper->now);
    }
}
