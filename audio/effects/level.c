// clip and normalize.
#include "audio/render/state.h"

static size_t clip(EffectInstance *instance, Plane *out, size_t count)
{
    const double low = instance->supply->effect->clip.low;
    const double high = instance->supply->effect->clip.high;
    const size_t made = instance_input(instance, out, count);
    for (int c = 0; c < instance->supply->audio->channels; c++) {
        for (size_t i = 0; i < made; i++) {
            out[c][i] = lesser(greater(out[c][i], low), high);
        }
    }
    return made;
}

const EffectOps clip_effect = {.make = clip};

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
    return instance->state != NULL;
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
    double *gain = instance->state;
    if (instance->tape.made == 0) {
        const double peak = find_peak(instance, out);
        *gain = peak > 0 ? instance->supply->effect->peak / peak : 1;
    }
    const size_t made = instance_input(instance, out, count);
    for (int c = 0; c < instance->supply->audio->channels; c++) {
        samples_scale(out[c], made, *gain);
    }
    return made;
}

const EffectOps normalize_effect = {prepare_normalize, create_normalize, .make = normalize};
