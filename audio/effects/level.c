// gain, clip and normalize.
#include "audio/render/dials.h"

static bool create_dials(EffectInstance *instance)
{
    return dials_create(instance, GLIDE_SECONDS);
}

static size_t clip(EffectInstance *instance, Plane *out, size_t count)
{
    const Dial *dials = instance->dials->of;
    const size_t made = instance_input(instance, out, count);
    for (size_t at = 0, part = 0; at < made; at += part) {
        const int64_t first = instance->tape.made;
        part = dials_reach(instance, first + (int64_t)at, made - at);
        for (size_t i = at; i < at + part; i++) {
            const double low = dial_at(&dials[CLIP_LOW], first + (int64_t)i);
            const double high = dial_at(&dials[CLIP_HIGH], first + (int64_t)i);
            for (int c = 0; c < instance->supply->audio->channels; c++) {
                out[c][i] = lesser(greater(out[c][i], low), high);
            }
        }
    }
    return made;
}

const EffectOps clip_effect = {.create = create_dials, .make = clip};

// By the effect's one amount, over `divisor`.
static size_t scale(EffectInstance *instance, Plane *out, size_t count, double divisor)
{
    const Dial *gain = instance->dials->of;
    const size_t made = instance_input(instance, out, count);
    for (size_t at = 0, part = 0; at < made; at += part) {
        const int64_t first = instance->tape.made + (int64_t)at;
        part = dials_reach(instance, first, made - at);
        for (int c = 0; c < instance->supply->audio->channels; c++) {
            if (gain->from == gain->to) {
                samples_scale(out[c] + at, part, gain->to / divisor);
            }
            for (size_t i = 0; gain->from != gain->to && i < part; i++) {
                out[c][at + i] *= dial_at(gain, first + (int64_t)i) / divisor;
            }
        }
    }
    return made;
}

static size_t gain(EffectInstance *instance, Plane *out, size_t count)
{
    return scale(instance, out, count, 1);
}

const EffectOps gain_effect = {.create = create_dials, .make = gain};

// A file is played twice, once for its peak, and so need not be kept. A portion, or live input, is
// measured by the instance's preview when its first frame is asked for.
static bool prepare_normalize(AudioSupply *supply)
{
    const Source *source = supply->source;
    if (source->length == TICK_ENDLESS) {
        return report_error(supply->audio->report, supply->effect->place,
                            "normalize needs all of a sound, and this is endless: shorten it with "
                            "take, or use gain");
    }
    if (!supply_can_reach(supply, source->length)) {
        return false;
    }
    if (source->live || source->plan->follows) {
        supply->lookahead = (double)source->length;
        return true;
    }
    supply->shared = audio_allocate(supply->audio, 1, sizeof(double));
    return supply->shared && audio_measure_peak(supply->audio, supply, supply->shared);
}

static bool create_normalize(EffectInstance *instance)
{
    instance->state = audio_allocate(instance->supply->audio, 1, sizeof(double));
    return instance->state && create_dials(instance);
}

static double find_peak(EffectInstance *instance, Plane *block)
{
    if (instance->supply->shared) {
        return *(double *)instance->supply->shared;
    }
    double peak = 0;
    instance_start_scheduler(instance, &instance->preview);
    const int64_t end = instance->preview.now + instance->supply->source->length;
    while (!audio_scheduler_is_done(&instance->preview) && instance->preview.now < end) {
        peak = audio_scheduler_peak(&instance->preview, block,
                                    frames_before(end, instance->preview.now, BLOCK), peak);
    }
    audio_scheduler_clear(&instance->preview);
    return peak;
}

static size_t normalize(EffectInstance *instance, Plane *out, size_t count)
{
    double *peak = instance->state;
    if (instance->tape.made == 0) {
        *peak = find_peak(instance, out);
    }
    return scale(instance, out, count, *peak > 0 ? *peak : 1);
}

const EffectOps normalize_effect = {prepare_normalize, create_normalize, .make = normalize};
