// Between two moves of its knobs a cursor and its span go in straight lines, so the time of each
// note and each wrap is exact. Times and positions are in fine ticks.
#include "core/transform/cursor.h"

#include "core/transform/cursor_store.h"
#include "core/transform/knobs.h"

enum { SOUNDING_LIMIT = 256 };

#define NEAR 1024.0                         // Positions closer than this are one.
#define SHORTEST_RUN (TUILE_TICKS / 2000.0) // Any shorter would be a flood of alarms.
#define RAMP_STEP (TUILE_TICKS / 200)       // How often a knob that never rests is read.

// A note ends when the cursor has travelled its length, whichever way and through any wraps.
typedef struct {
    TuileEvent off;
    uint32_t source; // The id that it came with.
    double from;     // Where it begins in the input.
    double began;    // The distance travelled by then,
    double ends;     // and by its end.
} Sounding;

typedef struct {
    bool started;
    double time;
    double slid; // The span begins here, plus its place.
    double at;
    double travelled;
    double run_from; // What comes late is played if it lies between this and the cursor.

    // The arguments that have held since `time`.
    double span;
    double speed;
    double place;
    double own_speed;

    size_t count;
    Sounding sounding[SOUNDING_LIMIT];
    CursorStore store;
} NoteCursor;

// In their order within an instant.
typedef enum { STOP_NOTE_END, STOP_PRESENT, STOP_WRAP, STOP_EVENT, STOP_KINDS } Stop;

static Bounds reach_of_param(const TuileHost *host, int param)
{
    return instance_of(host)->stage->knobs[param].reach;
}

static bool follows_player(const TuileHost *host)
{
    return host->args[PARAM_HASTE].whole == 0;
}

// The span cannot slide on into what has not been played yet.
static double sliding_speed(const NoteCursor *cursor, const TuileHost *host)
{
    const bool at_present = follows_player(host) && cursor->slid >= cursor->time - NEAR;
    return at_present ? fmin(cursor->speed, 1) : cursor->speed;
}

static double drift_of(const NoteCursor *cursor, const TuileHost *host)
{
    return cursor->own_speed - sliding_speed(cursor, host);
}

static double offset_of(const NoteCursor *cursor)
{
    return cursor->at - cursor->slid - cursor->place;
}

static double until_wrap(const NoteCursor *cursor, const TuileHost *host)
{
    const double drift = drift_of(cursor, host);
    return drift == 0 ? INFINITY : ((drift > 0 ? cursor->span : 0) - offset_of(cursor)) / drift;
}

static void end_note(NoteCursor *cursor, const TuileHost *host, size_t index)
{
    cursor->sounding[index].off.time = host->now;
    host->emit(host, &cursor->sounding[index].off);
    cursor->sounding[index] = cursor->sounding[--cursor->count];
}

static void begin_note(NoteCursor *cursor, const TuileHost *host, const Stored *on, double length)
{
    const double gain = host->args[PARAM_GAIN].number;
    const double key =
        on->data1 + (host->args[PARAM_PITCH].whole ? round(12 * log2(fabs(cursor->own_speed))) : 0);
    if (gain <= 0) {
        return;
    }
    if (cursor->count == SOUNDING_LIMIT) {
        end_note(cursor, host, 0);
    }
    // The host counts a note that has left the keyboard.
    TuileEvent event = {host->now,
                        .route = on->route,
                        .note = host->new_note(host),
                        .type = TUILE_NOTE_ON,
                        .channel = on->channel,
                        .data1 = key >= 0 && key < MIDI_KEYS ? (uint8_t)key : UINT8_MAX,
                        .data2 = (uint8_t)fmin(fmax(floor(on->data2 * gain + 0.5), 1), 127)};
    if (host->emit(host, &event)) {
        event.type = TUILE_NOTE_OFF;
        event.data2 = on->release;
        cursor->sounding[cursor->count++] =
            (Sounding){event, on->note, on->at, cursor->travelled, cursor->travelled + length};
    }
}

// Backwards, a note is played from its end, if the run will get as far as its beginning. This plays
// those that end at the cursor, or with `within` those that it is in.
static void begin_backwards(NoteCursor *cursor, const TuileHost *host, uint32_t note, bool within)
{
    const CursorStore *store = &cursor->store;
    const double low = cursor->at + cursor->own_speed * until_wrap(cursor, host) - NEAR;
    for (uint64_t number = store->next; number-- > store->first;) {
        const Stored *on = store_at(store, number);
        if (on->at < low) {
            return;
        }
        if (on->type == TUILE_NOTE_ON &&
            (within ? on->other >= cursor->at - NEAR : on->note == note)) {
            begin_note(cursor, host, on, cursor->at - on->at);
            if (!within) {
                return;
            }
        }
    }
}

static void begin_run(NoteCursor *cursor, const TuileHost *host, double offset)
{
    cursor->at = cursor->slid + cursor->place + offset;
    cursor->run_from = cursor->at - NEAR;
    store_seek(&cursor->store, cursor->run_from);
    store_send_controls(&cursor->store, host,
                        cursor->own_speed > 0 ? cursor->at + NEAR : -INFINITY);
    if (cursor->own_speed < 0) {
        begin_backwards(cursor, host, 0, true);
    }
}

static void press_key(const NoteCursor *cursor, const TuileHost *host, const Stored *pressure)
{
    for (size_t i = 0; i < cursor->count; i++) {
        if (cursor->sounding[i].source == pressure->note) {
            TuileEvent event = cursor->sounding[i].off;
            event.time = host->now;
            event.type = TUILE_KEY_PRESSURE;
            event.data2 = pressure->data2;
            host->emit(host, &event);
        }
    }
}

static void pass_event(NoteCursor *cursor, const TuileHost *host)
{
    const bool forwards = cursor->own_speed > 0;
    const Stored *passed = store_step(&cursor->store, forwards);
    if (passed->type >= TUILE_CONTROL || passed->type == STORED_LYRIC) {
        store_send_passed(&cursor->store, host, passed, forwards);
    } else if (passed->type == TUILE_KEY_PRESSURE) {
        press_key(cursor, host, passed);
    } else if (passed->type == TUILE_NOTE_ON && forwards) {
        begin_note(cursor, host, passed, passed->other - passed->at);
    } else if (passed->type == TUILE_NOTE_OFF && !forwards) {
        begin_backwards(cursor, host, passed->note, false);
    }
}

// Backwards too, a run holds its earlier edge. No note can begin there, but a lyric can.
static void sing_at_edge(NoteCursor *cursor, const TuileHost *host)
{
    CursorStore *store = &cursor->store;
    while (cursor->own_speed < 0 && store->next > store->first &&
           store_at(store, store->next - 1)->at >= cursor->at - NEAR) {
        const Stored *passed = store_step(store, false);
        if (passed->type == STORED_LYRIC) {
            store_send_passed(store, host, passed, false);
        }
    }
}

static size_t first_to_end(const NoteCursor *cursor)
{
    size_t first = 0;
    for (size_t i = 1; i < cursor->count; i++) {
        first = cursor->sounding[i].ends < cursor->sounding[first].ends ? i : first;
    }
    return first;
}

// How long until something happens, which may be for ever.
static double next_stop(const NoteCursor *cursor, const TuileHost *host, Stop *stop)
{
    const CursorStore *store = &cursor->store;
    const double pace = fabs(cursor->own_speed);
    const double speed = sliding_speed(cursor, host);
    const bool forwards = cursor->own_speed > 0;
    double waits[STOP_KINDS] = {INFINITY, INFINITY, until_wrap(cursor, host), INFINITY};
    if (cursor->count > 0 && pace > 0) {
        waits[STOP_NOTE_END] =
            (cursor->sounding[first_to_end(cursor)].ends - cursor->travelled) / pace;
    }
    if (follows_player(host) && speed > 1) {
        waits[STOP_PRESENT] = (cursor->time - cursor->slid) / (speed - 1);
    }
    if (pace > 0 && store->next != (forwards ? store->end : store->first)) {
        waits[STOP_EVENT] =
            (store_at(store, store->next - !forwards)->at - cursor->at) / cursor->own_speed;
    }
    *stop = STOP_NOTE_END;
    for (Stop each = STOP_PRESENT; each < STOP_KINDS; each++) {
        *stop = fmax(waits[each], 0) < waits[*stop] - NEAR / fmax(pace, 1) ? each : *stop;
    }
    return fmax(waits[*stop], 0);
}

static void glide(NoteCursor *cursor, const TuileHost *host, double time)
{
    cursor->slid += sliding_speed(cursor, host) * time;
    cursor->at += cursor->own_speed * time;
    cursor->travelled += fabs(cursor->own_speed) * time;
    cursor->time += time;
}

// What lies before this will never be played again.
static double out_of_reach(const NoteCursor *cursor, const TuileHost *host)
{
    return cursor->slid + reach_of_param(host, PARAM_PLACE).low - NEAR;
}

static double time_now(const TuileHost *host)
{
    return (double)(host->now - host->lookahead);
}

// Does what is due before the present, and with `and_now` what is due at it.
static void advance(NoteCursor *cursor, const TuileHost *host, bool and_now)
{
    const double now = time_now(host);
    for (Stop stop;;) {
        const double wait = next_stop(cursor, host, &stop);
        if (cursor->time + wait > now + (and_now ? 1 : -NEAR)) {
            break;
        }
        glide(cursor, host, wait);
        if (stop == STOP_NOTE_END) {
            end_note(cursor, host, first_to_end(cursor));
        } else if (stop == STOP_WRAP) {
            sing_at_edge(cursor, host);
            begin_run(cursor, host, drift_of(cursor, host) > 0 ? 0 : cursor->span);
        } else if (stop == STOP_EVENT) {
            pass_event(cursor, host);
        }
    }
    glide(cursor, host, fmax(now - cursor->time, 0));
    CursorStore *store = &cursor->store;
    while (store->first < store->next &&
           store_at(store, store->first)->at < out_of_reach(cursor, host)) {
        store_forget_first(store, host);
    }
}

static void take_arguments(NoteCursor *cursor, const TuileHost *host)
{
    const TuileValue *args = host->args;
    cursor->speed = args[PARAM_SPEED].number;
    cursor->place = args[PARAM_PLACE].number;
    cursor->own_speed = args[PARAM_OWN_SPEED].number;
    cursor->span =
        fmax(args[PARAM_SPAN].number, SHORTEST_RUN * (fabs(cursor->own_speed - cursor->speed) + 1));
}

// A cursor that its span has left behind wraps into it.
static void keep_within(NoteCursor *cursor, const TuileHost *host)
{
    const double offset = offset_of(cursor);
    if (offset < -NEAR || offset > cursor->span + NEAR) {
        begin_run(cursor, host, offset - floor(offset / cursor->span) * cursor->span);
    }
}

static void set_alarm(const NoteCursor *cursor, const TuileHost *host)
{
    const CursorStore *store = &cursor->store;
    Stop stop;
    double wait = next_stop(cursor, host, &stop);
    if (store->first < store->end && cursor->speed > 0) {
        // Once the span has passed all there is, the stage may end.
        const double left = store_at(store, store->end - 1)->at - out_of_reach(cursor, host);
        wait = left >= 0 ? fmin(wait, (left + NEAR) / sliding_speed(cursor, host)) : wait;
    }
    if (instance_of(host)->stage->code->moves & MOVES_WITH_TIME) {
        wait = fmin(wait, RAMP_STEP - fmod(cursor->time, RAMP_STEP));
    }
    const double time = cursor->time + wait;
    host->wake_at(host, time < 0x1p60 ? (int64_t)round(time) + host->lookahead : TUILE_NEVER);
}

// After a panic it starts again from the present.
static void reset(void *state, const TuileHost *host)
{
    NoteCursor *cursor = state;
    cursor->time = fmax(time_now(host), 0);
    cursor->slid =
        cursor->time * (follows_player(host) ? 1 : (double)host->args[PARAM_HASTE].whole);
    host->wake_at(host, (int64_t)cursor->time + host->lookahead);
}

static void wake(void *state, const TuileHost *host)
{
    NoteCursor *cursor = state;
    if (!cursor->started && time_now(host) < cursor->time) {
        host->wake_at(host, (int64_t)cursor->time + host->lookahead);
        return;
    }
    if (!cursor->started) {
        cursor->started = true;
        take_arguments(cursor, host);
        const double start = host->args[PARAM_START].number;
        const double drift = drift_of(cursor, host);
        // A cursor on either end of the span wraps at once.
        const bool on_end = drift != 0 && (start == 0 || start == 1);
        begin_run(cursor, host, (on_end ? drift < 0 : start) * cursor->span);
    }
    advance(cursor, host, true);
    set_alarm(cursor, host);
}

static void change(void *state, const TuileHost *host)
{
    NoteCursor *cursor = state;
    if (cursor->started) {
        advance(cursor, host, false);
        take_arguments(cursor, host);
        cursor->run_from = cursor->own_speed > 0 ? fmin(cursor->run_from, cursor->at) : cursor->at;
        keep_within(cursor, host);
        set_alarm(cursor, host);
    }
}

// When it is full, a span that stands still keeps what it has, and one that slides is pulled along.
static bool make_room(NoteCursor *cursor, const TuileHost *host, double at)
{
    CursorStore *store = &cursor->store;
    const double furthest = reach_of_param(host, PARAM_PLACE).high +
                            reach_of_param(host, PARAM_SPAN).high + SHORTEST_RUN;
    if (reach_of_param(host, PARAM_SPEED).high == 0 && at > cursor->slid + furthest) {
        return false;
    }
    if (store_make_room(store, host)) {
        return true;
    }
    if (store->room == 0 || !cursor->started || cursor->speed == 0) {
        return false;
    }
    cursor->slid = fmax(cursor->slid, store_at(store, store->first)->at - cursor->place);
    store_forget_first(store, host);
    keep_within(cursor, host);
    return true;
}

static void process(void *state, const TuileHost *host, const TuileEvent *event)
{
    NoteCursor *cursor = state;
    CursorStore *store = &cursor->store;
    if (event->type == TUILE_SYSEX) {
        TuileEvent now = *event;
        now.time = event->time > host->lookahead ? event->time : host->lookahead;
        host->emit(host, &now);
        return;
    }
    const double at = follows_player(host) ? (double)event->time
                                           : (double)(event->time + host->args[PARAM_LEAD].whole) *
                                                 (double)host->args[PARAM_HASTE].whole;
    if (cursor->started) {
        advance(cursor, host, false);
    }
    if (event->type == TUILE_NOTE_OFF) {
        store_end_note(store, event, at);
        for (Sounding *note = cursor->sounding; note < cursor->sounding + cursor->count; note++) {
            if (note->source == event->note && isinf(note->ends)) {
                note->ends = note->began + at - note->from;
                note->off.data2 = event->data2;
            }
        }
    }
    if (make_room(cursor, host, at)) {
        store_add(store, host, event, at);
    }
    if (cursor->started) {
        const double behind = cursor->own_speed > 0 ? cursor->run_from : cursor->at - NEAR;
        if (store->next + 1 == store->end && store_at(store, store->next)->at < behind) {
            store_step(store, true);
            store_send_controls(store, host, -INFINITY);
        }
        set_alarm(cursor, host);
    }
}

static void flush(void *state, const TuileHost *host)
{
    NoteCursor *cursor = state;
    while (cursor->count > 0) {
        end_note(cursor, host, 0);
    }
    for (size_t i = 0; i < cursor->store.control_count; i++) {
        StoredControl *control = &cursor->store.controls[i];
        if (control->type == TUILE_CONTROL && midi_is_pedal(control->number)) {
            control->due = (uint16_t)(control->number << 8);
        }
    }
    store_send_controls(&cursor->store, host, -INFINITY);
}

bool cursor_goes_on(const Instance *instance)
{
    const NoteCursor *cursor = instance->state;
    const CursorStore *store = &cursor->store;
    if (!cursor->started) {
        return true;
    }
    // In a file, a span that a knob has stopped for good would never let the render end.
    if (instance->pools.for_file && cursor->speed == 0 &&
        instance->stage->args[PARAM_SPEED].number > 0 && knobs_next_turn(instance) == INT64_MAX) {
        return false;
    }
    return cursor->count > 0 ||
           (store->first < store->end &&
            store_at(store, store->end - 1)->at >= out_of_reach(cursor, &instance->host));
}

static const void *extension(const char *name)
{
    return __builtin_strcmp(name, TUILE_EXT_SLACK) == 0 ? name : NULL;
}

static const TuileParam params[CURSOR_PARAMS] = {
    {"span", .type = TUILE_DURATION},
    {"speed", .type = TUILE_NUMBER},
    {"place", .type = TUILE_DURATION},
    {"w", .type = TUILE_NUMBER},
    {"gain", .type = TUILE_NUMBER},
    {"at", TUILE_NUMBER, .flags = TUILE_FIXED},
    {"pitch", .type = TUILE_SWITCH},
    {"haste", TUILE_INTEGER, .flags = TUILE_FIXED},
    {"lead", TUILE_INTEGER, .flags = TUILE_FIXED},
};

const TuileTransform cursor_transform = {"reader",
                                         .params = params,
                                         .param_count = CURSOR_PARAMS,
                                         .state_size = sizeof(NoteCursor),
                                         .reset = reset,
                                         .process = process,
                                         .wake = wake,
                                         .change = change,
                                         .flush = flush,
                                         .extension = extension};
