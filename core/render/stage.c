// One instance of a stage, step by step.
#include "core/render/stage_run.h"

#include "core/render/renderer.h"

enum { STEPS_A_FILL = 64 };

static bool feed(void *context, const MidiEvent *events, size_t count)
{
    const StageRun *run = context;
    run->scheduler.pools->work->done += WORK_PLUGIN * count;
    for (const MidiEvent *event = events; event < events + count; event++) {
        if (event->port == run->pool->knob_port) {
            plugin_run_knob(run->plugin, event);
        } else {
            plugin_run_feed(run->plugin, event);
        }
    }
    return true;
}

static void record(void *context, const MidiEvent *event)
{
    StageRun *run = context;
    const bool known =
        event->port < run->scheduler.mixer->options.ports && event->port != run->pool->knob_port;
    run->recorded = time_max(event->time - run->pool->source->plan->start, run->recorded);
    const MidiEvent copy = {run->recorded, event->bytes, event->size,
                            .word = known ? event->word : event->word & ~WORD_PORT};
    run->scheduler.pools->work->done += WORK_PLUGIN;
    recorder_add(run->recorder, &copy);
    tape_wake(&run->recorder->tape, copy.time);
}

static void louder(void *context, const MidiEvent *event)
{
    const StageRun *run = context;
    const Chunk *chunk = run->recorder->tape.last;
    for (Record *on = chunk->end; on-- > chunk->begin && on->time == run->recorded;) {
        if (on->kind == RECORD_NOTE && on->status == event->status && on->data1 == event->data1 &&
            on->port == event->port && on->bus == event->bus) {
            on->data2 = event->data2;
            return;
        }
    }
}

bool run_init(StageRun *run, StagePool *pool)
{
    const StageOptions *options = &pool->options;
    const StagePlan *plan = pool->source->plan;
    Pools *pools = options->pools;
    const MixerOptions mixing = {.ports = plan->list.output_count,
                                 .buses = options->buses,
                                 .no_route_cache = pools->no_short_cut,
                                 .holds = &pools->holds,
                                 .grips = &pools->grips,
                                 .losses = &pools->losses,
                                 .work = pools->work,
                                 .sink = {feed, run}};
    Mixer *mixer = mixer_new(options->arena, &mixing);
    run->pool = pool;
    run->recorder = recorder_new(options->arena, &pools->history, &pools->open_notes,
                                 &pools->losses, pools->work);
    run->latency = pool->source->live ? 0 : plan->stage->latency;
    run->plugin =
        plugin_run_new(plan->stage, options->tempo, pool->source->live ? PLUGIN_LIVE : PLUGIN_AHEAD,
                       (PluginSink){record, louder, run});
    if (!mixer || !run->recorder || !run->plugin) {
        return false;
    }
    if (plan->list.count > 0) {
        const Command *first = plan->list.commands;
        run->home.track =
            (uint16_t)(first->source->first_track + (first->track > 0 ? first->track : 0));
    }
    run->recorder->copies = true;
    scheduler_init(&run->scheduler, pools, pool->commands, plan->list.count, mixer,
                   FINE_RESOLUTION);
    list_append(&pool->idle, &run->in_pool);
    return true;
}

int64_t run_deadline(const StageRun *run)
{
    Work *work = run->scheduler.pools->work;
    work->done += WORK_RECORD;
    if (run->recorder->tape.known == TICK_ENDLESS || work_is_spent(work)) {
        return TIME_FAR;
    }
    const int64_t plugin = time_min(plugin_run_deadline(run->plugin), TIME_FAR);
    if (run->flushed) {
        return plugin;
    }
    const int64_t flush = time_max(run->pool->source->plan->dur, run->scheduler.now);
    return time_min(time_min(plugin, scheduler_deadline(&run->scheduler)),
                    run->scheduler.busy ? TIME_FAR : flush);
}

PluginTempo tempo_changed(PluginTempo tempo, bool counts_beats, double seconds_a_beat)
{
    if (counts_beats) {
        tempo.second = time_max((int64_t)((double)tempo.beat / seconds_a_beat + 0.5), 1);
        return tempo;
    }
    const double beat = (double)tempo.second * seconds_a_beat;
    tempo.bar = time_max((int64_t)(beat * (double)tempo.bar / (double)tempo.beat + 0.5), 1);
    tempo.beat = time_max((int64_t)(beat + 0.5), 1);
    return tempo;
}

// A plugin hears the tempo that the input file has at its place in the piece.
static void follow_tempo(StageRun *run, int64_t time)
{
    const StageOptions *options = &run->pool->options;
    const Source *input = options->catalogue->input_count > 0 ? options->catalogue->inputs : NULL;
    if (!input || !input->file || !input->keeps_tempo ||
        input->file->changes[TYPE_TEMPO].count < 2) {
        return;
    }
    const double tick =
        ((double)time + (double)run->origin) / FINE_TICKS / ratio_double(input->tick);
    SmfChange change;
    if (tick < 0 || tick > 0x1p62 ||
        !source_change_at(input, TYPE_TEMPO, (int64_t)(tick + 0.5), &change) ||
        change.value == run->tempo) {
        return;
    }
    run->tempo = change.value;
    plugin_run_tempo(run->plugin, time,
                     tempo_changed(options->tempo, options->counts_beats, change.value / 1e6));
}

static void step(StageRun *run, int64_t time)
{
    const StagePlan *plan = run->pool->source->plan;
    if (!run->flushed) {
        follow_tempo(run, time);
        scheduler_advance(&run->scheduler, time);
        run->scheduler.now = time_max(run->scheduler.now, time);
        mixer_flush(run->scheduler.mixer);
    }
    plugin_run_advance(run->plugin, time);
    if (!run->flushed && run->scheduler.busy == 0 && time >= plan->dur) {
        run->flushed = true;
        scheduler_clear(&run->scheduler);
        plugin_run_flush(run->plugin, time);
        plugin_run_count_late(run->plugin,
                              time_held((Wide)plan->start + run->pool->source->length));
    }
    if (run->flushed && plugin_run_deadline(run->plugin) == TUILE_NEVER) {
        run->recorded = time_max(time - run->latency - plan->start, run->recorded);
        recorder_end(run->recorder, run->recorded);
        tape_wake(&run->recorder->tape, run->recorded);
    }
}

static void fill(void *context)
{
    StageRun *run = context;
    Tape *tape = &run->recorder->tape;
    int64_t next = run_deadline(run);
    for (int i = 0; i < STEPS_A_FILL && next < TIME_FAR; i++) {
        step(run, next);
        next = run_deadline(run);
    }
    if (next < TIME_FAR) {
        tape->known = time_max(next - run->latency - run->pool->source->plan->start, 0);
    } else if (tape->known != TICK_ENDLESS) {
        recorder_end(run->recorder, run->recorded);
    }
}

static int64_t deadline_in(const Scheduler *scheduler, const StageRun *run, int64_t *own)
{
    *own = run_deadline(run);
    return *own == TIME_FAR
               ? TIME_FAR
               : time_map_at(&scheduler->fine, time_max(*own + run->scheduler.lag, 0)) -
                     scheduler->lag;
}

int64_t stages_deadline(const Scheduler *scheduler)
{
    int64_t earliest = TIME_FAR;
    int64_t own = 0;
    for (const Link *link = scheduler->stages.first; link; link = link->next) {
        earliest = time_min(earliest,
                            deadline_in(scheduler, OWNER_OF(link, StageRun, in_scheduler), &own));
    }
    return earliest;
}

void stages_advance(Scheduler *scheduler)
{
    int64_t own = 0;
    for (Link *link = scheduler->stages.first; link; link = link->next) {
        StageRun *run = OWNER_OF(link, StageRun, in_scheduler);
        while (deadline_in(scheduler, run, &own) <= scheduler->now) {
            step(run, own);
        }
    }
}

void run_start(StageRun *run, Scheduler *parent, const Passes *passes)
{
    StagePool *pool = run->pool;
    const StagePlan *plan = pool->source->plan;
    Tape *tape = &run->recorder->tape;
    Wide origin = 0;
    for (int i = 0; passes && i < REPEAT_DEPTH_LIMIT; i++) {
        origin = time_held(origin + (Wide)passes->of[i] * plan->hops[i]);
    }
    // With no live window to go by, it keeps to the time of the piece.
    const int64_t in_time = (int64_t)(origin + catalogue_lead_ticks(pool->options.catalogue));
    int64_t lag = -TIME_FAR;
    for (const BoundCommand *bound = pool->commands; bound < pool->commands + plan->list.count;
         bound++) {
        const bool keeps_time = bound->command->cued || !bound->supply.tape;
        lag = time_max(time_max(lag, bound_lag(bound, passes)), keeps_time ? in_time : -TIME_FAR);
    }
    run->scheduler.pools->work->done += WORK_INSTANCE;
    list_remove(&pool->idle, &run->in_pool);
    list_append(&pool->working, &run->in_pool);
    run->parent = pool->source->live ? parent : NULL;
    run->origin = (int64_t)origin;
    run->recorded = 0;
    run->flushed = false;
    run->scheduler.lag = !run->parent ? 0 : lag == -TIME_FAR ? in_time : lag;
    tape->lag = run->scheduler.lag + plan->start;
    tape->fill = run->parent ? NULL : fill;
    tape->context = run;
    if (run->parent) {
        list_append(&parent->stages, &run->in_scheduler);
    }
    plugin_run_reset(run->plugin, run->origin, &run->home);
    scheduler_start(&run->scheduler, passes, plan->start, false);
}
