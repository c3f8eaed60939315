// A looper's buttons.
#include "core/looper/state.h"

#include <string.h>

// ---- What the buttons do ----

static void set_state(Loop *loop, LoopState state)
{
    LOOP_SHARE(loop->head.state, (uint8_t)state);
}

void presses_silence(Looper *looper)
{
    play_silence(looper);
    looper->loop->stops++;
}

static void clear(Looper *looper)
{
    presses_silence(looper);
    loop_empty(looper->loop);
    record_end_notes(looper, true);
}

// No loop is shorter than a pickup. A press that would make one is the bounce of a switch.
static int64_t earliest_close(const Looper *looper)
{
    const Loop *loop = looper->loop;
    return loop->head.origin + loop->layer_start + time_max(looper->early, SHORTEST_LOOP);
}

void presses_play_on(Looper *looper, int64_t time)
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
    presses_play_on(looper, time);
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
            presses_play_on(looper, time);
        }
        set_state(loop, LOOP_ADDING);
        layer_begin(looper, time);
    }
}

static void take_back(Looper *looper, bool takes_closed)
{
    Loop *loop = looper->loop;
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

// With `hold_undoes`, the press that led to this undo has just begun a layer.
static void press_undo(Looper *looper)
{
    take_back(looper, looper->loop->head.state != LOOP_ADDING || looper->plan->rules->hold_undoes);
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
        presses_silence(looper);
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
    } else {
        looper->pools->losses.counts[LOST_PRESSES]++;
    }
}

// Acts on the presses that count by now. Two for one line make a layer up to the next. Two more
// that have waited behind those make none, or the presses would fall ever further behind.
static void obey(Looper *looper)
{
    Loop *loop = looper->loop;
    Press *press = loop->presses;
    loop_begin_change(loop);
    while (loop->press_count > 0) {
        const bool has_waited = press->time < loop->last_press;
        press->time = time_max(press->time, loop->last_press);
        const bool closes = press->button == BUTTON_RECORD && loop_records(loop);
        const bool bounced = closes && press->time < earliest_close(looper);
        if (bounced && has_grid(looper) && !has_waited) {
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
        if (bounced && has_grid(looper) && has_waited) {
            take_back(looper, false);
        } else if (!bounced || has_grid(looper)) {
            loop->last_press = first.time;
            act(looper, first);
        }
    }
    loop_end_change(loop);
}

void presses_halt(Looper *looper)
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

void presses_hear(Looper *looper)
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
            presses_halt(looper);
        } else if (looper->scenes_off == 0) {
            add_press(looper, looper->plan->rules->buttons[record->data1], time);
            obey(looper);
        }
    }
}

int64_t presses_deadline(const Looper *looper)
{
    const Loop *loop = looper->loop;
    int64_t due = time_min(next_cue(looper, looper->buttons),
                           loop->press_count > 0 ? loop->presses->time : TIME_FAR);
    for (size_t i = 0; i < looper->plan->scene_count; i++) {
        due = time_min(due, next_cue(looper, looper->scenes[i]));
    }
    return due;
}

bool presses_are_over(const Looper *looper)
{
    return looper->cues->tape->known == TICK_ENDLESS &&
           next_cue(looper, looper->buttons) == TIME_FAR && looper->loop->press_count == 0;
}

int64_t presses_grid(const Looper *looper)
{
    return line_near(looper, looper->now + 1, true) - line_near(looper, looper->now, false);
}
