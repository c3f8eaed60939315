#include "core/engine/loops.h"

#include "core/engine/state.h"
#include "core/looper/loop_file.h"
#include "core/looper/looper.h"

#include <math.h>

enum { WAITS = 1 << 8, SETTLES = 1 << 9, AT_LAYERS = 16 }; // In a shared state.

static const Catalogue *catalogue_of(const ProgramInstance *instance)
{
    return &instance->program->compiled.catalogue;
}

bool engine_reserve_loops(Engine *engine, const ProgramInstance *instance, const Report *report)
{
    for (size_t i = 0; i < catalogue_of(instance)->looper_count; i++) {
        if (!engine->loops.all[i]) {
            engine->loops.all[i] =
                loop_new(&engine->arena, renderer_limits(instance->renderer)->loop);
        }
        if (!engine->loops.all[i]) {
            return report_no_memory(report);
        }
    }
    return true;
}

// ---- Which loop is whose ----

static uint32_t mix(uint32_t hash, uint32_t value)
{
    return (hash ^ value) * 16777619U;
}

// Saved states hold it, so it must not change.
static uint32_t hash_of(const Cue *cue)
{
    uint32_t hash = mix(mix(mix(2166136261U, cue->status), cue->number), cue->channels);
    for (const char *letter = cue->input; letter && *letter; letter++) {
        hash = mix(hash, (uint8_t)*letter);
    }
    return hash | 1;
}

typedef struct {
    uint32_t cue;
    bool in_use; // By the program before.
    bool taken;
} Candidate;

// How well a loop suits a looper: it has its cue; or its own looper's cue has been edited; or it
// has none.
typedef enum { FIT_CUE_IN_USE, FIT_CUE, FIT_IN_USE, FIT_NEW, FIT_ANY } Fit;

static bool fits(const Candidate *candidate, uint32_t cue, Fit fit)
{
    const bool tests[] = {candidate->cue == cue && candidate->in_use, candidate->cue == cue,
                          candidate->in_use, candidate->cue == 0, true};
    return !candidate->taken && tests[fit];
}

typedef struct {
    size_t candidate;
    Fit fit;
    uint32_t cue;
} Match;

// Gives each looper the best candidate that is left, or `count` if none is.
static void match(const Catalogue *catalogue, Candidate *candidates, size_t count, Match *matches)
{
    for (size_t i = 0; i < catalogue->looper_count; i++) {
        matches[i] =
            (Match){count, FIT_ANY, hash_of(catalogue_looper(catalogue, i)->rules->cues.cues)};
    }
    for (Fit fit = FIT_CUE_IN_USE; fit <= FIT_ANY; fit++) {
        for (Match *each = matches; each < matches + catalogue->looper_count; each++) {
            for (size_t k = 0; each->candidate == count && k < count; k++) {
                if (fits(&candidates[k], each->cue, fit)) {
                    candidates[k].taken = true;
                    *each = (Match){k, fit, each->cue};
                }
            }
        }
    }
}

// Those that are lent come first, in the order of their loopers. Returns their number.
static size_t list_loops(const Loops *loops, Loop *listed[LOOPER_LIMIT])
{
    const size_t lent = loops->count;
    size_t count = 0;
    for (; count < lent; count++) {
        listed[count] = loops->lent[count].loop;
    }
    for (size_t i = 0; i < LOOPER_LIMIT && loops->all[i]; i++) {
        bool is_lent = false;
        for (size_t k = 0; k < lent; k++) {
            is_lent |= listed[k] == loops->all[i];
        }
        if (!is_lent) {
            listed[count++] = loops->all[i];
        }
    }
    return count;
}

// ---- Time ----

static double factor_to(const Engine *engine, const Loop *loop, bool in_beats)
{
    return loop->head.in_beats == in_beats ? 1 : in_beats ? engine->bpm / 60 : 60 / engine->bpm;
}

static int64_t step_back(int64_t shift, int64_t period)
{
    return period > 0 ? -phase_of(-shift, period) : 0;
}

// A loop keeps its phase in the song. One that is being recorded goes on, and only keeps its grid.
static void follow_song(Loop *loop, int64_t song)
{
    const int64_t moved = song - loop->head.song;
    const bool is_first = loop->head.state == LOOP_RECORDING;
    loop_shift(loop, step_back(moved, is_first ? loop->grid : loop->head.length));
    for (size_t i = 0; i < loop->press_count; i++) {
        loop->presses[i].time += step_back(moved, loop->grid);
    }
    LOOP_SHARE(loop->head.song, song);
}

static void move_to_line(Engine *engine, Loop *loop, const Timeline *line, bool in_beats)
{
    const Timeline *old = engine->loops.line;
    if (old && old != line) {
        loop_convert(loop, timeline_tick(old, engine->now), timeline_tick(line, engine->now),
                     factor_to(engine, loop, in_beats));
    }
    // The bars of a song in seconds are not those of the same in beats, once the tempo has moved.
    if (!old || loop->head.in_beats != in_beats) {
        LOOP_SHARE(loop->head.song, line->song);
    }
    LOOP_SHARE(loop->head.in_beats, in_beats);
    if (engine->state != TRANSPORT_STOPPED) {
        follow_song(loop, line->song);
    }
}

// ---- Lending ----

void loops_settle(Engine *engine)
{
    if (engine->loops.count > 0 && engine->unsent) {
        instances_play(engine, engine->now);
    }
}

// One whose looper is gone is kept, in case that comes back.
void loops_hand_over(Engine *engine, ProgramInstance *instance, const Timeline *line,
                     int64_t origin)
{
    Loops *loops = &engine->loops;
    const Catalogue *catalogue = catalogue_of(instance);
    Loop *listed[LOOPER_LIMIT];
    Candidate candidates[LOOPER_LIMIT];
    Match matches[LOOPER_LIMIT];
    const size_t count = list_loops(loops, listed);
    for (size_t i = 0; i < count; i++) {
        loop_begin_change(listed[i]);
        move_to_line(engine, listed[i], line, instance->program->base == BASE_BEATS);
        listed[i]->paused =
            engine->state == TRANSPORT_STOPPED && (listed[i]->paused || !loops->line);
        candidates[i] = (Candidate){listed[i]->head.cue, i < loops->count, false};
    }
    loops->line = line;
    match(catalogue, candidates, count, matches);
    for (size_t i = 0; i < catalogue->looper_count; i++) {
        Loop *loop = listed[matches[i].candidate];
        if (matches[i].fit >= FIT_NEW) {
            loop_empty(loop);
        }
        if (!candidates[matches[i].candidate].in_use) {
            loop->press_count = 0;
            instrument_clear(&loop->player);
        }
        LOOP_SHARE(loop->head.cue, matches[i].cue);
        loops->lent[i].loop = loop;
        looper_lend(renderer_looper(instance->renderer, i), loop,
                    origin + time_held(catalogue_lead_ticks(catalogue)));
    }
    for (size_t i = 0; i < count; i++) {
        if (!candidates[i].taken && listed[i]->head.state == LOOP_RECORDING) {
            loop_empty(listed[i]);
        }
        loop_end_change(listed[i]);
    }
    loops->count = catalogue->looper_count;
}

void loops_tell_older(Engine *engine)
{
    FOR_EACH_INSTANCE (engine, instance) {
        for (size_t i = 0; i < catalogue_of(instance)->looper_count; i++) {
            Looper *looper = renderer_looper(instance->renderer, i);
            if (looper_is_behind(looper)) {
                looper_catch_up(looper, instances_stamp(engine, instance));
            }
        }
    }
}

bool loops_are_running(const Engine *engine)
{
    bool running = false;
    for (size_t i = 0; i < engine->loops.count; i++) {
        const Loop *loop = engine->loops.lent[i].loop;
        running |= loop_records(loop) || loop->press_count > 0 ||
                   (loop->head.state == LOOP_PLAYING && !loop->paused);
    }
    return running;
}

static void tell_all(Engine *engine, void (*tell)(Looper *looper, int64_t now))
{
    for (size_t i = 0; engine->current && i < engine->loops.count; i++) {
        tell(renderer_looper(engine->current->renderer, i),
             instances_stamp(engine, engine->current));
    }
}

void loops_panic(Engine *engine)
{
    tell_all(engine, looper_halt);
}

void loops_pause(Engine *engine)
{
    tell_all(engine, looper_pause);
}

void loops_resume(Engine *engine)
{
    for (size_t i = 0; i < engine->loops.count; i++) {
        Loop *loop = engine->loops.lent[i].loop;
        loop_begin_change(loop);
        follow_song(loop, engine->loops.line->song);
        loop_end_change(loop);
    }
    tell_all(engine, looper_resume);
}

static void restore(Engine *engine, Loop *loop, const LoopCopy *copy)
{
    const bool in_beats = loop->head.in_beats;
    const int64_t song = loop->head.song;
    if (copy->head.count > loop->limit + LOOP_RESERVE) {
        engine->past.losses.counts[LOST_LOOP] += copy->head.count;
        return;
    }
    loop_begin_change(loop);
    loop_replace(loop, copy, 0);
    loop_convert(loop, 0, song, factor_to(engine, loop, in_beats));
    LOOP_SHARE(loop->head.in_beats, in_beats);
    loop_end_change(loop);
}

void loops_take_restored(Engine *engine)
{
    static const LoopCopy none;
    Loops *loops = &engine->loops;
    RestoredLoops *restored = engine->current ? atomic_exchange(&loops->offer, NULL) : NULL;
    if (!restored) {
        return;
    }
    Candidate candidates[LOOPER_LIMIT];
    Match matches[LOOPER_LIMIT];
    for (size_t i = 0; i < restored->count; i++) {
        candidates[i] = (Candidate){restored->copies[i].head.cue, true, false};
    }
    match(catalogue_of(engine->current), candidates, restored->count, matches);
    loops_pause(engine);
    for (size_t i = 0; i < loops->count; i++) {
        const size_t index = matches[i].candidate;
        restore(engine, loops->lent[i].loop,
                index < restored->count ? &restored->copies[index] : &none);
    }
    if (engine->state != TRANSPORT_STOPPED) {
        loops_resume(engine);
    }
    loops_publish(engine);
    loops->taken = restored;
}

// ---- For other threads ----

void loops_publish(Engine *engine)
{
    Loops *loops = &engine->loops;
    if (loops->count == 0 || !engine->current) {
        return;
    }
    const Program *program = engine->current->program;
    const int64_t now = clock_last_tick(&loops->line->clock, engine->now);
    loops->bpm = engine->bpm;
    loops->bar = ratio_double(ratio_div(program->bar, program->beat));
    for (SharedLoop *shared = loops->lent; shared < loops->lent + loops->count; shared++) {
        Loop *loop = shared->loop;
        const LoopHead *head = &loop->head;
        const double beats = factor_to(engine, loop, true) / FINE_TICKS;
        const int64_t since = time_max(now - head->origin, 0);
        const bool goes = head->layers > 0 && head->state != LOOP_STOPPED && !loop->paused;
        const uint_least64_t state = (uint_least64_t)head->layers << AT_LAYERS | head->state |
                                     (loop->press_count > 0 ? WAITS : 0U) |
                                     (loop->unended > 0 ? SETTLES : 0U);
        const bool closed = loop->has_closed;
        loop->take = closed ? ++loops->takes : loop->take;
        loop->has_closed = false;
        shared->length = (double)head->length * beats;
        shared->place = beats * (double)(head->state == LOOP_RECORDING ? since
                                         : goes ? phase_of(now - head->origin, head->length)
                                                : 0);
        shared->state = state;
        shared->take = loop->take;
        if (closed) {
            engine_wake(engine);
        }
    }
}

bool engine_loop_status(const Engine *engine, size_t looper, LoopStatus *status)
{
    if (looper >= engine->loops.count) {
        return false;
    }
    const SharedLoop *shared = &engine->loops.lent[looper];
    const uint32_t take = shared->take;
    const uint_least64_t state = shared->state;
    *status = (LoopStatus){(LoopState)(state & UINT8_MAX),
                           state & WAITS,
                           state & SETTLES,
                           (size_t)(state >> AT_LAYERS),
                           take,
                           shared->length,
                           shared->place};
    return true;
}

bool engine_write_loop(const Engine *engine, size_t looper, Arena *arena, Bytes *file,
                       const Report *report)
{
    const Loops *loops = &engine->loops;
    LoopCopy copy;
    if (looper >= loops->count) {
        return report_error(report, NOWHERE, "the program that is playing has no looper %zu",
                            looper);
    }
    if (!loop_copy(loops->lent[looper].loop, arena, &copy)) {
        return report_no_memory(report);
    }
    return copy.head.layers > 0
               ? loop_write_file(copy, loops->bpm > 0 ? loops->bpm : 120, ratio_near(loops->bar),
                                 arena, file, report)
               : report_error(report, NOWHERE, "looper %zu has no loop: record one first", looper);
}
