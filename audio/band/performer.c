#include "audio/band/performer.h"

#include "audio/band/gestures.h"
#include "core/render/playback.h"

enum {
    MICROSECONDS = 1000000,
    HORIZON = 600, // Seconds. A longer note begins with no end in sight.
};

// From the renderer's steps to frames. In beats they are fine ticks, and follow every tempo.
typedef struct {
    int64_t step;
    Wide elapsed; // By that step, in microseconds times FINE_TICKS.
    uint32_t tempo;
} Clock;

struct Performer {
    Clock clock;
    const Feed *feed;
    const SoundPlan *plan;
    RenderOptions options;
    Renderer *renderer;
    Losses losses;            // Of earlier runs.
    Playback *playback;       // Of recordings that stand in for ports.
    const MidiEvent *arrival; // Its next event.
    size_t tracks_ended[PORT_LIMIT];
    int64_t pending; // The step of the latest message from a port, until that is played.
    int64_t post;    // In steps, like `cutoff`.
    int64_t cutoff;
    int64_t last_frame; // Of the latest event, or of Post if the clock has passed that.
    bool counts_beats;
    bool listens; // To ports, from which more may always come.
    bool finished;
    bool cut;
    Gestures gestures;
};

static int64_t frame_at(const Performer *performer, int64_t step)
{
    const Clock *clock = &performer->clock;
    if (!performer->counts_beats || step >= TIME_FAR) {
        return step >= TIME_FAR ? TIME_FAR : step - performer->plan->start;
    }
    const Wide elapsed = clock->elapsed + (Wide)(step - clock->step) * clock->tempo;
    const Wide second = (Wide)FINE_TICKS * MICROSECONDS;
    return time_held(wide_floor(2 * elapsed * performer->feed->studio->rate + second, 2 * second));
}

// Called before the clock changes its pace, while it still knows where Post falls.
static void reach(Performer *performer, int64_t step)
{
    if (performer->post <= step) {
        performer->last_frame =
            time_max(performer->last_frame, frame_at(performer, performer->post));
        performer->post = NO_END;
    }
}

static bool listen(void *context, const MidiEvent *events, size_t count)
{
    Performer *performer = context;
    for (const MidiEvent *event = events; event < events + count; event++) {
        if (midi_has_channel(event->status)) {
            const int64_t frame = frame_at(performer, event->time);
            performer->last_frame = time_max(performer->last_frame, frame);
            gestures_add(&performer->gestures, frame, event);
        } else if (performer->counts_beats && midi_type(event) == TYPE_TEMPO) {
            Clock *clock = &performer->clock;
            reach(performer, event->time);
            *clock = (Clock){event->time,
                             clock->elapsed + (Wide)(event->time - clock->step) * clock->tempo,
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

RenderOptions performer_options(const Studio *studio)
{
    const Program *program = studio->program;
    const FileOptions *file = studio->options;
    if (program->options.makes_ports) {
        RenderOptions options = program_render_options(program);
        render_limits_adjust(&options.limits, &file->limits);
        return options;
    }
    RenderOptions options = program_file_options(program, &file->limits);
    options.stops_cues = !file->length && program->needs.loops_on_cue;
    return options;
}

Performer *performer_new(const Feed *feed)
{
    Studio *studio = feed->studio;
    const Program *program = studio->program;
    Performer *performer = studio_allocate(studio, 1, sizeof *performer);
    if (!performer) {
        return NULL;
    }
    performer->feed = feed;
    performer->plan = feed_plan(feed)->sound;
    performer->counts_beats = program->base == BASE_BEATS;
    performer->options = performer_options(studio);
    performer->options.sink = (Sink){listen, performer};
    if (!performer->counts_beats) {
        performer->options.resolution.steps = ratio_int(studio->rate);
    }
    const Duration *length = studio->options->length;
    const bool stops = performer->counts_beats && length && length->unit != UNIT_SECONDS;
    performer->cutoff = stops ? fine_ticks(program_duration(program, *length)) : NO_END;
    return performer;
}

static void add_losses(Losses *losses, const Losses *more)
{
    for (int i = 0; i < LOSS_KINDS; i++) {
        losses->counts[i] += more->counts[i];
    }
}

void performer_stop(Performer *performer)
{
    renderer_free(performer->renderer);
    playback_free(performer->playback);
    performer->renderer = NULL;
    performer->playback = NULL;
    performer->arrival = NULL;
}

static bool open_recordings(Performer *performer)
{
    const Program *program = performer->feed->studio->program;
    performer->listens = program->options.makes_ports && performer->feed->source->live;
    performer->pending = TIME_FAR;
    if (!program->options.live || performer->listens) {
        return true;
    }
    for (size_t i = 0; i < program->input_count; i++) {
        performer->tracks_ended[i] = 0;
        if (!program->inputs[i].file) {
            renderer_end_input(performer->renderer, i, 0);
        }
    }
    performer->playback = playback_new(program->inputs, program->input_count);
    performer->arrival = performer->playback ? playback_next(performer->playback) : NULL;
    return performer->playback || report_no_memory(performer->feed->studio->report);
}

bool performer_start(Performer *performer, const Passes *passes)
{
    const Studio *studio = performer->feed->studio;
    const SoundPlan *plan = performer->plan;
    Gestures *gestures = &performer->gestures;
    if (performer->renderer) {
        // Only the passes of a repeat add up. Any other run was a rehearsal.
        if (feed_plan(performer->feed)->follows) {
            add_losses(&performer->losses, renderer_losses(performer->renderer));
        }
        performer_stop(performer);
        gestures->first = gestures->next = 0;
        memset(gestures->manuals, 0, sizeof gestures->manuals);
    }
    performer->clock = (Clock){.tempo = studio->program->tempo};
    performer->post = performer->counts_beats ? fine_ticks(plan->post) : NO_END;
    performer->last_frame = 0;
    performer->finished = performer->cut = false;
    performer->renderer = renderer_new(plan->notes, &performer->options, studio->report);
    if (!performer->renderer) {
        return false;
    }
    renderer_start_within(performer->renderer, passes, plan->start, false);
    return open_recordings(performer);
}

static int64_t arrival_of(const Performer *performer)
{
    const MidiEvent *event = performer->arrival;
    return event ? renderer_arrival(performer->renderer, event->port, event->time) : TIME_FAR;
}

static void push_arrival(Performer *performer)
{
    const MidiEvent *event = performer->arrival;
    const Source *input = &performer->feed->studio->program->inputs[event->port];
    renderer_push(performer->renderer, event);
    if (event->status == MIDI_META && event->data1 == META_END_OF_TRACK &&
        ++performer->tracks_ended[event->port] == input->file->track_count) {
        renderer_end_input(performer->renderer, event->port, event->time);
    }
    performer->arrival = playback_next(performer->playback);
}

void performer_hear(Performer *performer, const MidiEvent *event)
{
    if (!performer->finished) {
        renderer_push(performer->renderer, event);
        performer->pending = renderer_arrival(performer->renderer, event->port, event->time);
    }
}

static void finish(Performer *performer)
{
    const int64_t cutoff = performer->cutoff;
    performer->cut = cutoff != NO_END && !renderer_finished(performer->renderer);
    if (performer->cut) {
        renderer_stop(performer->renderer, cutoff);
    }
    if (performer->cut || performer->post != NO_END) {
        performer->post = performer->cut ? cutoff : time_min(performer->post, cutoff);
        reach(performer, performer->post);
    }
    gestures_release(&performer->gestures, performer->last_frame);
    performer->finished = true;
}

// Plays the next instant, if that comes before frame `until`.
static bool step(Performer *performer, int64_t until)
{
    if (performer->finished) {
        return false;
    }
    const int64_t arrival = arrival_of(performer);
    Renderer *renderer = performer->renderer;
    const int64_t due =
        time_min(time_min(renderer_deadline(renderer), arrival), performer->pending);
    const bool over = due >= performer->cutoff || due >= TIME_FAR;
    if ((over && !performer->listens) || renderer_refused(renderer) ||
        (renderer_finished(renderer) && performer->pending == TIME_FAR)) {
        finish(performer);
    } else if (frame_at(performer, due) >= until) {
        return false;
    } else if (due == arrival) {
        push_arrival(performer);
    } else {
        renderer_advance(renderer, due);
        performer->pending = due == performer->pending ? TIME_FAR : performer->pending;
    }
    return true;
}

const Gesture *performer_next(Performer *performer, int64_t until)
{
    Gestures *gestures = &performer->gestures;
    const bool foresees = !performer->feed->source->live;
    const int64_t horizon =
        until + (foresees ? (int64_t)HORIZON * performer->feed->studio->rate : 0);
    while (!gestures_front(gestures) && step(performer, horizon)) {
    }
    const Gesture *next = gestures_front(gestures);
    if (!next || next->frame >= until) {
        return NULL;
    }
    while (next->kind == MIDI_NOTE_ON && next->end == NO_END && foresees &&
           gestures->next - gestures->first < GESTURE_LIMIT / 2 && step(performer, horizon)) {
    }
    gestures->first++;
    return next;
}

int64_t performer_end(const Performer *performer)
{
    const bool over = performer->finished && performer->gestures.first == performer->gestures.next;
    return over ? performer->last_frame : NO_END;
}

bool performer_was_cut(const Performer *performer)
{
    return performer->cut;
}

void performer_report(const Performer *performer, Losses *losses)
{
    if (performer->renderer) {
        add_losses(losses, &performer->losses);
        add_losses(losses, renderer_losses(performer->renderer));
        losses->counts[LOST_NOTES] += performer->gestures.lost;
        report_stages(&performer->plan->notes->catalogue, performer->renderer,
                      performer->feed->studio->report);
    }
}
