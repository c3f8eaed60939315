// Three copies of a sound, each through a delay that swings slowly, and so a little out of tune.
#include "audio/render/dials.h"

enum { COPIES = 3 };

#define SLOW_GLIDE 0.1 // Seconds. A delay that changes quickly is heard as a chirp.

static const double shortest_delays[COPIES] = {0.011, 0.017, 0.023}; // Seconds.

typedef struct {
    size_t size; // Of each channel's line; a power of two.
    double phase;
    Sample lines[];
} Chorus;

static bool create(EffectInstance *instance)
{
    AudioRenderer *audio = instance->supply->audio;
    size_t size = 8;
    while ((double)size < instance->supply->effect->tail * audio->rate + 4) {
        size *= 2;
    }
    Chorus *chorus =
        audio_allocate(audio, 1, sizeof *chorus + size * (size_t)audio->channels * sizeof(Sample));
    if (chorus) {
        chorus->size = size;
    }
    instance->state = chorus;
    return chorus && dials_create(instance, SLOW_GLIDE);
}

static bool start(EffectInstance *instance)
{
    Chorus *chorus = instance->state;
    chorus->phase = 0;
    memset(chorus->lines, 0,
           chorus->size * (size_t)instance->supply->audio->channels * sizeof(Sample));
    return true;
}

// Between -1 and 1, with a period of 1: two parabolas, which are near enough to a sine.
static double swing(double phase)
{
    const double x = 2 * (phase - (double)(int64_t)phase) - 1;
    return 4 * x * (1 - fabs(x));
}

// On the cubic through the four frames around it.
static Sample delayed(const Sample *line, size_t mask, size_t now, double delay)
{
    const size_t at = now - (size_t)(int64_t)delay;
    const double t = delay - (double)(int64_t)delay;
    const Sample a = line[(at + 1) & mask];
    const Sample b = line[at & mask];
    const Sample c = line[(at - 1) & mask];
    const Sample d = line[(at - 2) & mask];
    return b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)));
}

static void play_frame(EffectInstance *instance, Plane *out, size_t at)
{
    const AudioRenderer *audio = instance->supply->audio;
    const Dial *dials = instance->dials->of;
    Chorus *chorus = instance->state;
    const int64_t now = instance->tape.made + (int64_t)at;
    const size_t mask = chorus->size - 1;
    const double depth = dial_at(&dials[CHORUS_DEPTH], now);
    const double mix = dial_at(&dials[CHORUS_MIX], now);
    for (int c = 0; c < audio->channels; c++) {
        Sample *line = chorus->lines + (size_t)c * chorus->size;
        Sample wet = 0;
        line[(size_t)now & mask] = out[c][at];
        for (int k = 0; k < COPIES; k++) {
            const double phase = chorus->phase + (double)k / COPIES + 0.25 * c;
            const double delay = shortest_delays[k] + depth * (1 + swing(phase));
            wet += delayed(line, mask, (size_t)now, delay * audio->rate);
        }
        out[c][at] = (1 - mix) * out[c][at] + mix / COPIES * wet;
    }
    chorus->phase += 1 / greater(dials[CHORUS_PERIOD].to * audio->rate, 2);
    chorus->phase -= chorus->phase >= 1;
}

static size_t make(EffectInstance *instance, Plane *out, size_t count)
{
    const size_t made = instance_input(instance, out, count);
    for (size_t at = 0; at < made;) {
        const size_t end = at + dials_reach(instance, instance->tape.made + (int64_t)at, made - at);
        for (; at < end; at++) {
            play_frame(instance, out, at);
        }
    }
    return made;
}

static void hush(EffectInstance *instance)
{
    start(instance);
}

const EffectOps chorus_effect = {.create = create, .start = start, .make = make, .hush = hush};
