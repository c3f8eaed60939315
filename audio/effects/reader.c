// A reader with knobs. It records its input on a tape of its own, which its cursors read.
//
// Speeds and gains glide, so a cursor's place is the integral of its speed. A span that is moved or
// resized leaves each cursor where it is, unless that is now outside. Either way its window may
// differ, so the reader as it was plays on for a moment, and fades into the reader as it is.
#include "audio/effects/head.h"

enum { HISTORY_SECONDS = 60 }; // Live: how far behind the present the span can slide.

typedef struct {
    ReadHead head;
    ReadHead old;
    bool fades;
    double speed; // That the kernel is for.
    const Kernel *kernel;
} MovingCursor;

// In frames from where the span has slid to.
typedef struct {
    int64_t low; // All that any cursor can read.
    int64_t high;
    int64_t margin;  // What one reads beyond its span.
    int64_t history; // 0 if the span cannot fall behind a player.
    size_t cursor_count;
} ReaderReach;

typedef struct {
    int64_t slid;
    double slip; // Up to one frame more.
    SpanShape span;
    SpanShape old_span;
    int fade_left;  // In steps.
    int64_t frames; // That its steps have made.
    int64_t end;
    Plane *step;
    MovingCursor cursors[];
} SoundCursors;

static const ReaderReach *reach_of_reader(const EffectInstance *instance)
{
    return instance->supply->shared;
}

// A player's input cannot be read before it comes, and the rest is recorded before the start.
static bool is_primed(const AudioSupply *supply)
{
    return supply->audio->live && !supply->source->live && !supply_plan(supply)->follows;
}

static bool prepare(AudioSupply *supply)
{
    AudioRenderer *audio = supply->audio;
    const Amounts *amounts = supply->effect->amounts;
    const Amount *own = amounts->items;
    ReaderReach *reach = supply->shared = audio_allocate(audio, 1, sizeof *reach);
    if (!reach) {
        return false;
    }
    double fastest = 1;
    for (size_t i = READER_AMOUNTS + CURSOR_SPEED; i < amounts->count; i += CURSOR_AMOUNTS) {
        fastest = greater(greater(-own[i].reach.low, own[i].reach.high), fastest);
        reach->cursor_count++;
    }
    const Kernel *widest = kernels_up_to(&audio->kernels, &audio->arena, fastest);
    if (!widest) {
        return report_no_memory(audio->report);
    }
    const Bounds speed = own[READER_SPEED].reach;
    const double kept = audio->options->seconds_kept ? audio->seconds_kept / 2 : HISTORY_SECONDS;
    reach->margin = widest->reach + (int64_t)(fastest + speed.high) + 4;
    reach->low = (int64_t)floor(own[READER_PLACE].reach.low * audio->rate) - reach->margin;
    reach->high =
        reach->margin +
        (int64_t)ceil((own[READER_PLACE].reach.high + own[READER_SPAN].reach.high) * audio->rate);
    reach->history =
        supply->source->live && speed.low < 1 && speed.high > 0 ? (int64_t)(kept * audio->rate) : 0;
    supply->lookahead = (double)(reach->high + DIAL_STEP + DIAL_STEP);
    // A span that stands still keeps its own frames beside those of the history.
    const Range fed = supply_plan(supply)->sound->fed;
    const double frames = (double)(reach->high - reach->low) * (reach->history ? 2 : 1);
    supply->keeps = is_primed(supply) ? 0
                                      : lesser(frames + (double)reach->history,
                                               (double)wide_max(fed.high - reach->low, 0));
    return true;
}

static bool create(EffectInstance *instance)
{
    AudioRenderer *audio = instance->supply->audio;
    SoundCursors *reader = instance->state = audio_allocate(
        audio, 1, sizeof *reader + reach_of_reader(instance)->cursor_count * sizeof(MovingCursor));
    return reader &&
           (reader->step = audio_allocate(audio, (size_t)audio->channels, sizeof(Plane))) &&
           dials_create(instance, GLIDE_SECONDS);
}

// Frame 0 of the recording is the earliest that can be read.
static bool start(EffectInstance *instance)
{
    SoundCursors *reader = instance->state;
    AudioScheduler *scheduler = &instance->scheduler;
    *reader = (SoundCursors){.end = NO_END, .step = reader->step};
    scheduler->now = scheduler->due = scheduler->played = reach_of_reader(instance)->low;
    return true;
}

static void record(EffectInstance *instance, int64_t until)
{
    AudioRenderer *audio = instance->supply->audio;
    AudioScheduler *scheduler = &instance->scheduler;
    Plane *block = ((SoundCursors *)instance->state)->step;
    while (scheduler->now < until && !audio_scheduler_is_done(scheduler) && !audio->failed) {
        const size_t count = frames_before(until, scheduler->now, BLOCK);
        audio_scheduler_play(scheduler, block, count);
        audio_store(audio, &instance->recording, block, count);
        if (count == BLOCK) {
            budget_earn(&audio->budget, supply_plan(instance->supply)->follows ? 0 : BLOCK);
            audio_sweep_if_due(audio);
        }
    }
}

static void prime(EffectInstance *instance)
{
    if (is_primed(instance->supply)) {
        record(instance, reach_of_reader(instance)->high);
    }
}

static void want(EffectInstance *instance)
{
    const AudioHistory *history = &instance->supply->audio->history;
    const SoundCursors *reader = instance->state;
    const ReaderReach *reach = reach_of_reader(instance);
    const double old = reader->fade_left > 0 ? reader->old_span.place - (double)reach->margin : 0;
    const Wide first = reader->slid + wide_min((int64_t)old - reach->low, 0);
    audio_tape_want(history, &instance->recording,
                    (Range){first, reader->slid + reach->high - reach->low + BLOCK});
    if (instance->supply->effect->amounts->items[READER_SPEED].reach.high > 0) {
        const int64_t oldest = reach->history ? reader->frames - reach->history : 0;
        audio_tape_want(history, &instance->recording,
                        (Range){time_max(reader->slid, oldest), FAR});
    }
}

static double behind_present(const SoundCursors *reader)
{
    return (double)(reader->frames - reader->slid) - reader->slip;
}

// Live, the span stays between the present and the oldest that is kept.
static double sliding_speed(const EffectInstance *instance)
{
    const SoundCursors *reader = instance->state;
    const Dial *dial = &instance->dials->of[READER_SPEED];
    const double history = (double)reach_of_reader(instance)->history;
    const double behind = behind_present(reader);
    const double speed = (dial->from + dial->to) / 2;
    if (!instance->supply->source->live || audio_scheduler_is_done(&instance->scheduler) ||
        speed == 0) {
        return speed;
    }
    const double least = history > 0 ? 1 + (behind - history) / DIAL_STEP : 0;
    return least > 1 + 1e-6 ? 0 : lesser(greater(speed, least), 1 + behind / DIAL_STEP);
}

// A span that has stood still for longer than that sets out again from the oldest.
static bool catch_up(EffectInstance *instance)
{
    SoundCursors *reader = instance->state;
    const ReaderReach *reach = reach_of_reader(instance);
    if (!reach->history || instance->dials->of[READER_SPEED].to == 0 ||
        audio_scheduler_is_done(&instance->scheduler) ||
        behind_present(reader) <= (double)reach->history + 1e-5) {
        return false;
    }
    const int64_t leap = reader->frames - reach->history - reader->slid;
    reader->slid += leap;
    reader->old_span.place -= (double)leap;
    for (size_t i = 0; i < reach->cursor_count; i++) {
        reader->cursors[i].old.at -= (double)leap;
    }
    return true;
}

static const Dial *cursor_dials(const EffectInstance *instance, size_t index)
{
    return &instance->dials->of[READER_AMOUNTS + index * CURSOR_AMOUNTS];
}

static void aim(const EffectInstance *instance, size_t index, HeadStep *step)
{
    AudioRenderer *audio = instance->supply->audio;
    MovingCursor *cursor = &((SoundCursors *)instance->state)->cursors[index];
    const Dial *dials = cursor_dials(instance, index);
    step->speed = (dials[CURSOR_SPEED].from + dials[CURSOR_SPEED].to) / 2;
    if (!cursor->kernel || step->speed != cursor->speed) {
        cursor->speed = step->speed;
        cursor->kernel = kernel_for(&audio->kernels, &audio->arena, step->speed);
    }
    step->kernel = cursor->kernel;
    step->gain = &dials[CURSOR_GAIN];
}

// Takes up a new span, and the cursors that have begun or ceased to ride with it. Each such change
// waits for the fade of the one before.
static void reshape(EffectInstance *instance, HeadStep *step)
{
    SoundCursors *reader = instance->state;
    const Dial *dials = instance->dials->of;
    const int rate = instance->supply->audio->rate;
    const size_t count = reach_of_reader(instance)->cursor_count;
    const SpanShape span = {dials[READER_PLACE].target * rate,
                            greater(dials[READER_SPAN].target * rate, 1)};
    const bool first = reader->frames == 0;
    reader->old_span = reader->span;
    for (size_t i = 0; i < count; i++) {
        reader->cursors[i].old = reader->cursors[i].head;
    }
    const bool moved = catch_up(instance) || span.place != reader->span.place ||
                       span.length != reader->span.length;
    reader->span = span;
    step->slid = reader->slid - reach_of_reader(instance)->low;
    step->span_speed = sliding_speed(instance);
    for (size_t i = 0; i < count; i++) {
        MovingCursor *cursor = &reader->cursors[i];
        ReadHead *head = &cursor->head;
        aim(instance, i, step);
        head->rides = step->speed == step->span_speed;
        cursor->fades = !first && (moved || head->rides != cursor->old.rides);
        const double offset = first ? cursor_dials(instance, i)[CURSOR_START].to * span.length
                                    : head->at - span.place;
        if (first || (moved && (offset < -1e-6 || offset > span.length + 1e-6))) {
            head_place(head, step, span, offset);
        }
        reader->fade_left = cursor->fades ? instance->dials->glide_steps : reader->fade_left;
    }
}

// In a file, a span that a knob has stopped for good would never let the render end.
static bool is_parked(const EffectInstance *instance)
{
    const AudioRenderer *audio = instance->supply->audio;
    const Dial *speed = &instance->dials->of[READER_SPEED];
    const Ratio post = program_post(audio->program);
    return speed->from == 0 && speed->target == 0 && !audio->options->length &&
           ratio_is_finite(post) && instance->supply->source->length != TICK_ENDLESS &&
           audio->now - BLOCK >= program_frames(audio->program, ratio_double(post)) &&
           dials_are_final(instance, ((const SoundCursors *)instance->state)->frames);
}

// Finds how much of the step can hold sound, and whether any later one can.
static void find_end(EffectInstance *instance, double speed)
{
    SoundCursors *reader = instance->state;
    const ReaderReach *reach = reach_of_reader(instance);
    const AudioScheduler *scheduler = &instance->scheduler;
    const double left =
        (double)(scheduler->played - reader->slid) - reader->slip - reader->span.place;
    if (left > 0) {
        const double frames = speed > 0 ? floor(left / speed + 0.5) : DIAL_STEP;
        instance->tape.sounds = reader->frames + (int64_t)lesser(frames, DIAL_STEP);
    }
    if ((audio_scheduler_is_done(scheduler) && reader->slid + reach->low >= scheduler->played) ||
        is_parked(instance)) {
        reader->end = reader->frames;
    }
}

static void play_step(EffectInstance *instance)
{
    AudioSupply *supply = instance->supply;
    SoundCursors *reader = instance->state;
    const ReaderReach *reach = reach_of_reader(instance);
    HeadStep step = {supply, &instance->recording, reader->slid - reach->low, .slip = reader->slip};
    dials_reach(instance, reader->frames, DIAL_STEP);
    if (reader->fade_left == 0) {
        reshape(instance, &step);
    }
    step.span_speed = sliding_speed(instance);
    // Live, all that a knob could call for is kept ready.
    const double span_end = greater(reader->span.place + reader->span.length,
                                    reader->old_span.place + reader->old_span.length);
    const int64_t ahead = supply->audio->live ? reach->high : (int64_t)span_end + reach->margin;
    const int64_t slid = reader->slid + (int64_t)ceil(step.span_speed * DIAL_STEP);
    record(instance,
           ahead + (supply->source->live ? time_max(slid, reader->frames + DIAL_STEP) : slid));
    silence(reader->step, supply->audio->channels, 0, DIAL_STEP);
    const double steps = instance->dials->glide_steps;
    double work = 0;
    for (size_t i = 0; i < reach->cursor_count; i++) {
        MovingCursor *cursor = &reader->cursors[i];
        const bool fades = cursor->fades && reader->fade_left > 0;
        aim(instance, i, &step);
        step.fade_from = fades ? 1 - reader->fade_left / steps : 1;
        step.fade_to = step.fade_from + 1 / steps;
        head_play(&cursor->head, reader->span, fades ? &cursor->old : NULL, reader->old_span, &step,
                  reader->step);
        work += greater(fabs(step.speed), 1);
    }
    audio_spend(supply->audio, work * WORK_RESAMPLE * DIAL_STEP);
    find_end(instance, step.span_speed);
    const double way = reader->slip + step.span_speed * DIAL_STEP;
    reader->slid += (int64_t)way;
    reader->slip = way - floor(way);
    reader->fade_left -= reader->fade_left > 0;
    reader->frames += DIAL_STEP;
}

static size_t make(EffectInstance *instance, Plane *out, size_t count)
{
    const SoundCursors *reader = instance->state;
    size_t made = 0;
    for (size_t part = 1; part > 0 && made < count; made += part) {
        const int64_t frame = instance->tape.made + (int64_t)made;
        if (frame == reader->frames && frame < reader->end) {
            play_step(instance);
        }
        part = frames_before(time_min(reader->frames, reader->end), frame, count - made);
        for (int c = 0; c < instance->supply->audio->channels; c++) {
            memcpy(out[c] + made, reader->step[c] + frame % DIAL_STEP, part * sizeof(Sample));
        }
    }
    return made;
}

static void hush(EffectInstance *instance)
{
    silence(((SoundCursors *)instance->state)->step, instance->supply->audio->channels, 0,
            DIAL_STEP);
}

const EffectOps reader_effect = {prepare,      create,         start,       make,
                                 .hush = hush, .prime = prime, .want = want};
