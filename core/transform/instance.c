// The life of an instance: its making, its alarm and its end.
#include "core/transform/instance.h"

#include "core/transform/cursor.h"
#include "core/transform/knobs.h"
#include "core/transform/own_clock.h"

#include <string.h>

// An alarm that finds the transform in a flood rings this much later.
#define ALARM_PAUSE (TUILE_TICKS / 100)

static const ChainEvent no_event;

void instance_wake_at(const TuileHost *host, int64_t time)
{
    Instance *instance = instance_of(host);
    const int64_t earliest = host->now + instance->ringing;
    if (!instance->flushed && instance->stage->transform->wake) {
        instance->alarm = time > earliest ? time : earliest;
    }
}

static uint32_t new_note(const TuileHost *host)
{
    return next_note_id(&instance_of(host)->last_id) + 1;
}

void instance_set_tempo(Instance *instance, PluginTempo tempo)
{
    TuileHost *host = &instance->host;
    instance->tempo = tempo;
    host->beat = tempo.beat;
    host->bar = tempo.bar;
    host->second = tempo.second;
    host->tempo = 60.0 * (double)tempo.second / (double)tempo.beat;
    // What a file has in beats is laid out at one tempo, unless it has a clock to follow.
    const Stage *stage = instance->stage;
    stage_set_lengths(stage, instance->args, (double)tempo.beat, (double)tempo.second,
                      instance->live ? LENGTHS_UNFIXED : LENGTHS_OF_SECONDS);
}

bool instance_init(Instance *instance, Arena *arena, const Stage *stage, const PluginPools *pools,
                   PluginMode mode, PluginTempo tempo)
{
    const TuileTransform *transform = stage->transform;
    const TuileTransform *calls = stage->clock ? &own_clock_transform : transform;
    TuileValue *args = ARENA_NEW(arena, TuileValue, transform->param_count);
    if (!args) {
        return false;
    }
    for (size_t i = 0; i < transform->param_count; i++) {
        args[i] = stage->args[i];
    }
    *instance = (Instance){
        .host = {.size = sizeof(TuileHost),
                 .args = args,
                 .emit = stage->clock ? own_clock_emit : instance_emit,
                 .wake_at = stage->clock ? own_clock_wake_at : instance_wake_at,
                 .new_note = new_note,
                 .extension = instance_extension,
                 .lookahead = mode == PLUGIN_LIVE ? 0
                              : stage->clock      ? stage->clock->latency
                                                  : stage->latency},
        .process = stage->knob_count > 0 ? knobs_process : calls->process,
        .alarm = TUILE_NEVER,
        .latency = stage->latency,
        .hasten = mode == PLUGIN_LIVE ? stage->latency : 0,
        .latest = TUILE_NEVER,
        .arriving = &no_event,
        .burst = pools->for_file ? PLUGIN_FILE_FACTOR * PLUGIN_BURST : PLUGIN_BURST,
        .pools = *pools,
        .queue = {.limit = pools->for_file ? SIZE_MAX : PLUGIN_QUEUE_LIMIT, .heap = pools->heap},
        .lyrics = {.limit = pools->for_file ? SIZE_MAX : PLUGIN_QUEUE_LIMIT, .heap = pools->heap},
        .stage = stage,
        .takes_slack = stage_takes_slack(stage),
        .calls = calls,
        .live = mode == PLUGIN_LIVE,
        .args = args,
        .flushed = true};
    instance_set_tempo(instance, tempo);
    note_set_init(&instance->notes, pools->table);
    note_set_init(&instance->pedals, pools->table);
    note_set_init(&instance->kept_notes, pools->table);
    note_set_init(&instance->kept_controls, pools->table);
    note_set_init(&instance->kept_pressures, pools->table);
    instance->state = transform->create ? transform->create(&instance->host)
                                        : arena_array(arena, transform->state_size, 1);
    return instance->state != NULL;
}

void instance_free(Instance *instance)
{
    const TuileTransform *transform = instance->stage->transform;
    if (transform->create && transform->destroy) {
        transform->destroy(instance->state);
    }
}

static void forget_all(const Instance *instance, const NoteSet *set)
{
    for (NoteEntry *note = NULL; (note = note_set_first(set));) {
        notes_remove(instance->pools.table, note);
        pool_return(instance->pools.notes, note);
    }
}

static void drop_all(Instance *instance, const NoteSet *set)
{
    for (NoteEntry *kept = NULL; (kept = note_set_first(set));) {
        kept_drop(instance, (Kept *)kept);
    }
}

void instance_stop(Instance *instance)
{
    drop_all(instance, &instance->kept_notes);
    drop_all(instance, &instance->kept_controls);
    drop_all(instance, &instance->kept_pressures);
    forget_all(instance, &instance->notes);
    forget_all(instance, &instance->pedals);
    queue_clear(&instance->queue);
    queue_clear(&instance->lyrics);
    instance->alarm = TUILE_NEVER;
    instance->flushed = true;
    // A state that the plugin made may name its blocks until it is reset or destroyed.
    if (!instance->stage->transform->create) {
        instance_free_blocks(instance);
    }
}

void instance_restart(Instance *instance, int64_t time)
{
    const TuileTransform *transform = instance->stage->transform;
    instance_stop(instance);
    instance_free_blocks(instance);
    instance->host.now = time;
    instance->reached = NOT_STARTED;
    instance->flushed = false;
    instance->arriving = &no_event;
    instance->last_id = instance->withheld = 0;
    instance->sung_at = instance->restored_at = NOT_STARTED;
    instance->credit = instance->burst;
    instance->refilled = 0;
    instance->pedals_in = 0;
    instance->turn = instance->made = 0;
    if (instance->stage->knob_count > 0) {
        knobs_turn(instance, false);
    }
    if (!transform->create) {
        memset(instance->state, 0, transform->state_size);
    }
    if (instance->calls->reset) {
        instance->calls->reset(instance->state, &instance->host);
    }
}

static void wake(Instance *instance)
{
    const uint32_t last_id = instance->last_id;
    instance->ringing = true;
    if (instance->stage->knob_count > 0) {
        knobs_turn(instance, true);
    }
    instance->calls->wake(instance->state, &instance->host);
    instance->ringing = false;
    instance->made += instance->last_id != last_id;
}

void instance_ring(Instance *instance, int64_t time)
{
    Work *work = instance->pools.work;
    instance->arriving = &no_event;
    while (instance->alarm <= time && instance->alarm != TUILE_NEVER) {
        instance->host.now = instance->reached = instance->alarm;
        instance->alarm = TUILE_NEVER;
        work->done += WORK_PLUGIN;
        if (work_is_spent(work)) {
            return;
        }
        if (instance_spend(instance)) {
            wake(instance);
        } else if (!instance->pools.for_file) {
            instance->alarm = instance->reached + ALARM_PAUSE;
        }
    }
}

// Until its first input, it stays at the time of its reset.
static void reach_for_change(Instance *instance, int64_t time)
{
    if (instance->reached != NOT_STARTED) {
        instance_reach(instance, time);
    }
    instance->arriving = &no_event;
}

void instance_tell_change(Instance *instance)
{
    if (instance->calls->change) {
        instance->calls->change(instance->state, &instance->host);
    }
}

static void change_tempo(Instance *instance, const TuileEvent *event)
{
    PluginTempo tempo;
    memcpy(&tempo, event->bytes, sizeof tempo);
    reach_for_change(instance, event->time);
    instance_set_tempo(instance, tempo);
    instance_tell_change(instance);
}

static void follow_pedal(Instance *instance, const TuileEvent *event)
{
    // No pedal is controller 65, which leaves a bit for the hold pedal.
    const int pedal = event->data1 == CC_HOLD ? 1 : event->data1 - CC_SUSTAIN;
    const uint64_t bit = (uint64_t)1 << (4 * event->channel + pedal);
    instance->pedals_in = event->data2 ? instance->pedals_in | bit : instance->pedals_in & ~bit;
}

void instance_take_other(Instance *instance, const ChainEvent *event)
{
    if (event->kind == CHAIN_PLAYED) {
        if (event->event.type == TUILE_CONTROL && midi_is_pedal(event->event.data1)) {
            follow_pedal(instance, &event->event);
        }
        instance->withheld++;
        instance->restored_at =
            event->family & CAUSE_RESTORED ? event->event.time : instance->restored_at;
        instance_process(instance, event);
        return;
    }
    if (event->event.type == (MIDI_META & 0xF0) && event->event.data1 == META_LYRIC) {
        instance_reach(instance, event->event.time);
        (stage_is_cursor(instance->stage) ? instance_process : instance_take_lyric)(instance,
                                                                                    event);
        return;
    }
    if (instance->stage->rule && event->kind == CHAIN_ROUND) {
        instance_process(instance, event);
        return;
    }
    if (event->kind == CHAIN_TEMPO) {
        change_tempo(instance, &event->event);
    } else {
        instance_reach(instance, event->event.time);
    }
    instance_pass_round(instance, event);
}

void instance_flush(Instance *instance, int64_t time)
{
    time = time > instance->reached ? time : instance->reached;
    instance_ring(instance, time);
    instance->host.now = instance->reached = time;
    instance->flushed = true;
    instance->alarm = TUILE_NEVER;
    instance->arriving = &no_event;
    instance_end_lyrics(instance);
    if (instance->calls->flush) {
        instance->calls->flush(instance->state, &instance->host);
    }
    instance_end_forgotten(instance);
}
