#include "audio/effects/head.h"

static double drift_of(const HeadStep *step)
{
    return step->speed - step->span_speed;
}

// A frame belongs to the run in which its middle lies.
static double middle_of(const HeadStep *step, double offset)
{
    return offset + FRAME_MIDDLE * drift_of(step);
}

static void place_at(ReadHead *head, const HeadStep *step, SpanShape span, double offset,
                     size_t time)
{
    const double judged = head->rides ? offset : middle_of(step, offset);
    const bool within = judged >= 0 && (head->rides ? judged <= span.length : judged < span.length);
    head->at = span.place + offset - (within ? 0 : floor(judged / span.length) * span.length);
    // At its own pace, sound is moved by whole frames.
    const double position = step->slip + step->span_speed * (double)time + head->at;
    const double whole =
        step->speed > 0 ? ceil(position - 0.5 - 1e-6) : floor(position + 0.5 + 1e-6);
    head->bias = (fabs(step->speed) == 1 ? whole - position : 0) - (step->speed < 0);
}

void head_place(ReadHead *head, const HeadStep *step, SpanShape span, double offset)
{
    place_at(head, step, span, offset, 0);
}

// Wraps it if that is due, and says how many of the next `count` frames come before it is again.
static size_t wrap(ReadHead *head, const HeadStep *step, SpanShape span, size_t time, size_t count)
{
    const double drift = drift_of(step);
    if (head->rides) {
        return count;
    }
    double middle = middle_of(step, head->at - span.place);
    if (middle < 0 || middle >= span.length) {
        place_at(head, step, span, head->at - span.place, time);
        middle = middle_of(step, head->at - span.place);
    }
    const double frames = drift > 0   ? ceil((span.length - middle) / drift)
                          : drift < 0 ? floor(middle / -drift) + 1
                                      : INFINITY;
    return (size_t)greater(lesser(frames, (double)count), 1);
}

INLINE void slope_all(double *gains, int count, double first, double rise)
{
    for (int i = 0; i < count; i++) {
        gains[i] *= first + rise * i;
    }
}

static void slope(double *gains, int count, double first, double rise);
VECTORISED(slope, slope_all, (double *gains, int count, double first, double rise),
           (gains, count, first, rise))

// Multiplies the gains from frame `time` of a step by a line through that step.
static void lean(double *gains, size_t time, size_t count, double from, double to)
{
    const double rise = (to - from) / DIAL_STEP;
    slope(gains, (int)count, from + rise * (double)(time + 1), rise);
}

// Its window, times its share of a fade.
static void weigh(const ReadHead *head, const HeadStep *step, SpanShape span, bool is_old,
                  size_t time, size_t count, double *gains)
{
    const double drift = drift_of(step) != 0 ? drift_of(step) : 1e-12;
    taper_trace(head->rides ? TAPER_FLAT : step->supply->effect->window,
                (head->at - span.place) / drift + FRAME_MIDDLE, span.length / drift, gains, count);
    if (step->fade_from < 1) {
        lean(gains, time, count, is_old ? 1 - step->fade_from : step->fade_from,
             is_old ? 1 - step->fade_to : step->fade_to);
    }
}

// `gains` is NULL for none.
static void add_frames(const ReadHead *head, const HeadStep *step, size_t time, size_t count,
                       const double *gains, Plane *out)
{
    const AudioRenderer *audio = step->supply->audio;
    const double position = step->slip + step->span_speed * (double)time + head->at + head->bias;
    const double whole = floor(position + 1e-7);
    const int64_t first = step->slid + (int64_t)whole;
    const double gain = step->gain->from == step->gain->to ? step->gain->to : 1;
    if (step->speed == 1 && position - whole < 1e-7) {
        audio_tape_add(step->supply, step->tape, first, out, time, count, gain, gains);
        return;
    }
    const int reach = step->kernel->reach;
    const int64_t way = (int64_t)(fabs(step->speed) * (double)count) + 1;
    const int64_t back = reach + (step->speed < 0 ? way : 0);
    audio_gather(step->supply, step->tape, first - back, (size_t)(way + 2 * (int64_t)reach + 2));
    const Resampling reading = {step->kernel,
                                audio->gathered,
                                GATHER_FRAMES,
                                audio->channels,
                                back * POINT_ONE + (int64_t)((position - whole) * POINT_ONE),
                                (int64_t)(step->speed * POINT_ONE)};
    sinc_read(&reading, audio->block, count);
    for (int c = 0; c < audio->channels; c++) {
        samples_add(out[c] + time, audio->block[c], count, gain, gains);
    }
}

static void add_gain(const HeadStep *step, size_t time, size_t count, double *gains)
{
    if (step->gain->from != step->gain->to) {
        lean(gains, time, count, step->gain->from, step->gain->to);
    }
}

static void sound(const ReadHead *head, SpanShape span, const ReadHead *old, SpanShape old_span,
                  const HeadStep *step, size_t time, size_t count, Plane *out)
{
    double gains[DIAL_STEP];
    double old_gains[DIAL_STEP];
    if (!old && step->gain->from == step->gain->to &&
        (head->rides || step->supply->effect->window == TAPER_FLAT)) {
        add_frames(head, step, time, count, NULL, out);
        return;
    }
    weigh(head, step, span, false, time, count, gains);
    if (old) {
        weigh(old, step, old_span, true, time, count, old_gains);
    }
    if (old && old->at == head->at && old->bias == head->bias) {
        samples_add(gains, old_gains, count, 1, NULL);
    } else if (old) {
        add_gain(step, time, count, old_gains);
        add_frames(old, step, time, count, old_gains, out);
    }
    add_gain(step, time, count, gains);
    add_frames(head, step, time, count, gains, out);
}

void head_play(ReadHead *head, SpanShape span, ReadHead *old, SpanShape old_span,
               const HeadStep *step, Plane *out)
{
    // At the fastest, a whole step would read more than can be gathered.
    const size_t most =
        fabs(step->speed) > GATHER_FRAMES / 4.0 / DIAL_STEP ? DIAL_STEP / 4 : DIAL_STEP;
    for (size_t time = 0, count = 0; time < DIAL_STEP; time += count) {
        count = wrap(head, step, span, time, fewer(DIAL_STEP - time, most));
        count = old ? wrap(old, step, old_span, time, count) : count;
        if (step->gain->from != 0 || step->gain->to != 0) {
            sound(head, span, old, old_span, step, time, count, out);
        }
        head->at += drift_of(step) * (double)count;
        if (old) {
            old->at += drift_of(step) * (double)count;
        }
    }
}
