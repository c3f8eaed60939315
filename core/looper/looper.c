// A looper's buttons, and its time.
#include "core/looper/state.h"

#include <string.h>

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

// ---- What the buttons do ----

static void set_state(Loop *loop, LoopState state)
{
    LOOP_SHARE(loop->head.state, (uint8_t)state);
}

static void silence(Looper *looper)
{
    play_silence(looper);
    looper->loop->stops++;
}

static void clear(Looper *looper)
{
    silence(looper);
    loop_empty(looper->loop);
    record_end_notes(looper, true);
}

// No loop is shorter than a pickup. A press that would make one is the bounce of a switch.
static int64_t earliest_close(const Looper *looper)
{
    const Loop *loop = looper->loop;
    return loop->head.origin + loop->layer_start + time_max(looper->early, SHORTEST_LOOP);
}

static void play_on(Looper *looper, int64_t time)
{
    Loop *loop = looper->loop;
    loop->paused = false;
    if (loop->head.state == LOOP_PLAYING || loop->head.state == LOOP_ADDING) {
        loop_wind(loop, time);
        play_chase(looper);
    }
}

static void play_from_top(Looper *looper, int64_t time)
{
    Loop *loop = looper->loop;
    loop_shift(loop, time - loop->head.origin);
    set_state(loop, LOOP_PLAYING);
    play_on(looper, time);
    play_pickups(looper, time);
}

static void press_record(Looper *looper, int64_t time)
{
    Loop *loop = looper->loop;
    const LoopState state = loop->head.state;
    if (state == LOOP_EMPTY) {
        LOOP_SHARE(loop->head.origin, time);
        set_state(loop, LOOP_RECORDING);
        layer_begin(looper, time);
    } else if (state == LOOP_RECORDING) {
        layer_close(looper, time);
        set_state(loop, LOOP_PLAYING);
        loop->paused = false;
        play_parameters(looper);
    } else if (state == LOOP_ADDING) {
        layer_close(looper, time);
        set_state(loop, LOOP_PLAYING);
    } else {
        if (state == LOOP_STOPPED) {
            play_from_top(looper, time);
        } else if (loop->paused) {
            play_on(looper, time);
        }
        set_state(loop, LOOP_ADDING);
        layer_begin(looper, time);
    }
}

// With `hold_undoes`, the press that led to this undo has just begun a layer.
static void press_undo(Looper *looper)
{
    Loop *loop = looper->loop;
    const bool takes_closed = loop->head.state != LOOP_ADDING || looper->plan->rules->hold_undoes;
    if (loop->head.layers <= takes_closed) {
        clear(looper);
        return;
    }
    LOOP_SHARE(loop->head.layers, loop->head.layers - takes_closed);
    loop_cut(loop, loop_layer_start(loop, loop->head.layers));
    loop->layer_end = -TIME_FAR;
    if (loop->head.state == LOOP_STOPPED) {
        return;
    }
    set_state(loop, LOOP_PLAYING);
    if (!loop->paused) {
        play_let_go(looper);
        play_chase(looper);
    }
}

static void stop(Looper *looper, int64_t time)
{
    Loop *loop = looper->loop;
    if (loop->head.state == LOOP_RECORDING && time < earliest_close(looper)) {
        clear(looper);
    }
    if (loop_records(loop)) {
        layer_close(looper, time);
    }
    if (loop->head.state != LOOP_EMPTY) {
        silence(looper);
        set_state(loop, LOOP_STOPPED);
    }
}

static void act(Looper *looper, Press press)
{
    if (press.button == BUTTON_RECORD) {
        press_record(looper, press.time);
    } else if (press.button == BUTTON_UNDO) {
        press_undo(looper);
    } else if (press.button == BUTTON_CLEAR) {
        clear(looper);
    } else if (looper->loop->head.state == LOOP_STOPPED) {
        play_from_top(looper, press.time);
    } else {
        stop(looper, press.time);
    }
}

// ---- When they do it ----

// The last line of the grid that is not after `time`, or the first that is not before it.
static int64_t line_near(const Looper *looper, int64_t time, bool later)
{
    return looper->offset + switch_line(looper->cues, time - looper->offset, later);
}

static bool has_grid(const Looper *looper)
{
    return looper->plan->rules->cues.grid.num > 0;
}

static int64_t time_counted(const Looper *looper, int64_t time)
{
    const int64_t passed = line_near(looper, time, false);
    return time - passed <= looper->late ? passed : line_near(looper, time, true);
}

static void add_press(Looper *looper, LooperButton button, int64_t time)
{
    Loop *loop = looper->loop;
    if (loop->press_count < PRESS_LIMIT) {
        loop->presses[loop->press_count++] = (Press){button, time_counted(looper, time)};
    }
}

// Acts on the presses that count by now. Two for one line make a layer up to the next.
static void obey(Looper *looper)
{
    Loop *loop = looper->loop;
    Press *press = loop->presses;
    loop_begin_change(loop);
    while (loop->press_count > 0) {
        press->time = time_max(press->time, loop->last_press);
        const bool closes = press->button == BUTTON_RECORD && loop_records(loop);
        const bool bounced = closes && press->time < earliest_close(looper);
        if (bounced && has_grid(looper)) {
            press->time = line_near(looper, earliest_close(looper), true);
        }
        if (press->time > looper->now) {
            if (closes && loop->head.length == 0) {
                loop_set_length(loop, press->time - loop->head.origin);
            }
            break;
        }
        const Press first = *press;
        memmove(press, press + 1, --loop->press_count * sizeof *press);
        if (!bounced || has_grid(looper)) {
            loop->last_press = first.time;
            act(looper, first);
        }
    }
    loop_end_change(loop);
}

static void halt(Looper *looper)
{
    Loop *loop = looper->loop;
    loop->press_count = 0;
    loop_begin_change(loop);
    stop(looper, looper->now);
    loop_end_change(loop);
}

// TIME_FAR if the tape has no more for now.
static int64_t next_cue(const Looper *looper, Head head)
{
    const Record *record = head_peek(&head);
    return record ? record->time + looper->offset : TIME_FAR;
}

// Its buttons work only in its own scene. Leaving that closes a layer, as a press would.
static void hear_scene(Looper *looper, size_t level)
{
    Head *head = &looper->scenes[level];
    const Record *record = head_peek(head);
    Loop *loop = looper->loop;
    head->at++;
    if (record->data1 != looper->plan->scenes[level].scene) {
        return;
    }
    const bool leaves = record->data2 == CUE_STOP && looper->scenes_off == 0;
    looper->scenes_off &= ~(1U << level);
    looper->scenes_off |= (unsigned)(record->data2 == CUE_STOP) << level;
    if (leaves) {
        loop->press_count = 0;
    }
    if (leaves && loop_records(loop)) {
        add_press(looper, BUTTON_RECORD,
                  has_grid(looper) ? looper->now : time_max(looper->now, earliest_close(looper)));
    }
}

static void hear_cues(Looper *looper)
{
    for (size_t i = 0; i < looper->plan->scene_count; i++) {
        while (next_cue(looper, looper->scenes[i]) <= looper->now) {
            hear_scene(looper, i);
        }
    }
    obey(looper);
    for (int64_t time = 0; (time = next_cue(looper, looper->buttons)) <= looper->now;) {
        const Record *record = head_peek(&looper->buttons);
        looper->buttons.at++;
        looper->pools->work->done += WORK_TASK + looper->loop->head.count;
        if (record->data2 == CUE_STOP) {
            halt(looper);
        } else if (looper->scenes_off == 0) {
            add_press(looper, looper->plan->rules->buttons[record->data1], time);
            obey(looper);
        }
    }
}

// ---- Time ----

static int64_t cue_deadline(const Looper *looper)
{
    const Loop *loop = looper->loop;
    if (looper->has_left) {
        return looper->lifts_at;
    }
    int64_t due = time_min(next_cue(looper, looper->buttons),
                           loop->press_count > 0 ? loop->presses->time : TIME_FAR);
    for (size_t i = 0; i < looper->plan->scene_count; i++) {
        due = time_min(due, next_cue(looper, looper->scenes[i]));
    }
    return due;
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
    return looper->cues->tape->known == TICK_ENDLESS &&
           next_cue(looper, looper->buttons) == TIME_FAR && loop->press_count == 0 &&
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
            (looper->has_left ? ring_out : hear_cues)(looper);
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
    loop->grid = line_near(looper, looper->now + 1, true) - line_near(looper, looper->now, false);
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
        play_on(looper, looper->now);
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
        halt(looper);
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
        silence(looper);
    }
    looper->loop->paused = true;
}

void looper_resume(Looper *looper, int64_t now)
{
    if (come_to(looper, now)) {
        looper->scale = looper->loop->scale;
        play_on(looper, looper->now);
    }
}
