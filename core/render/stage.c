// One instance of a stage, step by step.
#include "core/render/stage_run.h"

#include "core/render/renderer.h"
#include "core/transform/cursor.h"

#include <math.h>

enum { SERIALS_A_RUN = 1 << 16, RUNS_COMPARED = 64 };

// A stage that is read as a file is takes its input in stretches this long.
#define STRETCH (4 * FINE_TICKS)

// Writes what the chain has made onto the tape.
static void record(StageRun *run)
{
    Tape *tape = &run->output.recorder->tape;
    const ChainEvent *taken = NULL;
    for (size_t count = 0; (count = chain_take(run->chain, &taken));) {
        if (run->diversion.take) {
            run->diversion.take(run->diversion.context, taken, count);
        } else {
            const int64_t first =
                time_max(taken->event.time - run->output.start, run->output.recorded);
            stage_output_add(&run->output, taken, count);
            tape_wake(tape, first);
        }
        chain_discard(run->chain, taken, count);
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
    run->output.recorder = recorder;
    scheduler_init(&run->scheduler, pools, NULL, 0, mixer, FINE_RESOLUTION);
    return run;
}

// A cursor goes on playing what it has kept, as if its input had not ended.
static bool has_input(const StageRun *run)
{
    const Instance *first = run->chain->instances;
    const bool winds_down = run->parent && run->scheduler.pools->wind_down.has_begun;
    return run->scheduler.busy ||
           (stage_is_cursor(first->stage) && !winds_down && cursor_goes_on(first));
}

int64_t run_deadline(const StageRun *run)
{
    Work *work = run->scheduler.pools->work;
    work->done += WORK_LOOK;
    if (run->output.recorder->tape.known == TICK_ENDLESS || work_is_spent(work)) {
        return TIME_FAR;
    }
    // A loop that no voice is left to read would go round for ever.
    const bool loops = run->pool->looper && (!run->parent || run->parent->busy > 0);
    const int64_t chain =
        time_min(chain_deadline(run->chain), loops ? looper_deadline(run->pool->looper) : TIME_FAR);
    if (run->flushed) {
        return chain;
    }
    const int64_t flush = time_max(run->pool->source->plan->dur, run->scheduler.now);
    return time_min(time_min(chain, scheduler_deadline(&run->scheduler)),
                    has_input(run) ? TIME_FAR : flush);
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
        const PluginTempo tempo =
            tempo_changed(stages->tempo, stages->counts_beats, change.value / 1e6);
        chain_set_tempo(run->chain, time, tempo);
        if (run->pool->looper) {
            looper_set_tempo(run->pool->looper, tempo);
        }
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
        run->flushed = !has_input(run) && until >= plan->dur;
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
    Looper *looper = run->pool->looper;
    if (looper ? !looper_reach(looper, until) : run->flushed && chain_has_ended(run->chain, &end)) {
        if (looper) {
            run->flushed = true;
            scheduler_clear(scheduler);
            chain_stop(run->chain);
        }
        run->output.recorded =
            time_max(time_max(end, looper ? until : plan->dur) - plan->start, run->output.recorded);
        recorder_end(run->output.recorder, run->output.recorded);
        tape_wake(&run->output.recorder->tape, run->output.recorded);
    }
}

static void fill(void *context)
{
    StageRun *run = context;
    const StagePlan *plan = run->pool->source->plan;
    Tape *tape = &run->output.recorder->tape;
    // Live, a knob or a cue may yet change what lies ahead.
    const bool in_time = run->scheduler.pools->live && (plan->is_hurried || plan->in_scene);
    const bool stepwise = plan->follows_turns || run->pool->looper || in_time;
    int64_t next = run_deadline(run);
    if (next < TIME_FAR && !(in_time && next - run->latency - plan->start > tape->known)) {
        step(run, next, stepwise ? next : time_min(next + STRETCH, TIME_FAR - 1));
        next = run_deadline(run);
    }
    if (next < TIME_FAR) {
        tape->known = time_max(next - run->latency - plan->start, 0);
    } else if (tape->known != TICK_ENDLESS) {
        recorder_end(run->output.recorder, run->output.recorded);
    }
}

static int64_t deadline_in(const Scheduler *scheduler, const StageRun *run, int64_t *own)
{
    *own = run_deadline(run);
    return *own == TIME_FAR
               ? TIME_FAR
               : scheduler_time_at(scheduler, &scheduler->fine, *own + run->scheduler.lag);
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

void run_catch_up(StageRun *run)
{
    for (int64_t own = 0; run->parent && deadline_in(run->parent, run, &own) <= run->parent->now;) {
        step(run, own, own);
    }
}

void stages_advance(Scheduler *scheduler)
{
    for (Link *link = scheduler->stages.first; link; link = link->next) {
        run_catch_up(OWNER_OF(link, StageRun, in_scheduler));
    }
}

bool stage_run_through(StageRun *run, int64_t until)
{
    Scheduler *scheduler = &run->scheduler;
    if (!scheduler->busy || agenda_first(&scheduler->agenda) || until >= run->tempo_until) {
        return false;
    }
    scheduler->now = time_max(scheduler->now, until);
    chain_advance(run->chain, until);
    record(run);
    return true;
}

static bool is_last_pass(const StagePlan *plan, const Passes *passes)
{
    bool last = plan->follows != 0 && !plan->cued && !plan->is_followed;
    for (int i = 0; last && i < REPEAT_DEPTH_LIMIT; i++) {
        last = !(plan->follows >> i & 1) || (passes ? passes->of[i] : 0) >= plan->last_pass[i];
    }
    return last;
}

// Serials rise from pass to pass, as they would through one stream. Two runs of one time have the
// same, so that their notes are merged where they meet.
static uint32_t first_serial(const StageRun *run)
{
    const Link *link = run->in_pool.previous;
    for (int i = 0; link && i < RUNS_COMPARED; link = link->previous, i++) {
        const StageRun *other = OWNER_OF(link, StageRun, in_pool);
        if (other->pass_time == run->pass_time) {
            return other->first_serial;
        }
    }
    return run->pool->stages->serial += SERIALS_A_RUN;
}

// Within an instant, a run must come before any that may read it.
static void join_scheduler(Scheduler *parent, StageRun *run)
{
    const int height = run->pool->source->plan->height;
    Link *before = parent->stages.last;
    while (before &&
           OWNER_OF(before, StageRun, in_scheduler)->pool->source->plan->height > height) {
        before = before->previous;
    }
    list_insert(&parent->stages, before, &run->in_scheduler);
}

void run_start(StageRun *run, Scheduler *parent, const Passes *passes)
{
    StagePool *pool = run->pool;
    const StagePlan *plan = pool->source->plan;
    Tape *tape = &run->output.recorder->tape;
    const int64_t beginning = run_beginning(pool, pass_origin(plan, passes));
    const int64_t origin = plan->restarts ? 0 : pass_origin(plan, passes);
    const int64_t pass_time = pass_place(plan, passes);
    const int64_t knob_origin = pass_time + plan->knob_start;
    Scheduler *scheduler = &run->scheduler;
    scheduler->pools->work->done += WORK_INSTANCE;
    list_append(&pool->working, &run->in_pool);
    run->parent = pool->source->live ? parent : NULL;
    run->latency = run->parent ? 0 : plan->latency;
    run->output = stage_output_of(plan, run->output.recorder);
    run->tempo = 0;
    run->tempo_until = INT64_MIN;
    run->flushed = false;
    run->pass_time = pass_time;
    run->first_serial = first_serial(run);
    run->output.recorder->serial = run->output.recorder->setup_serial = run->first_serial;
    scheduler->mutes_song = run->parent && parent->mutes_song;
    scheduler->commands = pool->commands;
    scheduler->command_count = plan->list.count;
    scheduler->mixer->chain = run->chain;
    scheduler->origin = origin;
    scheduler->hands_over = is_last_pass(plan, passes) ? INT64_MAX : plan->dur - 1;
    scheduler->lag = run->parent ? run_lag(pool, passes) : 0;
    const int64_t slack = plan->slack + pass_time - scheduler->lag;
    tape->lag =
        scheduler->lag + plan->start + (run->parent ? chain_share_slack(run->chain, slack) : 0);
    tape->fill = run->parent ? NULL : fill;
    tape->context = run;
    if (run->parent) {
        join_scheduler(parent, run);
        parent->thru = parent->pools->thru && scheduler->lag == 0 ? run : NULL;
    }
    chain_reset(run->chain, scheduler->origin, plan->has_input ? NULL : &knob_origin, pool->home,
                pool->stages->tempo, beginning);
    scheduler_start(scheduler, passes, beginning > 0 ? beginning : plan->start, beginning > 0);
    if (run->parent && scheduler->pools->wind_down.has_begun) {
        chain_wind_down(run->chain);
        scheduler_wind_down(scheduler);
    }
}

void run_stop(StageRun *run)
{
    chain_stop(run->chain);
    scheduler_clear(&run->scheduler);
    mixer_clear(run->scheduler.mixer);
    recorder_clear(run->output.recorder);
    if (run->parent) {
        list_remove(&run->parent->stages, &run->in_scheduler);
        run->parent->thru = NULL;
    }
    list_remove(&run->pool->working, &run->in_pool);
}
