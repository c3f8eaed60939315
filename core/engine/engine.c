// The engine's time. Each call first brings the music up to the instant before its own.
#include "base/memory.h"
#include "core/engine/state.h"

enum { END_MARGIN = 10 }; // Nanoseconds, so that rounding lets in no note at the very end.

static bool send_batch(void *context, const MidiEvent *events, size_t count)
{
    const EngineHost *host = &((const Engine *)context)->options.host;
    bool taken = true;
    for (size_t i = 0; taken && host->send && i < count; i++) {
        taken = host->send(host->context, &events[i]);
    }
    return taken;
}

static void set_end(Engine *engine, Duration length)
{
    const Ratio ticks = ratio_mul(length.amount, ratio_int(FINE_TICKS));
    engine->end_line = length.unit == UNIT_SECONDS ? &engine->seconds : &engine->beats;
    engine->end = ratio_is_finite(ticks) ? ratio_ceil(ticks) : TIME_FAR;
}

Engine *engine_new(const EngineOptions *options, const Report *report)
{
    Engine *engine = memory_new(sizeof *engine);
    const MixerOptions mixing = {.ports = options->outputs,
                                 .buses = 1,
                                 .live = true,
                                 .merge_window = options->merge_window,
                                 .sink = {send_batch, engine}};
    if (!engine || !(engine->held = ARENA_NEW(&engine->arena, HeldKeys, options->inputs)) ||
        !merger_init(&engine->merger, &engine->arena, mixing, options->notes,
                     options->side_by_side ? 0 : INSTANCE_LIMIT) ||
        !instrument_init(&engine->inputs, &engine->arena, LIVE_SETTING_LIMIT) ||
        (options->sync != SYNC_NONE &&
         !instrument_init(&engine->pause.moved, &engine->arena, LIVE_SETTING_LIMIT))) {
        engine_free(engine);
        report_no_memory(report);
        return NULL;
    }
    engine->options = *options;
    engine->beats.played = engine->seconds.played = -1;
    engine->free_beats.played = engine->free_seconds.played = -1;
    engine->bars.length = RATIO_ZERO;
    engine->steers_until = TIME_FAR;
    engine->bpm = ratio_double(options->bpm);
    engine->master = (Master){{.period = 60.0 * NANOSECONDS / PULSES_A_BEAT / engine->bpm},
                              .input = -1,
                              .lapses = TIME_FAR,
                              .seeks_to = -1};
    for (size_t group = 0; group < SCENE_GROUPS; group++) {
        engine->shared.scenes[group] = -1;
    }
    if (options->length.amount.num > 0) {
        set_end(engine, options->length);
    }
    return engine;
}

void engine_free(Engine *engine)
{
    if (engine) {
        loops_free(&engine->loops);
        arena_free(&engine->arena);
        memory_free(engine);
    }
}

void engine_ask_panic(Engine *engine)
{
    engine->shared.panic = true;
    engine->shared.asked = true;
}

// The requests are read before the offer, so that those made after a swap reach the new program.
static void do_what_is_asked(Engine *engine)
{
    Shared *shared = &engine->shared;
    if (!shared->asked || !atomic_exchange(&shared->asked, false)) {
        swap_take_over(engine, NULL);
        return;
    }
    const bool restored = atomic_exchange(&shared->restored, false);
    const SceneRequests scenes = scenes_requested(engine);
    const ProgramInstance *before = engine->current;
    // Before the swap, which would take the restored values and leave none to be seen here.
    if (restored && before) {
        knobs_apply(engine, before, instances_stamp(engine, before), true);
    }
    swap_take_over(engine, &scenes);
    if (engine->current == before) {
        const int64_t stamp = instances_stamp(engine, before);
        scenes_apply(&scenes, before, stamp);
    }
    if (engine->current) {
        knobs_apply(engine, engine->current, instances_stamp(engine, engine->current), false);
    }
    scenes_publish(engine, &scenes);
    loops_take_restored(engine);
    if (atomic_exchange(&shared->panic, false)) {
        input_panic(engine);
    }
}

// Until an outside song starts, the first instance stands just past its time 0, and so plays
// nothing.
static void open_song(Engine *engine, int64_t time)
{
    const EngineOptions *options = &engine->options;
    engine->opened = true;
    engine->now = time;
    if (options->start == START_CLOCK || options->sync == SYNC_TRANSPORT) {
        engine->state = TRANSPORT_STOPPED;
        engine->beats.song = engine->seconds.song = -1;
        engine->master.seeks_to = 0;
    }
    engine->beats.clock.time = engine->seconds.clock.time = time;
    engine->free_beats.clock = (Clock){time, 0, rate_at_bpm(options->bpm)};
    engine->free_seconds.clock = (Clock){time, 0, rate_at_bpm(ratio_int(60))};
    do_what_is_asked(engine);
    if (options->counts_steps) {
        engine->state = TRANSPORT_ROLLING;
        engine->beats.clock.rate = engine->seconds.clock.rate = RATIO_ONE;
    } else if (engine->state == TRANSPORT_WAITING && options->start == START_NOW) {
        transport_roll(engine, rate_at_bpm(options->bpm));
    }
}

static int64_t end_time(const Engine *engine)
{
    const int64_t time =
        engine->end_line ? clock_time(&engine->end_line->clock, engine->end) : TIME_FAR;
    return time < TIME_FAR ? time - END_MARGIN : time;
}

static void publish_losses(Engine *engine)
{
    EngineLosses all = engine->past;
    all.losses.counts[LOST_NOTES] += engine->merger.losses.counts[LOST_NOTES];
    FOR_EACH_INSTANCE (engine, instance) {
        all.dropped += program_instance_count_losses(instance, &all.losses);
    }
    const ProgramInstance *other = engine->pause.song ? engine->pause.song : engine->spare;
    if (other && !other->playing) {
        all.dropped += program_instance_count_losses(other, &all.losses);
    }
    Shared *shared = &engine->shared;
    bool grown = shared->dropped != all.dropped;
    if (grown) {
        shared->dropped = all.dropped;
    }
    for (LossKind kind = 0; kind < LOSS_KINDS; kind++) {
        if (shared->losses[kind] != all.losses.counts[kind]) {
            shared->losses[kind] = all.losses.counts[kind];
            grown |= kind <= LOST_THE_REST;
        }
    }
    if (grown) {
        engine_wake(engine);
    }
}

EngineLosses engine_losses(const Engine *engine)
{
    EngineLosses all = {.dropped = engine->shared.dropped};
    for (LossKind kind = 0; kind < LOSS_KINDS; kind++) {
        all.losses.counts[kind] = engine->shared.losses[kind];
    }
    return all;
}

uint64_t engine_losses_total(const EngineLosses *losses)
{
    uint64_t total = losses->dropped;
    for (LossKind kind = 0; kind < LOST_THE_REST; kind++) {
        total += losses->losses.counts[kind];
    }
    return total;
}

static void close_song(Engine *engine)
{
    if (engine->current) {
        swap_stop(engine);
    }
    while (engine->instances.first) {
        instances_remove(engine, instance_at(engine->instances.first));
    }
    transport_halt(engine);
    mixer_flush(engine->merger.mixer);
    publish_losses(engine);
    engine->over = true;
}

static void move_to(Engine *engine, int64_t time)
{
    if (time > engine->now) {
        instances_play(engine, time - 1);
        engine->now = time;
    }
}

// When the engine has something of its own to do.
static int64_t own_deadline(const Engine *engine)
{
    return time_min(engine->master.lapses, buttons_due(engine));
}

bool engine_reach(Engine *engine, int64_t time)
{
    if (engine->over) {
        return false;
    }
    time = time_min(time, TIME_FAR - 1);
    if (!engine->opened) {
        open_song(engine, time);
    }
    for (int64_t due = 0; (due = own_deadline(engine)) <= time_min(time, end_time(engine));) {
        move_to(engine, due);
        if (engine->master.lapses <= due) {
            sync_lose_clock(engine);
        }
        buttons_reach(engine);
    }
    const int64_t end = end_time(engine);
    move_to(engine, time_min(time, end));
    if (time >= end) {
        close_song(engine);
        return false;
    }
    do_what_is_asked(engine);
    return true;
}

static bool is_done(const Engine *engine)
{
    const size_t inputs = engine->options.inputs;
    const bool inputs_ended = inputs > 0 && engine->ended_inputs == UINT64_MAX >> (64 - inputs);
    if (engine->state != TRANSPORT_ROLLING) {
        size_t sounding = 0;
        FOR_EACH_INSTANCE (engine, instance) {
            sounding += instance == engine->current || instance->timeline->clock.rate.num != 0;
        }
        return inputs_ended && sounding <= 1 &&
               (!engine->pause.song || renderer_finished(engine->current->renderer));
    }
    return engine->current && engine->instance_count == 1 &&
           renderer_finished(engine->current->renderer) && !engine->must_restart &&
           (!engine->options.stays || inputs_ended);
}

int64_t engine_advance(Engine *engine, int64_t now)
{
    if (!engine_reach(engine, now)) {
        return ENGINE_FINISHED;
    }
    instances_play(engine, engine->now);
    scenes_publish(engine, NULL);
    if (engine->current) {
        knobs_publish(engine, engine->current);
    }
    loops_publish(engine);
    if (is_done(engine)) {
        close_song(engine);
        return ENGINE_FINISHED;
    }
    publish_losses(engine);
    return time_min(instances_deadline(engine), time_min(end_time(engine), own_deadline(engine)));
}

void engine_resend(Engine *engine, size_t output, int64_t now)
{
    if (engine_reach(engine, now)) {
        merger_move(&engine->merger, engine->now);
        mixer_resend(engine->merger.mixer, (uint8_t)output);
        mixer_flush(engine->merger.mixer);
    }
}

void engine_follow(Engine *engine, const Transport *transport)
{
    if (engine_reach(engine, transport->time)) {
        sync_follow_transport(engine, transport);
    }
}

int64_t engine_stop(Engine *engine, int64_t now)
{
    if (engine_reach(engine, now)) {
        if (engine->current && engine->unsent) {
            instances_play(engine, engine->now);
        }
        close_song(engine);
    }
    engine_offer(engine, NULL);
    return engine->now;
}

EngineStatus engine_status(const Engine *engine)
{
    EngineStatus status = {engine->state, .bpm = engine->bpm};
    transport_place(engine, &status);
    const ProgramInstance *current = engine->current;
    if (current && current->timeline) {
        const int64_t tick = clock_tick(&current->timeline->clock, engine->now);
        status.program_time = (double)time_max(tick - current->origin, 0) / FINE_TICKS;
    }
    status.held = merger_held_keys(&engine->merger, status.keys);
    return status;
}

size_t engine_peak_memory(const Engine *engine)
{
    return engine->current ? renderer_peak_memory(engine->current->renderer) : 0;
}

Work *engine_work(Engine *engine)
{
    return &engine->merger.work;
}
