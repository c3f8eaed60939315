#include "audio/instrument/note_feed.h"

#include "audio/instrument/queue.h"
#include "core/engine/recordings.h"

enum {
    MICROSECONDS = 1000000,
    HORIZON = 600, // Seconds. A longer note begins with no end in sight.
};

// From the renderer's steps to frames. In beats they are fine ticks, and follow every tempo.
typedef struct {
    int64_t step;
    Wide elapsed; // By that step, in microseconds times FINE_TICKS.
    uint32_t tempo;
} StepMap;

struct NoteFeed {
    StepMap steps;
    const AudioSupply *supply;
    const SoundPlan *plan;
    RenderOptions options;
    Renderer *renderer;
    Losses losses;         // Of earlier runs.
    Recordings recordings; // That stand in for ports.
    int64_t pending;       // The step of the latest message from a port, until that is played.
    int64_t post;          // In steps, like `cutoff`.
    int64_t cutoff;
    int64_t last_frame; // Of the latest event, or of Post if the steps have passed that.
    bool counts_beats;
    bool listens; // To ports, from which more may always come.
    bool finished;
    bool cut;
    SynthQueue queue;
};

static int64_t frame_at(const NoteFeed *feed, int64_t step)
{
    const StepMap *steps = &feed->steps;
    if (!feed->counts_beats || step >= TIME_FAR) {
        return step >= TIME_FAR ? TIME_FAR : step - feed->plan->start;
    }
    const Wide elapsed = steps->elapsed + (Wide)(step - steps->step) * steps->tempo;
    const Wide second = (Wide)FINE_TICKS * MICROSECONDS;
    return time_held(wide_floor(2 * elapsed * feed->supply->audio->rate + second, 2 * second));
}

// Converts Post to a frame. Call it before a change of tempo, which loses the earlier one.
static void reach(NoteFeed *feed, int64_t step)
{
    if (feed->post <= step) {
        feed->last_frame = time_max(feed->last_frame, frame_at(feed, feed->post));
        feed->post = NO_END;
    }
}

static bool listen(void *context, const MidiEvent *events, size_t count)
{
    NoteFeed *feed = context;
    for (const MidiEvent *event = events; event < events + count; event++) {
        if (midi_has_channel(event->status)) {
            const int64_t frame = frame_at(feed, event->time);
            feed->last_frame = time_max(feed->last_frame, frame);
            synth_queue_add(&feed->queue, frame, event);
        } else if (event->status == MIDI_SYSEX) {
            synth_queue_add(&feed->queue, frame_at(feed, event->time), event);
        } else if (feed->counts_beats && midi_type(event) == TYPE_TEMPO) {
            StepMap *steps = &feed->steps;
            reach(feed, event->time);
            *steps = (StepMap){event->time,
                               steps->elapsed + (Wide)(event->time - steps->step) * steps->tempo,
                               midi_conductor_value(event)};
        }
    }
    return true;
}

static int64_t fine_ticks(Ratio beats)
{
    return ratio_is_finite(beats) ? time_held(wide_floor((Wide)beats.num * FINE_TICKS, beats.den))
                                  : NO_END;
}

RenderOptions note_feed_options(const AudioRenderer *audio)
{
    const Program *program = audio->program;
    const FileOptions *file = audio->options;
    if (program->options.makes_ports) {
        RenderOptions options = program_render_options(program);
        render_limits_adjust(&options.limits, &file->limits);
        return options;
    }
    RenderOptions options = program_file_options(program, &file->limits);
    options.stops_cues = !file->length && program->needs.loops_on_cue;
    return options;
}

NoteFeed *note_feed_new(const AudioSupply *supply)
{
    AudioRenderer *audio = supply->audio;
    const Program *program = audio->program;
    NoteFeed *feed = audio_allocate(audio, 1, sizeof *feed);
    if (!feed) {
        return NULL;
    }
    if (!synth_queue_init(&feed->queue, &audio->arena)) {
        report_no_memory(audio->report);
        return NULL;
    }
    feed->supply = supply;
    feed->plan = supply_plan(supply)->sound;
    feed->counts_beats = program->base == BASE_BEATS;
    feed->options = note_feed_options(audio);
    feed->options.sink = (Sink){listen, feed};
    if (!feed->counts_beats) {
        feed->options.resolution.steps = ratio_int(audio->rate);
    }
    const Duration *length = audio->options->length;
    const bool stops = feed->counts_beats && length && length->unit != UNIT_SECONDS;
    feed->cutoff = stops ? fine_ticks(program_duration(program, *length)) : NO_END;
    return feed;
}

static bool ignore(void *context, const MidiEvent *events, size_t count)
{
    (void)context, (void)events, (void)count;
    return true;
}

bool notes_have_more(const AudioSupply *supply, int repeat, const Passes *outside,
                     const Range passes[REPEAT_DEPTH_LIMIT])
{
    AudioRenderer *audio = supply->audio;
    const SoundPlan *plan = supply_plan(supply)->sound;
    RenderOptions options = note_feed_options(audio);
    options.sink = (Sink){ignore, NULL};
    Renderer *renderer = renderer_new(plan->notes, &options, audio->report);
    audio->failed |= !renderer;
    if (!renderer) {
        return false;
    }
    renderer_start_within(renderer, outside, plan->start, false);
    const bool more = renderer_has_more(renderer, repeat, outside, passes);
    renderer_free(renderer);
    return audio_spend(audio, WORK_NEW_EFFECT) && more;
}

static void add_losses(Losses *losses, const Losses *more)
{
    for (int i = 0; i < LOSS_KINDS; i++) {
        losses->counts[i] += more->counts[i];
    }
}

void note_feed_stop(NoteFeed *feed)
{
    renderer_free(feed->renderer);
    feed->renderer = NULL;
    recordings_close(&feed->recordings);
    feed->recordings.next = NULL;
}

static bool open_recordings(NoteFeed *feed)
{
    const Program *program = feed->supply->audio->program;
    feed->listens = program->options.makes_ports && feed->supply->source->live;
    feed->pending = TIME_FAR;
    if (!program->options.live || feed->listens) {
        return true;
    }
    for (size_t i = 0; i < program->input_count; i++) {
        if (!program->inputs[i].file) {
            renderer_end_input(feed->renderer, i, 0);
        }
    }
    return recordings_open(&feed->recordings, program->inputs, program->input_count,
                           feed->options.resolution, feed->supply->audio->report);
}

bool note_feed_start(NoteFeed *feed, const Passes *passes)
{
    const AudioRenderer *audio = feed->supply->audio;
    const SoundPlan *plan = feed->plan;
    if (feed->renderer) {
        // Losses add up over the passes of a repeat. Any other earlier run only measured the peak.
        if (supply_plan(feed->supply)->follows) {
            add_losses(&feed->losses, renderer_losses(feed->renderer));
        }
        note_feed_stop(feed);
        synth_queue_clear(&feed->queue);
    }
    feed->steps = (StepMap){.tempo = audio->program->tempo};
    feed->post = feed->counts_beats ? fine_ticks(plan->post) : NO_END;
    feed->last_frame = 0;
    feed->finished = feed->cut = false;
    feed->renderer = renderer_new(plan->notes, &feed->options, audio->report);
    if (!feed->renderer) {
        return false;
    }
    renderer_start_within(feed->renderer, passes, plan->start, false);
    return open_recordings(feed);
}

void note_feed_push(NoteFeed *feed, const MidiEvent *event)
{
    if (!feed->finished) {
        renderer_push(feed->renderer, event);
        feed->pending = renderer_arrival(feed->renderer, event->port, event->time);
    }
}

// In steps.
static int64_t present(const NoteFeed *feed)
{
    const AudioRenderer *audio = feed->supply->audio;
    const Ratio frame = audio->program->sound.frame;
    return feed->counts_beats
               ? (int64_t)wide_ceil((Wide)audio->now * frame.num * FINE_TICKS, frame.den)
               : audio->now;
}

void note_feed_panic(NoteFeed *feed)
{
    if (!feed->finished) {
        renderer_panic(feed->renderer, feed->pending = present(feed));
    }
}

void note_feed_wind_down(NoteFeed *feed)
{
    if (!feed->finished) {
        renderer_wind_down(feed->renderer, feed->pending = present(feed));
    }
}

static int64_t knob_time(const NoteFeed *feed)
{
    const AudioRenderer *audio = feed->supply->audio;
    const Ratio frame = audio->program->sound.frame;
    return time_held(wide_ceil((Wide)audio->now * frame.num * FINE_TICKS, frame.den) -
                     catalogue_lead_ticks(&feed->plan->notes->catalogue));
}

void note_feed_adopt(NoteFeed *feed, const NoteFeed *older)
{
    if (feed->finished) {
        return;
    }
    KnobValues *knobs = renderer_knobs(feed->renderer);
    if (knobs && renderer_knobs(older->renderer)) {
        knob_values_adopt(knobs, renderer_knobs(older->renderer), knob_time(feed),
                          knob_time(feed) - knob_time(older));
    }
    const Catalogue *catalogue = &feed->plan->notes->catalogue;
    for (size_t group = 0; catalogue_scenes(catalogue, group); group++) {
        const int scene = renderer_scene(older->renderer, group);
        if (scene >= 0 && (size_t)scene < catalogue_scenes(catalogue, group)->count &&
            scene != renderer_scene(feed->renderer, group)) {
            renderer_set_scene(feed->renderer, group, scene, feed->pending = present(feed), true);
        }
    }
}

static void finish(NoteFeed *feed)
{
    const int64_t cutoff = feed->cutoff;
    feed->cut = cutoff != NO_END && !renderer_finished(feed->renderer);
    if (feed->cut) {
        renderer_stop(feed->renderer, cutoff);
    }
    if (feed->cut || feed->post != NO_END) {
        feed->post = feed->cut ? cutoff : time_min(feed->post, cutoff);
        reach(feed, feed->post);
    }
    synth_queue_release(&feed->queue, feed->last_frame);
    feed->finished = true;
}

// Plays the next instant, if that comes before frame `until`.
static bool step(NoteFeed *feed, int64_t until)
{
    if (feed->finished) {
        return false;
    }
    const int64_t arrival = feed->recordings.next ? feed->recordings.time : TIME_FAR;
    Renderer *renderer = feed->renderer;
    const int64_t due = time_min(time_min(renderer_deadline(renderer), arrival), feed->pending);
    const bool over = due >= feed->cutoff || due >= TIME_FAR;
    if ((over && !feed->listens) || renderer_refused(renderer) ||
        (renderer_finished(renderer) && feed->pending == TIME_FAR)) {
        finish(feed);
    } else if (frame_at(feed, due) >= until) {
        return false;
    } else if (due == arrival) {
        recordings_feed_renderer(&feed->recordings, renderer);
    } else {
        renderer_advance(renderer, due);
        feed->pending = due == feed->pending ? TIME_FAR : feed->pending;
    }
    return true;
}

const SynthEvent *note_feed_next(NoteFeed *feed, int64_t until)
{
    SynthQueue *queue = &feed->queue;
    const bool foresees = !feed->supply->source->live;
    const int64_t horizon = until + (foresees ? (int64_t)HORIZON * feed->supply->audio->rate : 0);
    while (!synth_queue_front(queue) && step(feed, horizon)) {
    }
    const SynthEvent *next = synth_queue_front(queue);
    if (!next || next->frame >= until) {
        return NULL;
    }
    while (next->kind == MIDI_NOTE_ON && next->end == NO_END && foresees &&
           queue->next - queue->first < SYNTH_QUEUE_SIZE / 2 && step(feed, horizon)) {
    }
    queue->first++;
    return next;
}

int64_t note_feed_end(const NoteFeed *feed)
{
    const bool over = feed->finished && feed->queue.first == feed->queue.next;
    return over ? feed->last_frame : NO_END;
}

bool note_feed_was_cut(const NoteFeed *feed)
{
    return feed->cut;
}

void note_feed_report(const NoteFeed *feed, Losses *losses)
{
    if (feed->renderer) {
        add_losses(losses, &feed->losses);
        add_losses(losses, renderer_losses(feed->renderer));
        losses->counts[LOST_NOTES] += feed->queue.lost;
        report_stages(&feed->plan->notes->catalogue, feed->renderer, feed->supply->audio->report);
    }
}
