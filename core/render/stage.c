// One instance of a stage, step by step.
#include "core/render/stage_run.h"

#include "core/render/renderer.h"

#include <math.h>

enum { SERIALS_A_RUN = 1 << 16 };

// A stage that is read as a file is takes its input in stretches this long.
#define STRETCH (4 * FINE_TICKS)

static inline void record_note(Recorder *recorder, int64_t time, Word word, const ChainEvent *taken)
{
    if (taken->event.type == TUILE_NOTE_ON) {
        recorder_begin(recorder, time, word, taken->event.note, taken->family);
        return;
    }
    OpenNote *open = recorder_open_note(recorder, taken->event.note);
    if (open && taken->event.type == TUILE_NOTE_OFF) {
        recorder_follow(recorder, open, TYPE_NOTE, time, word & WORD_DEED);
    } else if (open) {
        recorder_follow(recorder, open, TYPE_KEY_PRESSURE, time, word & WORD_DEED);
    }
}

// Writes what the chain has made onto the tape.
static void record(StageRun *run)
{
    Chain *chain = run->chain;
    Recorder *recorder = run->recorder;
    const StagePlan *plan = run->pool->source->plan;
    const size_t ports = plan->list.output_count - (run->pool->knob_port < PORT_LIMIT);
    for (const ChainEvent *taken = NULL; (taken = chain_take(chain));) {
        const int64_t time = run->recorded =
            time_max(taken->event.time - plan->start, run->recorded);
        Word word = chain_word(taken);
        word &= word_port(word) < ports ? ~(Word)0 : ~WORD_PORT;
        if (__builtin_expect(taken->event.note != 0, true)) {
            record_note(recorder, time, word, taken);
        } else if (taken->kind <= CHAIN_ROUND) {
            const MidiEvent message = {time, taken->event.bytes, taken->event.size, .word = word};
            recorder_add_message(recorder, &message, taken->family);
        }
        chain_discard(chain, taken);
        recorder->work->done += WORK_PLUGIN;
        if (recorder->tape.waiting.first) {
            tape_wake(&recorder->tape, time);
        }
    }
}

StageRun *run_new(Stages *stages, size_t ports)
{
    Pools *pools = stages->pools;
    StageRun *run = ARENA_NEW(&stages->arena, StageRun, 1);
    const MixerOptions mixing = {.ports = ports,
                                 .buses = stages->buses,
                                 .live = pools->live,
                                 .of_stage = true,
                                 .steps = FINE_TICKS,
                                 .repeats = pools->repeats,
                                 .no_route_cache = pools->no_short_cut,
                                 .table = &pools->notes,
                                 .holds = &pools->holds,
                                 .seats = &pools->seats,
                                 .losses = &pools->losses,
                                 .work = pools->work};
    Mixer *mixer = run ? mixer_new(&stages->arena, &mixing) : NULL;
    Recorder *recorder = mixer ? recorder_new(&stages->arena, &pools->history, &pools->notes,
                                              &pools->open_notes, pools->work)
                               : NULL;
    if (!recorder) {
        return NULL;
    }
    recorder->copies = true;
    run->recorder = recorder;
    scheduler_init(&run->scheduler, pools, NULL, 0, mixer, FINE_RESOLUTION);
    return run;
}

int64_t run_deadline(const StageRun *run)
{
    Work *work = run->scheduler.pools->work;
    work->done += WORK_LOOK;
    if (run->recorder->tape.known == TICK_ENDLESS || work_is_spent(work)) {
        return TIME_FAR;
    }
    const int64_t chain = time_min(chain_deadline(run->chain), TIME_FAR);
    if (run->flushed) {
        return chain;
    }
    const int64_t flush = time_max(run->pool->source->plan->dur, run->scheduler.now);
    return time_min(time_min(chain, scheduler_deadline(&run->scheduler)),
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

// A transform hears the tempo that the input file has at its place in the piece.
static void follow_tempo(StageRun *run, int64_t time)
{
    const Stages *stages = run->pool->stages;
    const Source *input = stages->catalogue->input_count > 0 ? stages->catalogue->inputs : NULL;
    run->tempo_until = TIME_FAR;
    if (!input || !input->file || !input->keeps_tempo ||
        input->file->changes[TYPE_TEMPO].count < 2) {
        return;
    }
    const double size = FINE_TICKS * ratio_double(input->tick);
    const double origin = (double)run->scheduler.origin;
    const int64_t tick =
        (int64_t)fmax(fmin(floor(((double)time + origin) / size + 0.5), 0x1p62), -1);
    const double next =
        ((double)source_change_after(input, TYPE_TEMPO, tick) - 0.5) * size - origin;
    run->tempo_until = time_max((int64_t)fmin(ceil(next), 0x1p62), time + 1);
    SmfChange change;
    if (source_change_at(input, TYPE_TEMPO, tick, &change) && change.value != run->tempo) {
        run->tempo = change.value;
        chain_set_tempo(run->chain, time,
                        tempo_changed(stages->tempo, stages->counts_beats, change.value / 1e6));
    }
}

// Does what is due from `time`, which is its deadline, up to and at `until`.
static void step(StageRun *run, int64_t time, int64_t until)
{
    const StagePlan *plan = run->pool->source->plan;
    Scheduler *scheduler = &run->scheduler;
    if (!run->flushed) {
        if (time >= run->tempo_until) {
            follow_tempo(run, time);
        }
        until = time_min(until, run->tempo_until - 1);
        scheduler_advance(scheduler, until);
        run->flushed = scheduler->busy == 0 && until >= plan->dur;
        if (run->flushed) {
            const int64_t end = time_max(time_max(scheduler->now, time), plan->dur);
            scheduler_clear(scheduler);
            chain_flush(run->chain, end, plan->dur);
        }
        scheduler->now = time_max(scheduler->now, until);
    }
    chain_advance(run->chain, until);
    record(run);
    int64_t end = 0;
    if (run->flushed && chain_has_ended(run->chain, &end)) {
        run->recorded = time_max(time_max(end, plan->dur) - plan->start, run->recorded);
        recorder_end(run->recorder, run->recorded);
        tape_wake(&run->recorder->tape, run->recorded);
    }
}

static void fill(void *context)
{
    StageRun *run = context;
    Tape *tape = &run->recorder->tape;
    int64_t next = run_deadline(run);
    if (next < TIME_FAR) {
        // Knobs go on for ever, and must not be read past the end of the rest.
        const bool has_knobs = run->pool->knob_port < PORT_LIMIT;
        step(run, next, has_knobs ? next : time_min(next + STRETCH, TIME_FAR - 1));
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
            step(run, own, own);
        }
    }
}

static bool is_last_pass(const StagePlan *plan, const Passes *passes)
{
    bool last = plan->follows != 0 && !plan->cued;
    for (int i = 0; last && i < REPEAT_DEPTH_LIMIT; i++) {
        last = !(plan->follows >> i & 1) || passes->of[i] >= plan->last_pass[i];
    }
    return last;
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
    const int64_t in_time = (int64_t)(origin + catalogue_lead_ticks(pool->stages->catalogue));
    int64_t lag = -TIME_FAR;
    for (const BoundCommand *bound = pool->commands; bound < pool->commands + plan->list.count;
         bound++) {
        const bool keeps_time = bound->command->cued || !bound->supply.tape;
        lag = time_max(time_max(lag, bound_lag(bound, passes)), keeps_time ? in_time : -TIME_FAR);
    }
    Scheduler *scheduler = &run->scheduler;
    scheduler->pools->work->done += WORK_INSTANCE;
    list_append(&pool->working, &run->in_pool);
    run->parent = pool->source->live ? parent : NULL;
    run->latency = run->parent ? 0 : plan->latency;
    run->recorded = 0;
    run->tempo = 0;
    run->tempo_until = INT64_MIN;
    run->flushed = false;
    // Serials rise from pass to pass, as they would through one stream.
    run->recorder->serial = run->recorder->setup_serial = pool->stages->serial += SERIALS_A_RUN;
    scheduler->commands = pool->commands;
    scheduler->command_count = plan->list.count;
    scheduler->mixer->chain = run->chain;
    scheduler->mixer->knob_port = pool->knob_port;
    scheduler->origin = (int64_t)origin;
    scheduler->hands_over = is_last_pass(plan, passes) ? INT64_MAX : plan->dur - 1;
    scheduler->lag = !run->parent ? 0 : lag == -TIME_FAR ? in_time : lag;
    tape->lag = scheduler->lag + plan->start;
    tape->fill = run->parent ? NULL : fill;
    tape->context = run;
    if (run->parent) {
        list_append(&parent->stages, &run->in_scheduler);
    }
    chain_reset(run->chain, scheduler->origin, pool->home, pool->stages->tempo);
    scheduler_start(scheduler, passes, plan->start, false);
}

void run_stop(StageRun *run)
{
    chain_stop(run->chain);
    scheduler_clear(&run->scheduler);
    mixer_clear(run->scheduler.mixer);
    recorder_clear(run->recorder);
    if (run->parent) {
        list_remove(&run->parent->stages, &run->in_scheduler);
    }
    list_remove(&run->pool->working, &run->in_pool);
}
