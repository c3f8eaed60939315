#include "core/transform/chain.h"

#include "core/transform/knobs.h"

// From the input's side.
#define FOR_EACH_INSTANCE(instance, chain)                                                         \
    for (__typeof__ (&(chain)->instances[0])(instance) = (chain)->instances;                       \
         (instance) <= (chain)->last; (instance)++)

Chain *chain_new(Arena *arena, const ChainOptions *options, PluginTempo tempo)
{
    Chain *chain = arena_array(arena, 1, sizeof(Chain) + options->count * sizeof(Instance));
    for (size_t i = 0; chain && i < options->count; i++) {
        Instance *instance = &chain->instances[i];
        if (!instance_init(instance, arena, options->stages[i], &options->pools, options->mode,
                           tempo)) {
            chain_free(i > 0 ? chain : NULL);
            return NULL;
        }
        instance->counts = &options->counts[i];
        instance->latest = options->latest ? options->latest[i] : TUILE_NEVER;
        chain->last = instance;
    }
    return chain;
}

void chain_free(Chain *chain)
{
    if (chain) {
        FOR_EACH_INSTANCE (instance, chain) {
            instance_free(instance);
        }
    }
}

void chain_restart(Chain *chain, int64_t time)
{
    chain->until = NOT_STARTED;
    chain->last_id = 0;
    FOR_EACH_INSTANCE (instance, chain) {
        instance_restart(instance, time);
    }
}

void chain_reset(Chain *chain, int64_t origin, const int64_t *knob_origin, Word home,
                 PluginTempo tempo, int64_t time)
{
    FOR_EACH_INSTANCE (instance, chain) {
        instance->winds_down = false;
        instance->host.origin = origin;
        instance->origin = knob_origin ? *knob_origin : origin + instance->stage->knob_start;
        instance->host.route = route_of(home);
        instance_set_tempo(instance, tempo);
    }
    chain_restart(chain, time);
}

void chain_wind_down(Chain *chain)
{
    FOR_EACH_INSTANCE (instance, chain) {
        instance->winds_down = true;
    }
}

int64_t chain_share_slack(Chain *chain, int64_t slack)
{
    int64_t used = 0;
    FOR_EACH_INSTANCE (instance, chain) {
        if (instance->takes_slack) {
            const int64_t left = slack > used ? slack - used : 0;
            instance->host.lookahead = left < instance->latency ? left : instance->latency;
            instance->hasten = instance->latency - instance->host.lookahead;
            used += instance->host.lookahead;
        }
    }
    return used;
}

void chain_stop(Chain *chain)
{
    FOR_EACH_INSTANCE (instance, chain) {
        instance_stop(instance);
    }
}

static void feed(Chain *chain, ChainEvent event)
{
    Instance *first = chain->instances;
    event.event.time = event.event.time > first->reached ? event.event.time : first->reached;
    if (!first->flushed) {
        instance_take_other(first, &event);
    }
}

void chain_feed(Chain *chain, const MidiEvent *event, Cause cause)
{
    ChainEvent taken = {event_of_word(event->time, event->word, 0), .family = cause};
    if (!midi_has_channel(event->status)) {
        const bool played =
            event->status == MIDI_SYSEX && is_whole_sysex(event->bytes, event->size);
        taken.kind = played ? CHAIN_PLAYED : CHAIN_ROUND;
        taken.event.bytes = event->bytes;
        taken.event.size = event->size;
    } else if (event->status < MIDI_KEY_PRESSURE) {
        return; // An off that ends no note.
    }
    feed(chain, taken);
}

void chain_set_tempo(Chain *chain, int64_t time, PluginTempo tempo)
{
    feed(chain,
         (ChainEvent){{time, (const uint8_t *)&tempo, .size = sizeof tempo}, 0, CHAIN_TEMPO});
}

int64_t chain_lead(const Chain *chain)
{
    int64_t lead = 0;
    FOR_EACH_INSTANCE (instance, chain) {
        lead += stage_lead(instance->stage);
    }
    return lead;
}

bool chain_holds_for_pedal(const Chain *chain)
{
    bool kept = false;
    bool sounding = false;
    FOR_EACH_INSTANCE (instance, chain) {
        kept |= instance->pedals_in && !note_set_first(&instance->pedals);
        sounding |= note_set_first(&instance->notes) ||
                    (instance < chain->last && queue_first_time(&instance->queue) != TUILE_NEVER);
    }
    return kept && sounding;
}

// How far the output of an instance is behind its input.
static int64_t lag_of(const Instance *instance)
{
    return instance->latency - instance->hasten;
}

// When the one after `before` is to be flushed, or TUILE_NEVER while that is not known.
static int64_t flush_time(const Chain *chain, const Instance *before)
{
    return !before->flushed || before[1].flushed ? TUILE_NEVER
           : before->end > chain->dur            ? before->end
                                                 : chain->dur;
}

static int64_t earlier(int64_t deadline, int64_t time, int64_t lag)
{
    return time != TUILE_NEVER && time + lag < deadline ? time + lag : deadline;
}

int64_t chain_deadline(const Chain *chain)
{
    int64_t deadline = TUILE_NEVER;
    int64_t lag = 0;
    FOR_EACH_INSTANCE (instance, chain) {
        deadline = earlier(deadline, instance->alarm, lag);
        if (stage_follows_turns(instance->stage) && !instance->flushed) {
            deadline = earlier(deadline, knobs_next_turn(instance), lag);
        }
        lag += lag_of(instance);
        deadline = earlier(deadline, queue_first_time(&instance->queue), lag);
        if (instance->flushed && instance < chain->last) {
            deadline = earlier(deadline, flush_time(chain, instance), lag);
        }
    }
    return deadline;
}

// Hands an instance the output of the one before it, up to and at `time`.
static void pass_on(const Chain *chain, Instance *instance, int64_t time)
{
    Queue *queue = &instance[-1].queue;
    const size_t room = queue->room;
    for (const ChainEvent *event = NULL; (event = queue_take(queue, time));) {
        instance_take(instance, event);
        queue_free_bytes(queue, event);
    }
    instance->pools.work->done += WORK_LOOK * (queue->room - room);
    if (flush_time(chain, instance - 1) <= time) {
        instance_flush(instance, flush_time(chain, instance - 1));
    }
}

void chain_advance(Chain *chain, int64_t time)
{
    FOR_EACH_INSTANCE (instance, chain) {
        if (instance > chain->instances) {
            pass_on(chain, instance, time);
        }
        if (!instance->flushed && time >= instance->reached) {
            if (instance->alarm <= time) {
                instance_ring(instance, time);
            }
            instance->host.now = instance->reached = time;
            if (stage_follows_turns(instance->stage)) {
                knobs_turn(instance, true);
            }
            if (instance_has_lyrics(instance)) {
                instance_end_lyrics(instance);
            }
        }
        time -= lag_of(instance);
    }
    chain->until = time;
}

void chain_flush(Chain *chain, int64_t time, int64_t dur)
{
    chain->dur = dur;
    if (!chain->instances->flushed) {
        instance_flush(chain->instances, time);
    }
}

bool chain_has_ended(const Chain *chain, int64_t *end)
{
    *end = chain->last->end;
    return chain->last->flushed && queue_first_time(&chain->last->queue) == TUILE_NEVER;
}
