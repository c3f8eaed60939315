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

void swap_drop(Engine *engine, ProgramInstance *instance)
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
            swap_drop(engine, old);
        }
        old = newer;
    }
}

static void follow(Engine *engine, const ProgramInstance *leader)
{
    const ProgramInstance *current = engine->current;
    for (ProgramInstance *old = instance_at(engine->instances.first); current && old != current;) {
        ProgramInstance *newer = instance_at(old->link.next);
        // One in the other time base has taken over no trigger, and so could stop none.
        const Renderer *renderer =
            leader && leader->program->base == old->program->base ? leader->renderer : NULL;
        if (renderer_is_behind(old->renderer, renderer)) {
            const Handover handover = {current->stands_in ? HANDOVER_PAUSE : HANDOVER_RELOAD,
                                       instances_stamp(engine, current),
                                       instances_stamp(engine, old), .same_base = renderer != NULL};
            renderer_follow(old->renderer, renderer, &handover);
            // With no time passing, it would never ring out.
            if (engine->state == TRANSPORT_STOPPED && !renderer_lingers(old->renderer)) {
                swap_drop(engine, old);
            }
        }
        old = newer;
    }
}

void swap_lead_older(Engine *engine)
{
    follow(engine, engine->current);
}

// The oldest that only rings out, or else NULL.
static ProgramInstance *oldest_tail(const Engine *engine)
{
    FOR_EACH_INSTANCE (engine, instance) {
        if (instance != engine->current && !renderer_lingers(instance->renderer)) {
            return instance;
        }
    }
    return NULL;
}

void swap_stop(Engine *engine)
{
    pause_forget_song(engine);
    engine->current = NULL;
    replace_spare(engine, NULL);
    swap_drop_older(engine, false);
}

static Handover handover_of(Engine *engine, const ProgramInstance *old, const ProgramInstance *next,
                            HandoverKind kind, int64_t to)
{
    const Ratio period = ratio_mul(next->program->phase.period, ratio_int(FINE_TICKS));
    return (Handover){kind, instances_stamp(engine, old), to,
                      old->program->base == next->program->base,
                      ratio_is_finite(period) ? time_min(period.num, TIME_FAR) : TIME_FAR};
}

void swap_hand_over(Engine *engine, ProgramInstance *old, ProgramInstance *next, HandoverKind kind,
                    int64_t to)
{
    const Handover handover = handover_of(engine, old, next, kind, to);
    renderer_hand_over(old->renderer, next->renderer, &handover);
}

// After a seek a program begins with the song, or as near to that as keeps it in phase with the
// bars. After a reload it begins at the latest bar line at which its loops would begin together.
// That is no later than the old one's time 0 if a loop would else wait for its entry again, or a
// cue has started something that goes on.
static int64_t origin_for(Engine *engine, const ProgramInstance *instance)
{
    const Timeline *line = instances_timeline(engine, instance);
    const Ratio bar = instance->program->bar;
    const int64_t tick = timeline_tick(line, engine->now);
    const int64_t latest = transport_bar_line(engine, line, bar, tick);
    const Wide length = (Wide)bar.num * FINE_TICKS;
    const Wide bars = ((Wide)(latest - line->song + 1) * bar.den) / length;
    const int64_t first = latest - (int64_t)(bars * length / bar.den);
    // One that is only compiled for the transport's metre must not play its opening again.
    const bool for_metre = engine->current && engine->bars.length.num > 0 &&
                           !ratio_equal(bar, engine->current->program->bar) &&
                           instance->program->base == engine->current->program->base;
    if (engine->must_restart || !engine->current || for_metre) {
        return first;
    }
    const ProgramInstance *old = engine->current;
    Handover handover = handover_of(engine, old, instance, HANDOVER_RELOAD, 0);
    const bool keeps_past =
        handover.same_base &&
        ((old->program->phase.enters_late && instance->program->phase.enters_late) ||
         renderer_passes_on_cues(old->renderer, instance->renderer, handover.from));
    if (handover.period == 0) {
        return keeps_past ? old->origin : latest;
    }
    // A pickup's count-in belongs to the start of the song, and is not waited through again.
    const int64_t lead = time_held(catalogue_lead_ticks(&instance->program->compiled.catalogue));
    const int64_t counted = time_min(time_max(lead, keeps_past ? handover.from : 0), tick - first);
    handover.to = counted + (tick - first - counted) % handover.period;
    if (handover.same_base && handover.to < tick - first &&
        !renderer_keeps_phase(engine->current->renderer, &handover)) {
        handover.to += handover.period;
    }
    return tick - handover.to;
}

static void start(Engine *engine, ProgramInstance *instance, const SceneRequests *scenes)
{
    ProgramInstance *old = engine->current;
    loops_settle(engine);
    if (engine->instance_count == INSTANCE_LIMIT) {
        ProgramInstance *tail = oldest_tail(engine);
        swap_drop(engine, tail ? tail : instance_at(engine->instances.first));
    }
    if (engine->must_restart) {
        follow(engine, NULL);
    }
    const int64_t origin = origin_for(engine, instance);
    if (old) {
        swap_hand_over(engine, old, instance,
                       engine->must_restart ? HANDOVER_SEEK : HANDOVER_RELOAD,
                       timeline_tick(instances_timeline(engine, instance), engine->now) - origin);
        renderer_wind_down(old->renderer, instances_stamp(engine, old));
    }
    if (scenes) {
        scenes_apply(scenes, instance, 0);
    }
    loops_hand_over(engine, instance, instances_timeline(engine, instance), origin);
    knobs_apply(engine, instance, 0, false);
    instances_add(engine, instance, origin, 0);
    engine->current = instance;
    engine->must_restart = false;
    if (engine->state != TRANSPORT_STOPPED) {
        input_restate_held(engine, instance);
    }
    instances_end_inputs(engine, instance);
    // With no time passing, it would never ring out.
    if (old && engine->state == TRANSPORT_STOPPED && !renderer_lingers(old->renderer)) {
        swap_drop(engine, old);
    }
}

void swap_take_over(Engine *engine, const SceneRequests *scenes)
{
    ProgramInstance *next =
        engine->shared.offer ? atomic_exchange(&engine->shared.offer, NULL) : NULL;
    if (engine->must_restart) {
        pause_forget_song(engine);
    } else if (next) {
        pause_end(engine);
    }
    if (next) {
        replace_spare(engine, next->spare);
    } else if (engine->must_restart && engine->spare) {
        next = engine->spare;
        if (next->playing) {
            swap_drop(engine, next);
        }
        engine->spare = engine->current;
    }
    if (next) {
        start(engine, next, scenes);
        pause_keep_loops(engine);
    }
}

void swap_silence(Engine *engine, bool for_good)
{
    for (ProgramInstance *tail = NULL; (tail = oldest_tail(engine));) {
        swap_drop(engine, tail);
    }
    swap_drop_older(engine, !for_good);
    for (size_t input = 0; input < engine->options.inputs; input++) {
        input_let_go(engine, input);
    }
    FOR_EACH_INSTANCE (engine, instance) {
        (for_good ? renderer_panic : renderer_hush)(instance->renderer,
                                                    instances_stamp(engine, instance));
    }
    instances_play(engine, engine->now);
}
