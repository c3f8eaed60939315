// The instances that are playing. They may count in different time bases, so they are kept in step
// here, in the engine's time.
#include "core/engine/state.h"

#include <math.h>

// In one call. Past it, as when a host leaps years ahead, the renderers' own limits apply.
enum { STEP_LIMIT = 1 << 20 };

int64_t instances_stamp(Engine *engine, const ProgramInstance *instance)
{
    engine->unsent = true;
    instance->timeline->heard = timeline_tick(instance->timeline, engine->now);
    return instance->timeline->heard - instance->origin;
}

Timeline *instances_timeline(Engine *engine, const ProgramInstance *instance)
{
    if (instance->program->base == BASE_BEATS) {
        return instance->stands_in ? &engine->free_beats : &engine->beats;
    }
    return instance->stands_in ? &engine->free_seconds : &engine->seconds;
}

static void tell_tempo(const ProgramInstance *instance, double bpm)
{
    renderer_set_tempo(
        instance->renderer,
        tempo_changed(instance->tempo, instance->program->base == BASE_BEATS, 60 / bpm));
}

void instances_tell_tempo(Engine *engine, double bpm)
{
    if (fabs(bpm - engine->bpm) > engine->bpm / 2000) {
        engine->bpm = bpm;
        clock_set_rate(&engine->free_beats.clock, engine->now, rate_near_bpm(bpm));
        FOR_EACH_INSTANCE (engine, instance) {
            tell_tempo(instance, bpm);
        }
    }
}

static void tell_bars(const Engine *engine, const ProgramInstance *instance)
{
    if (instance->timeline == &engine->beats) {
        SongBars bars = engine->bars;
        bars.line += engine->beats.song - instance->origin;
        renderer_set_bars(instance->renderer, bars);
    }
}

void instances_tell_bars(Engine *engine)
{
    if (engine->current) {
        tell_bars(engine, engine->current);
    }
}

static void enter(Engine *engine, ProgramInstance *instance)
{
    instance->playing = true;
    list_append(&engine->instances, &instance->link);
    engine->instance_count++;
    merger_join(&engine->merger, &instance->output);
    for (size_t input = 0; input < engine->options.inputs; input++) {
        if (instance->inputs[input] != NO_INPUT) {
            instance->older_keys[instance->inputs[input]] = engine->held[input].down;
        }
    }
}

static void tell_time(const Engine *engine, const ProgramInstance *instance)
{
    if (engine->options.sync != SYNC_NONE || engine->options.buttons[BUTTON_TAP].inputs) {
        tell_tempo(instance, engine->bpm);
        tell_bars(engine, instance);
    }
}

void instances_add(Engine *engine, ProgramInstance *instance, int64_t origin, int64_t unheard)
{
    instance->timeline = instances_timeline(engine, instance);
    instance->now = &engine->now;
    instance->origin = origin;
    enter(engine, instance);
    const int64_t start = instances_stamp(engine, instance) - unheard;
    renderer_start(instance->renderer, start, start > 0);
    tell_time(engine, instance);
    if (unheard > 0) {
        instance->is_muted = true;
        renderer_advance(instance->renderer, start + unheard - 1);
        instance->is_muted = false;
    }
}

void instances_rejoin(Engine *engine, ProgramInstance *instance)
{
    enter(engine, instance);
    tell_time(engine, instance);
}

void instances_set_aside(Engine *engine, ProgramInstance *instance)
{
    merger_leave(&instance->output, engine->now);
    mixer_flush(engine->merger.mixer);
    list_remove(&engine->instances, &instance->link);
    engine->instance_count--;
    instance->playing = instance->stands_in = instance->output.opens_quietly = false;
}

void instances_remove(Engine *engine, ProgramInstance *instance)
{
    renderer_stop(instance->renderer, instances_stamp(engine, instance));
    instances_set_aside(engine, instance);
}

void instances_end_inputs(Engine *engine, ProgramInstance *instance)
{
    for (size_t input = 0; input < engine->options.inputs; input++) {
        if (engine->ended_inputs >> input & 1 && instance->inputs[input] != NO_INPUT) {
            renderer_end_input(instance->renderer, instance->inputs[input],
                               instances_stamp(engine, instance));
        }
    }
}

int64_t instances_deadline(const Engine *engine)
{
    int64_t due = clock_out_next_pulse(engine);
    FOR_EACH_INSTANCE (engine, instance) {
        due = time_min(due, program_instance_deadline(instance));
    }
    return engine->state == TRANSPORT_WAITING ? TIME_FAR : due;
}

static void step(Engine *engine)
{
    const bool has_older = engine->current && engine->instance_count > 1;
    clock_out_send_pulses(engine);
    if (has_older) {
        swap_lead_older(engine);
    }
    FOR_EACH_INSTANCE (engine, instance) {
        Timeline *line = instance->timeline;
        line->played = time_max(time_max(line->played, line->heard),
                                clock_last_tick(&line->clock, engine->now));
        engine->merger.work.done += WORK_RECORD;
        renderer_advance(instance->renderer, line->played - instance->origin);
    }
    mixer_flush(engine->merger.mixer);
    if (has_older) {
        loops_tell_older(engine);
        swap_lead_older(engine);
        swap_drop_older(engine, true);
    }
    engine->unsent = engine->leads = false;
}

void instances_play(Engine *engine, int64_t until)
{
    if (engine->state == TRANSPORT_WAITING) {
        return;
    }
    if (engine->unsent) {
        step(engine);
    }
    // A deadline that stays is that of a renderer that has been refused.
    int64_t stepped = -TIME_FAR;
    for (int64_t due = 0, steps = 0; (due = instances_deadline(engine)) <= until && due > stepped;
         stepped = due) {
        engine->now = ++steps < STEP_LIMIT ? time_max(engine->now, due) : until;
        step(engine);
    }
}

void instances_send(Engine *engine, uint64_t outputs, MidiEvent event)
{
    merger_move(&engine->merger, event.time);
    for (event.port = 0; outputs; event.port++, outputs >>= 1) {
        if (outputs & 1) {
            mixer_send(engine->merger.mixer, &event);
        }
    }
}
