#include "core/transform/own_clock.h"

#include "core/transform/instance.h"

#include <math.h>

// Times in beats are rounded to this, so that a note on a grid is still on it after a conversion.
enum { BEAT_GRAIN = 16 };

#define FAR_TICKS 0x1p61

static int64_t ticks_near(double ticks, bool of_beats)
{
    const int64_t grain = of_beats ? BEAT_GRAIN : 1;
    return (int64_t)floor(fmax(fmin(ticks, FAR_TICKS), -FAR_TICKS) / (double)grain + 0.5) * grain;
}

bool own_clock_give(Stage *stage, Arena *arena, const SongMap *song_map, bool counts_beats)
{
    const TuileTransform *transform = stage->transform;
    OwnClock *clock = ARENA_NEW(arena, OwnClock, 1);
    ClockSpan *spans = ARENA_NEW(arena, ClockSpan, song_map->tempo_count);
    TuileValue *args = ARENA_NEW(arena, TuileValue, transform->param_count);
    if (!clock || !spans || !args) {
        return false;
    }
    double own = 0;
    double slowest = INFINITY;
    for (size_t i = 0; i < song_map->tempo_count; i++) {
        const TempoMark *mark = &song_map->tempos[i];
        const int64_t outer = ticks_near(ratio_double(mark->time) * TUILE_TICKS, false);
        own = counts_beats ? ratio_double(mark->beats) * TUILE_TICKS
              : i > 0      ? own + (double)(outer - spans[i - 1].outer) * spans[i - 1].rate
                           : 0;
        spans[i] = (ClockSpan){outer, ticks_near(own, false),
                               1 / ratio_double(counts_beats ? mark->beat : mark->second),
                               ratio_double(mark->second) / ratio_double(mark->beat)};
        slowest = fmin(slowest, spans[i].rate);
    }
    for (size_t i = 0; i < transform->param_count; i++) {
        args[i] = stage->args[i];
    }
    const double pace = spans->beats_a_second;
    stage_set_lengths(stage, args, TUILE_TICKS / (counts_beats ? 1 : pace),
                      TUILE_TICKS * (counts_beats ? pace : 1), LENGTHS_ALL);
    *clock = (OwnClock){spans, song_map->tempo_count, counts_beats, stage_latency(transform, args)};
    const double latency = ceil((double)clock->latency / slowest) + 2 * BEAT_GRAIN;
    stage->latency = clock->latency > 0
                         ? (int64_t)fmin(latency, (double)PLUGIN_DURATION_LIMIT * TUILE_TICKS)
                         : 0;
    stage->clock = clock;
    return true;
}

static const ClockSpan *span_at(const OwnClock *clock, int64_t time, bool own)
{
    size_t low = 0;
    for (size_t high = clock->count; high - low > 1;) {
        const size_t middle = low + (high - low) / 2;
        const ClockSpan *span = &clock->spans[middle];
        *((own ? span->own : span->outer) <= time ? &low : &high) = middle;
    }
    return &clock->spans[low];
}

// These two count from the start of the piece.
static int64_t own_time(const OwnClock *clock, int64_t outer)
{
    const ClockSpan *span = span_at(clock, outer, false);
    return ticks_near((double)span->own + (double)(outer - span->outer) * span->rate,
                      clock->counts_beats);
}

static int64_t outer_time(const OwnClock *clock, int64_t own)
{
    const ClockSpan *span = span_at(clock, own, true);
    return ticks_near((double)span->outer + (double)(own - span->own) / span->rate,
                      !clock->counts_beats);
}

static int64_t outer_of(const Instance *instance, int64_t own)
{
    const int64_t held = own < (int64_t)FAR_TICKS ? own : (int64_t)FAR_TICKS;
    return outer_time(instance->stage->clock, instance->own.origin + held) - instance->host.origin;
}

// Sets the host as the transform is to see it. Its time is not before `earliest`.
static const TuileTransform *enter(const TuileHost *host, int64_t earliest)
{
    Instance *instance = instance_of(host);
    const OwnClock *clock = instance->stage->clock;
    const double pace = span_at(clock, host->origin + host->now, false)->beats_a_second;
    const int64_t beat = clock->counts_beats ? TUILE_TICKS : ticks_near(TUILE_TICKS / pace, false);
    const int64_t second =
        clock->counts_beats ? ticks_near(TUILE_TICKS * pace, false) : TUILE_TICKS;
    const int64_t now = own_time(clock, host->origin + host->now) - instance->own.origin;
    if (beat != host->beat || second != host->second) {
        const double bar = (double)host->bar / (double)host->beat * (double)beat;
        instance_set_tempo(instance, (PluginTempo){beat, ticks_near(bar, false), second});
    }
    instance->own.outer_now = host->now;
    instance->host.now = now > earliest ? now : earliest;
    return instance->stage->transform;
}

static void leave(const TuileHost *host)
{
    Instance *instance = instance_of(host);
    instance->own.now = host->now;
    instance->host.now = instance->own.outer_now;
}

bool own_clock_emit(const TuileHost *host, const TuileEvent *event)
{
    Instance *instance = instance_of(host);
    const int64_t now = host->now;
    TuileEvent outer = event ? *event : (TuileEvent){0};
    const int64_t date = (outer.time > now ? outer.time : now) - instance->stage->clock->latency;
    outer.time = outer_of(instance, date) + instance->latency;
    instance->host.now = instance->own.outer_now;
    const bool emitted = instance_emit(host, event ? &outer : NULL);
    instance->host.now = now;
    return emitted;
}

void own_clock_wake_at(const TuileHost *host, int64_t time)
{
    Instance *instance = instance_of(host);
    const int64_t now = host->now;
    instance->own.alarm = time > now ? time : now + instance->ringing;
    instance->host.now = instance->own.outer_now;
    instance_wake_at(host, time == TUILE_NEVER ? time : outer_of(instance, instance->own.alarm));
    instance->host.now = now;
}

static void reset(void *state, const TuileHost *host)
{
    Instance *instance = instance_of(host);
    const Stage *stage = instance->stage;
    instance->own.origin = own_time(stage->clock, host->origin);
    const TuileTransform *transform = enter(host, INT64_MIN);
    stage_set_lengths(stage, instance->args, (double)host->beat, (double)host->second, LENGTHS_ALL);
    if (transform->reset) {
        transform->reset(state, host);
    }
    leave(host);
    instance->own.now = INT64_MIN;
}

static void process(void *state, const TuileHost *host, const TuileEvent *event)
{
    const TuileTransform *transform = enter(host, instance_of(host)->own.now);
    TuileEvent own = *event;
    own.time = host->now;
    transform->process(state, host, &own);
    leave(host);
}

// It is woken at the very time that it asked for.
static void wake(void *state, const TuileHost *host)
{
    Instance *instance = instance_of(host);
    const TuileTransform *transform = enter(host, INT64_MIN);
    const int64_t alarm = instance->own.alarm;
    instance->host.now = alarm > instance->own.now ? alarm : instance->own.now;
    transform->wake(state, host);
    leave(host);
}

static void change(void *state, const TuileHost *host)
{
    const TuileTransform *transform = enter(host, instance_of(host)->own.now);
    if (transform->change) {
        transform->change(state, host);
    }
    const int64_t before = instance_of(host)->own.now;
    leave(host);
    instance_of(host)->own.now = before == INT64_MIN ? before : instance_of(host)->own.now;
}

static void flush(void *state, const TuileHost *host)
{
    const TuileTransform *transform = enter(host, instance_of(host)->own.now);
    if (transform->flush) {
        transform->flush(state, host);
    }
    leave(host);
}

const TuileTransform own_clock_transform = {
    .reset = reset, .process = process, .wake = wake, .change = change, .flush = flush};
