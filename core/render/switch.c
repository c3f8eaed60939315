#include "core/render/switch.h"

#include <math.h>

enum { ADOPTED_CUES = 32 };

void switch_wake(SwitchState *state)
{
    Tape *tape = state->tape;
    while (tape->waiting.first) {
        Voice *spawner = OWNER_OF(tape->waiting.first, Voice, waiting);
        voice_stop_waiting(spawner);
        spawner->scheduler->pools->cue_has_come = true;
        agenda_hasten(&spawner->scheduler->agenda, &spawner->task, spawner->scheduler->now);
    }
}

// Returns the record's time, which is never before that of the last.
static int64_t put(SwitchState *state, int64_t line, int64_t heard, Record record)
{
    Tape *tape = state->tape;
    record.time =
        tape->last->end > tape->last->begin ? time_max(line, tape->last->end[-1].time) : line;
    record.note.onset = time_max(heard, record.time);
    record.kind = RECORD_STRAY;
    *tape_add(tape) = record;
    switch_wake(state);
    return record.time;
}

static void put_stop(SwitchState *state, int64_t line, int64_t heard)
{
    if (state->chosen.scene != NO_SCENE) {
        put(state, line, heard, (Record){.data1 = (uint8_t)state->chosen.scene, .data2 = CUE_STOP});
        state->chosen.scene = NO_SCENE;
    }
}

static void put_start(SwitchState *state, int scene, int64_t line, Skip skip)
{
    const Record start = {.status = (uint8_t)skip, .data1 = (uint8_t)scene, .data2 = CUE_START};
    state->chosen = (SceneStart){scene, put(state, line, line, start)};
}

void switch_reset(SwitchState *state)
{
    tape_clear(state->tape);
    state->chosen = (SceneStart){NO_SCENE, 0};
    state->was_stopped = false;
    state->next_line = 0;
    if (state->rules->exclusive) {
        put_start(state, 0, 0, SKIP_NOTHING);
    }
    state->before = state->chosen;
}

int64_t switch_line(const SwitchState *state, int64_t time, bool later)
{
    const Switch *rules = state->rules;
    const SongBars *bars = &state->clock->bars;
    const Ratio theirs = ratio_mul(rules->bars, bars->length);
    const bool follows = ratio_is_finite(theirs) && theirs.num > 0;
    const Ratio grid = follows ? theirs : rules->grid;
    if (grid.num == 0) {
        return time;
    }
    Wide origin = 0;
    if (follows) {
        const Wide past = bars->number % rules->bars.num;
        origin = bars->line - past * bars->length.num * FINE_TICKS / bars->length.den;
    }
    const Wide step = (Wide)grid.num * FINE_TICKS;
    const Wide steps = (later ? wide_ceil : wide_floor)((time - origin) * grid.den, step);
    return time_held(origin + wide_floor(steps * step, grid.den));
}

static int64_t grace_of(const SwitchState *state)
{
    const CueTempo *tempo = &state->clock->tempo;
    const double unit = (double)(state->rules->grace_in_seconds ? tempo->second : tempo->beat);
    return (int64_t)fmin(state->rules->grace * unit + 0.5, (double)TIME_FAR);
}

static bool has_ended(const SwitchState *state)
{
    return state->tape->known == TICK_ENDLESS;
}

// A scene may yet join at the last line, and a trigger come late for it.
void switch_reach(SwitchState *state, int64_t now)
{
    if (state->rules->grid.num == 0 || !(state->rules->exclusive || state->rules->grace > 0)) {
        state->tape->known = time_max(state->tape->known, now);
    } else if (now >= state->next_line) {
        state->tape->known = time_max(state->tape->known, switch_line(state, now, false));
        state->next_line = switch_line(state, now, true);
    }
}

static void change(SwitchState *state, int scene, int64_t line, int64_t now, Skip skip)
{
    if (has_ended(state) || (state->rules->exclusive && scene == state->chosen.scene) ||
        !history_admits(state->tape->history)) {
        return;
    }
    line = time_max(line, state->tape->known);
    const bool late = state->clock->live && state->rules->exclusive && line < now;
    state->before = state->chosen.since <= now ? state->chosen : state->before;
    if (state->rules->exclusive) {
        put_stop(state, line, late ? now : line);
    }
    put_start(state, scene, line, late ? skip : SKIP_NOTHING);
}

void switch_cue(SwitchState *state, int scene, bool stop, int64_t now)
{
    if (state->rules->buttons) {
        switch_start(state, scene, now);
        return;
    }
    const int64_t passed = switch_line(state, now, false);
    const bool in_time = passed >= 0 && now - passed <= grace_of(state);
    const int64_t line = in_time ? passed : switch_line(state, now, true);
    if (stop && state->chosen.scene != NO_SCENE) {
        switch_stop(state, line);
    } else if (scene != NO_SCENE) {
        change(state, scene, line, now, SKIP_INPUT);
    }
}

void switch_start(SwitchState *state, int scene, int64_t time)
{
    change(state, scene, time, time, SKIP_NOTHING);
}

void switch_stop(SwitchState *state, int64_t time)
{
    if (!has_ended(state)) {
        state->was_stopped = true;
        state->stopped_at = time;
        put_stop(state, time, time);
    }
}

void switch_join(SwitchState *state, int scene, int64_t now)
{
    change(state, scene, switch_line(state, now, false), now, SKIP_ALL);
}

void switch_begin_with(SwitchState *state, SceneStart start)
{
    if (start.scene != state->chosen.scene || start.since > 0) {
        put_stop(state, 0, 0);
        put_start(state, start.scene, start.since, SKIP_NOTHING);
        state->before = state->chosen;
    }
}

// The latest records, since the last stop that has come by `now`.
static const Record *running_since(const SwitchState *state, int64_t now)
{
    const Chunk *chunk = state->tape->last;
    const Record *record = chunk->end;
    while (record > chunk->begin && chunk->end - record < ADOPTED_CUES &&
           (record[-1].data2 == CUE_START || cue_heard_at(record - 1) > now)) {
        record--;
    }
    return record;
}

bool switch_is_running(const SwitchState *state, int64_t now)
{
    return running_since(state, now) < state->tape->last->end;
}

void switch_adopt_starts(SwitchState *state, const SwitchState *older, int64_t now, int64_t shift)
{
    for (const Record *record = running_since(older, now); record < older->tape->last->end;
         record++) {
        const int64_t time = time_max(record->time + shift, 0);
        if (record->data2 == CUE_START) {
            put_start(state, 0, time, SKIP_NOTHING);
        } else {
            switch_stop(state, time);
        }
    }
}

void switch_end(SwitchState *state)
{
    state->tape->known = TICK_ENDLESS;
    switch_wake(state);
}

Head switch_seek(Tape *tape, const Switch *rules, int64_t tick)
{
    Head head = tape_seek(tape, tick);
    Head before = head;
    for (size_t i = 1; head.at == head.chunk->begin && i < tape->count; i++) {
        if (tape->chunks[i] == head.chunk) {
            before = (Head){tape->chunks[i - 1], tape->chunks[i - 1]->end};
        }
    }
    // The scene that is playing by then goes on.
    const bool goes_on =
        rules->exclusive && before.at > before.chunk->begin && before.at[-1].data2 == CUE_START;
    return goes_on ? (Head){before.chunk, before.at - 1} : head;
}
