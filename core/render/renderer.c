#include "core/looper/looper.h"
#include "core/render/overtime.h"
#include "core/render/state.h"

#include <math.h>

void renderer_reset(Renderer *renderer)
{
    const Catalogue *catalogue = &renderer->compiled->catalogue;
    Scheduler *scheduler = &renderer->scheduler;
    scheduler->mixer->refused = true;
    scheduler_clear(scheduler);
    mixer_clear(scheduler->mixer);
    // A stage gives back what it has borrowed from those before it.
    for (size_t i = catalogue->source_count; i-- > 0;) {
        if (renderer->feeds[i].stages) {
            stage_pool_reset(renderer->feeds[i].stages);
        }
    }
    for (Feed *feed = renderer->feeds; feed < renderer->feeds + catalogue->source_count; feed++) {
        if (feed->recorder) {
            recorder_clear(feed->recorder);
        }
        if (feed->merge) {
            smf_merge_rewind(feed->merge);
        }
    }
    if (renderer->cues) {
        cues_reset(renderer->cues);
    }
    if (renderer->pools.knobs) {
        knob_values_reset(renderer->pools.knobs);
    }
    renderer->inputs_open = 0;
    for (size_t i = 0; i < catalogue->input_count; i++) {
        renderer->inputs[i].open_tick = NO_TICK;
        renderer->inputs[i].ended = false;
        renderer->inputs_open += catalogue->inputs[i].live;
    }
    scheduler->now = 0;
    renderer->started = scheduler->mutes_song = false;
    renderer->pools.wind_down = (WindDown){0};
    renderer->pools.history.starved = false;
}

// Why it has been given up, if it has.
static void count_failures(Renderer *renderer)
{
    uint64_t *counts = renderer->pools.losses.counts;
    counts[LOST_THE_REST] = work_is_spent(renderer->pools.work);
    counts[LOST_TO_MEMORY] |= renderer->arena.failures > 0;
}

void renderer_mute_song(Renderer *renderer)
{
    renderer->scheduler.mutes_song = true;
}

void renderer_start(Renderer *renderer, int64_t now, bool skips)
{
    renderer_start_within(renderer, NULL, now, skips);
}

void renderer_start_within(Renderer *renderer, const Passes *outside, int64_t now, bool skips)
{
    Scheduler *scheduler = renderer->stages.root = &renderer->scheduler;
    const double from = (double)now * FINE_TICKS / ratio_double(renderer->resolution.steps);
    stages_run_up(&renderer->stages, &renderer->compiled->list,
                  skips && !outside && renderer->limits.passes_renew ? from : -INFINITY);
    FOR_EACH_STAGE (renderer) {
        if (!feed->source->plan->follows) {
            stage_pool_start(feed->stages, scheduler);
        }
    }
    scheduler_start(scheduler, outside, now, skips);
    FOR_EACH_STAGE (renderer) {
        stage_pool_start_looper(feed->stages, renderer->cues, renderer_fine_now(renderer));
    }
    renderer->started = true;
    for (MidiType type = TYPE_TEMPO; type <= TYPE_KEY; type++) {
        const Opening *opening = &renderer->compiled->list.openings[type];
        if (opening->command) {
            mixer_conduct(scheduler->mixer, opening->command, type, opening->change);
        }
    }
    count_failures(renderer);
}

bool renderer_has_more(Renderer *renderer, int repeat, const Passes *outside,
                       const Range passes[REPEAT_DEPTH_LIMIT])
{
    const Scheduler *scheduler = &renderer->scheduler;
    return overtime_any_has_more(&renderer->pools, scheduler->commands, scheduler->command_count,
                                 repeat, outside, passes);
}

// When a long press will be long enough, or TIME_FAR.
static int64_t long_press_due(const Renderer *renderer)
{
    const int64_t due =
        renderer->cues && renderer->inputs_open > 0 ? cues_due(renderer->cues) : TIME_FAR;
    return due < TIME_FAR ? time_map_at(&renderer->scheduler.fine, time_max(due, 0)) : TIME_FAR;
}

// Like a cue that arrives, each acts before anything else of its instant.
static __attribute__((noinline)) void run_long_presses(Renderer *renderer, int64_t until)
{
    Scheduler *scheduler = &renderer->scheduler;
    for (int64_t due = 0; (due = long_press_due(renderer)) <= until && due < TIME_FAR &&
                          !work_is_spent(renderer->pools.work);) {
        if (due > scheduler->now) {
            scheduler_advance(scheduler, due - 1);
            scheduler->now = due;
            mixer_move(scheduler->mixer, due);
        }
        cues_reach(renderer->cues, cues_due(renderer->cues));
    }
}

static inline void run_until(Renderer *renderer, int64_t until)
{
    if (renderer->limits.passes_renew) {
        renderer->pools.passes_left = renderer->limits.passes;
    }
    if (renderer->cues) {
        run_long_presses(renderer, until);
    }
    if (renderer->knobs_have_timers) {
        knob_values_reach(renderer->pools.knobs, knobs_time(renderer, until));
    }
    scheduler_advance(&renderer->scheduler, until);
}

static inline void move_to(Renderer *renderer, int64_t now)
{
    Scheduler *scheduler = &renderer->scheduler;
    if (now > scheduler->now) {
        run_until(renderer, now - 1);
        scheduler->now = now;
        mixer_move(scheduler->mixer, now);
    }
}

void renderer_move_to(Renderer *renderer, int64_t now)
{
    move_to(renderer, now);
}

static void pass_clock(Renderer *renderer, const MidiEvent *event)
{
    const CommandList *list = &renderer->compiled->list;
    MidiEvent copy = *event;
    copy.track += renderer->compiled->catalogue.inputs[event->port].first_track;
    // It must not overtake what came before it.
    run_until(renderer, renderer->scheduler.now);
    for (copy.port = 0; copy.port < list->output_count && !renderer->pools.wind_down.has_begun;
         copy.port++) {
        if (list_system_outputs(list, event) >> copy.port & 1) {
            mixer_send(renderer->scheduler.mixer, &copy);
        }
    }
    mixer_flush(renderer->scheduler.mixer);
}

static void end_input(Renderer *renderer, Input *input, int64_t tick)
{
    if (input->ended) {
        return;
    }
    input->ended = true;
    input->open_tick = NO_TICK;
    if (input->recorder) {
        recorder_end(input->recorder, tick);
        tape_wake(&input->recorder->tape, tick);
    }
    if (--renderer->inputs_open == 0 && renderer->cues && !renderer_lingers(renderer)) {
        cues_end(renderer->cues, renderer->stops_cues);
    }
}

void renderer_end_if_idle(Renderer *renderer, Input *input, int64_t tick)
{
    if (!input->recorder || recorder_is_idle(input->recorder)) {
        end_input(renderer, input, tick);
    }
}

static inline void record(const Input *input, const MidiEvent *event)
{
    Tape *tape = &input->recorder->tape;
    recorder_add(input->recorder, event);
    if (tape->waiting.first && input->thru) {
        voice_catch_up(OWNER_OF(tape->waiting.first, Voice, waiting));
    } else if (tape->waiting.first) {
        tape_wake(tape, event->time);
    }
}

// The one voice plays it within this call, so the tape need not have bytes of its own.
static void pass_sysex(Renderer *renderer, const Input *input, const MidiEvent *event)
{
    Recorder *recorder = input->recorder;
    run_until(renderer,
              renderer->scheduler.now); // At its first instant, the voice has yet to open.
    recorder->copies = !recorder->tape.waiting.first || event->size > MIDI_SYSEX_LIMIT;
    record(input, event);
    recorder->copies = true;
}

void renderer_overhear(Renderer *renderer, const MidiEvent *event)
{
    const Input *input = &renderer->inputs[event->port];
    if (input->ended || renderer->pools.wind_down.has_begun ||
        !(renderer->compiled->catalogue.heard_system & message_type(event))) {
        return;
    }
    move_to(renderer, time_map_at(&input->arrival, event->time));
    if (renderer->pools.knobs) {
        knobs_hear(renderer, event);
    }
    if (input->recorder) {
        record(input, event);
    }
}

static __attribute__((noinline)) void take_in(Renderer *renderer, Input *input,
                                              const MidiEvent *event)
{
    if (input->ended && !(renderer->pools.knobs && renderer_lingers(renderer))) {
        return;
    }
    move_to(renderer, time_map_at(&input->arrival, event->time));
    if (event->status > MIDI_SYSEX && midi_type(event) == TYPE_CLOCK) {
        pass_clock(renderer, event);
        renderer_overhear(renderer, event);
        return;
    }
    if (renderer->pools.knobs) {
        knobs_hear(renderer, event);
    }
    if (input->ended || (renderer->cues && cues_hear(renderer->cues, event->port, event,
                                                     time_map_at(&input->fine, event->time)))) {
        return;
    }
    if (input->recorder && !renderer->pools.wind_down.has_begun) {
        input->open_tick = renderer->cues || renderer->pools.knobs ? NO_TICK : event->time;
        if (renderer->passes_sysex && event->status == MIDI_SYSEX) {
            pass_sysex(renderer, input, event);
        } else {
            record(input, event);
        }
    } else if (input->recorder) {
        if (recorder_awaits(input->recorder, event)) {
            record(input, event);
        }
        renderer_end_if_idle(renderer, input, event->time);
    }
}

void renderer_push(Renderer *renderer, const MidiEvent *event)
{
    Input *input = &renderer->inputs[event->port];
    if (work_is_spent(renderer->pools.work)) {
        return;
    }
    if (event->time == input->open_tick && event->status < MIDI_SYSEX) {
        record(input, event);
    } else {
        take_in(renderer, input, event);
    }
}

void renderer_restate(Renderer *renderer, const MidiEvent *event)
{
    Input *input = &renderer->inputs[event->port];
    if (!input->ended && input->recorder && !renderer_is_cue(renderer, event)) {
        move_to(renderer, time_map_at(&input->arrival, event->time));
        record(input, event);
    }
}

bool renderer_is_cue(const Renderer *renderer, const MidiEvent *event)
{
    return renderer->cues && cues_claim(renderer->cues, event->port, event);
}

void renderer_lose_input(Renderer *renderer, size_t index, int64_t tick)
{
    Input *input = &renderer->inputs[index];
    if (renderer->pools.knobs) {
        knobs_lose_input(renderer, index, tick);
    }
    if (input->ended) {
        return;
    }
    move_to(renderer, time_map_at(&input->arrival, tick));
    if (renderer->cues) {
        cues_lose_input(renderer->cues, index, time_map_at(&input->fine, tick));
    }
    if (input->recorder) {
        recorder_let_go(input->recorder, tick);
        tape_wake(&input->recorder->tape, tick);
    }
    if (renderer->pools.wind_down.has_begun) {
        end_input(renderer, input, tick);
    }
}

void renderer_end_input(Renderer *renderer, size_t index, int64_t tick)
{
    move_to(renderer, time_map_at(&renderer->inputs[index].arrival, tick));
    end_input(renderer, &renderer->inputs[index], tick);
}

int64_t renderer_arrival(const Renderer *renderer, size_t input, int64_t tick)
{
    return time_map_at(&renderer->inputs[input].arrival, tick);
}

void renderer_advance(Renderer *renderer, int64_t until)
{
    run_until(renderer, until);
    mixer_flush(renderer->scheduler.mixer);
    count_failures(renderer);
}

int64_t renderer_time(const Renderer *renderer)
{
    return renderer->scheduler.mixer->time;
}

int64_t renderer_deadline(const Renderer *renderer)
{
    // What was played on arrival is still to be sent.
    if (renderer->scheduler.mixer->count > 0) {
        return renderer->scheduler.now;
    }
    return renderer_finished(renderer)
               ? TIME_FAR
               : time_min(scheduler_deadline(&renderer->scheduler),
                          time_max(long_press_due(renderer), renderer->scheduler.now));
}

bool renderer_finished(const Renderer *renderer)
{
    return renderer->scheduler.busy == 0;
}

bool renderer_refused(const Renderer *renderer)
{
    return renderer->scheduler.mixer->refused || work_is_spent(renderer->pools.work);
}

void renderer_stop(Renderer *renderer, int64_t now)
{
    move_to(renderer, now);
    for (size_t i = 0; i < renderer->compiled->catalogue.looper_count && renderer->started; i++) {
        looper_hush(renderer_looper(renderer, i), renderer_fine_now(renderer));
    }
    scheduler_clear(&renderer->scheduler);
    count_failures(renderer);
    renderer->scheduler.stages = (List){0};
    renderer->scheduler.thru = NULL;
    mixer_flush(renderer->scheduler.mixer);
    for (size_t i = 0; i < renderer->compiled->catalogue.input_count; i++) {
        renderer->inputs[i].ended = true;
        renderer->inputs[i].open_tick = NO_TICK;
    }
}

int64_t renderer_input_tick(const Renderer *renderer, size_t input)
{
    const Ratio steps =
        ratio_mul(renderer->resolution.steps, renderer->compiled->catalogue.inputs[input].tick);
    const Recorder *recorder = renderer->inputs[input].recorder;
    const Chunk *last = recorder ? recorder->tape.last : NULL;
    return time_max(time_held((Wide)renderer->scheduler.now * steps.den / steps.num),
                    last && last->end > last->begin ? last->end[-1].time : 0);
}

void renderer_hush(Renderer *renderer, int64_t now)
{
    move_to(renderer, now);
    for (size_t i = 0; i < renderer->compiled->catalogue.input_count; i++) {
        renderer_lose_input(renderer, i, renderer_input_tick(renderer, i));
    }
    FOR_EACH_STAGE (renderer) {
        stage_pool_panic(feed->stages, renderer_fine_now(renderer));
    }
    scheduler_silence(&renderer->scheduler);
    mixer_flush(renderer->scheduler.mixer);
}

void renderer_panic(Renderer *renderer, int64_t now)
{
    move_to(renderer, now);
    if (renderer->cues) {
        cues_stop_triggers(renderer->cues, renderer_fine_now(renderer));
    }
    renderer_hush(renderer, now);
}

void renderer_set_tempo(Renderer *renderer, PluginTempo tempo)
{
    renderer->stages.tempo = tempo;
    if (renderer->cues) {
        cues_set_tempo(renderer->cues, tempo);
    }
    if (renderer->pools.knobs) {
        knob_values_set_tempo(renderer->pools.knobs, (CueTempo){tempo.beat, tempo.second});
    }
    FOR_EACH_STAGE (renderer) {
        stage_pool_set_tempo(feed->stages, tempo, renderer_fine_now(renderer));
    }
}

void renderer_set_bars(Renderer *renderer, SongBars bars)
{
    if (renderer->cues) {
        cues_set_bars(renderer->cues, bars);
    }
}

int renderer_scene(const Renderer *renderer, size_t group)
{
    return renderer->cues ? cues_scene(renderer->cues, group) : -1;
}

void renderer_set_scene(Renderer *renderer, size_t group, int scene, int64_t now, bool at_once)
{
    if (renderer->started) {
        move_to(renderer, now);
    }
    if (renderer->cues) {
        cues_set_scene(renderer->cues, group, scene, renderer_fine_now(renderer), at_once);
    }
}

Looper *renderer_looper(const Renderer *renderer, size_t index)
{
    FOR_EACH_STAGE (renderer) {
        if (feed->source->plan->looper && index-- == 0) {
            return stage_pool_looper(feed->stages);
        }
    }
    return NULL;
}

void renderer_set_knob(Renderer *renderer, const KnobInput *input, double value, int64_t now)
{
    if (renderer->started) {
        move_to(renderer, now);
    }
    knob_values_set(renderer->pools.knobs, input, value, knobs_now(renderer));
}

const RenderLimits *renderer_limits(const Renderer *renderer)
{
    return &renderer->limits;
}

const Losses *renderer_losses(const Renderer *renderer)
{
    return &renderer->pools.losses;
}

const PluginCounts *renderer_stage_counts(const Renderer *renderer, size_t index)
{
    StageAhead *ahead = renderer->feeds[index].ahead;
    return stage_pool_counts((ahead ? stage_ahead_renderer(ahead) : renderer)->feeds[index].stages);
}

size_t renderer_peak_memory(const Renderer *renderer)
{
    const Pools *pools = &renderer->pools;
    return pool_peak(&pools->history.chunks) + pool_peak(&pools->voices) +
           pool_peak(&pools->pendings) + pool_peak(&pools->holds) + pool_peak(&pools->seats) +
           pool_peak(&pools->open_notes);
}
