// One program takes over from another, which rings out beside it. A seek is the same, with a second
// instance of one program.
#include "core/engine/state.h"

// Hands an instance to the main thread.
static void give_back(Engine *engine, ProgramInstance *instance)
{
    instance->next = engine->shared.retired;
    while (!atomic_compare_exchange_weak(&engine->shared.retired, &instance->next, instance)) {
    }
}

static void give_back_offer(Engine *engine, ProgramInstance *offer)
{
    if (offer && offer->spare) {
        give_back(engine, offer->spare);
    }
    if (offer) {
        give_back(engine, offer);
    }
}

void engine_offer(Engine *engine, ProgramInstance *instance)
{
    give_back_offer(engine, atomic_exchange(&engine->shared.offer, instance));
}

ProgramInstance *engine_collect(Engine *engine)
{
    return atomic_exchange(&engine->shared.retired, NULL);
}

static void retire(Engine *engine, ProgramInstance *instance)
{
    engine->past.dropped += program_instance_count_losses(instance, &engine->past.losses);
    give_back(engine, instance);
    engine_wake(engine);
}

static void drop(Engine *engine, ProgramInstance *instance)
{
    instances_remove(engine, instance);
    if (instance == engine->spare) {
        renderer_reset(instance->renderer);
    } else {
        retire(engine, instance);
    }
}

static void replace_spare(Engine *engine, ProgramInstance *spare)
{
    if (engine->spare && !engine->spare->playing) {
        retire(engine, engine->spare);
    }
    engine->spare = spare;
}

void swap_drop_older(Engine *engine, bool finished_only)
{
    for (ProgramInstance *old = instance_at(engine->instances.first); old != engine->current;) {
        ProgramInstance *newer = instance_at(old->link.next);
        if (!finished_only || renderer_finished(old->renderer)) {
            drop(engine, old);
        }
        old = newer;
    }
}

void swap_stop(Engine *engine)
{
    engine->current = NULL;
    replace_spare(engine, NULL);
    swap_drop_older(engine, false);
}

// A program begins at the latest bar line. After a seek it begins with the song, or as near to that
// as keeps it in phase with the bars.
static int64_t origin_for(Engine *engine, const ProgramInstance *instance)
{
    const Timeline *line = instances_timeline(engine, instance);
    const Ratio bar = instance->program->bar;
    const int64_t origin = transport_bar_line(engine, line, bar, timeline_tick(line, engine->now));
    if (!engine->must_restart) {
        return origin;
    }
    const Wide length = (Wide)bar.num * FINE_TICKS;
    const Wide bars = ((Wide)(origin - line->song + 1) * bar.den) / length;
    return origin - (int64_t)(bars * length / bar.den);
}

static void start(Engine *engine, ProgramInstance *instance, const SceneRequests *scenes)
{
    ProgramInstance *old = engine->current;
    loops_settle(engine);
    if (engine->instance_count == INSTANCE_LIMIT) {
        drop(engine, instance_at(engine->instances.first));
    }
    const int64_t origin = origin_for(engine, instance);
    if (old) {
        const Timeline *line = instances_timeline(engine, instance);
        const Handover handover = {engine->must_restart ? HANDOVER_SEEK : HANDOVER_RELOAD,
                                   instances_stamp(engine, old),
                                   timeline_tick(line, engine->now) - origin,
                                   .same_base = old->program->base == instance->program->base};
        renderer_hand_over(old->renderer, instance->renderer, &handover);
        renderer_wind_down(old->renderer, handover.from);
    }
    if (scenes) {
        scenes_apply(scenes, instance, 0);
    }
    loops_hand_over(engine, instance, instances_timeline(engine, instance), origin);
    instances_add(engine, instance, origin);
    engine->current = instance;
    engine->must_restart = false;
    const int64_t stamp = instances_stamp(engine, instance);
    controllers_replay(&engine->controllers, instance, stamp);
    for (size_t input = 0; input < engine->options.inputs; input++) {
        if (engine->ended_inputs >> input & 1 && instance->inputs[input] != NO_INPUT) {
            renderer_end_input(instance->renderer, instance->inputs[input], stamp);
        }
    }
}

void swap_take_over(Engine *engine, const SceneRequests *scenes)
{
    ProgramInstance *next =
        engine->shared.offer ? atomic_exchange(&engine->shared.offer, NULL) : NULL;
    if (next) {
        replace_spare(engine, next->spare);
    } else if (engine->must_restart && engine->spare) {
        next = engine->spare;
        if (next->playing) {
            drop(engine, next);
        }
        engine->spare = engine->current;
    }
    if (next) {
        start(engine, next, scenes);
    }
}

void swap_silence(Engine *engine, bool for_good)
{
    swap_drop_older(engine, false);
    for (size_t input = 0; input < engine->options.inputs; input++) {
        input_let_go(engine, input);
    }
    (for_good ? renderer_panic : renderer_hush)(engine->current->renderer,
                                                instances_stamp(engine, engine->current));
    instances_play(engine, engine->now);
}
