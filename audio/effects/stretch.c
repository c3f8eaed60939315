// Changes a sound's length and keeps its pitch, with SoundTouch.
//
// SoundTouch splices short pieces where their waves match best. It gives them in batches, and so
// reads some way ahead. Its queues grow until they hold a batch, and are then used again.
#include "audio/effects/soundtouch.h"
#include "audio/render/state.h"

enum {
    BATCH_FRAMES = 256, // Frames given at once.
    WARM_UP_BATCHES = 8,
    // Its own limits and settings.
    OVERLAPS_A_SECOND = 125,
    STRETCH_CHANNEL_LIMIT = 16,
    STRETCH_RATE_LIMIT = 192000,
    STRETCH_LOWEST_RATE = 8000,
    SETTING_USE_AA_FILTER = 0,
    SETTING_NOMINAL_OUTPUT_SEQUENCE = 7,
    SETTING_INITIAL_LATENCY = 8,
};

typedef struct {
    void *handle;
    float frames[]; // A block of output and then a batch of input, both interleaved.
} Stretcher;

// NULL after an error.
static void *open_handle(const AudioSupply *supply)
{
    const SoundTouch *library = supply->shared;
    AudioRenderer *audio = supply->audio;
    void *handle = audio_allocate(audio, 1, SOUNDTOUCH_OBJECT_SIZE);
    if (!handle) {
        return NULL;
    }
    library->construct(handle);
    // The rate only sets the size of its pieces.
    const double rate = lesser(greater(audio->rate, STRETCH_LOWEST_RATE), STRETCH_RATE_LIMIT);
    library->setSampleRate(handle, (unsigned)rate);
    library->setChannels(handle, (unsigned)audio->channels);
    // The filter serves only resampling, which is not used here, and aborts at 16 channels.
    library->setSetting(handle, SETTING_USE_AA_FILTER, 0);
    // In single precision, so that it splices where its own C interface would.
    library->setTempo(handle, (double)(float)(1 / supply_density(supply)));
    return handle;
}

// SoundTouch aligns the start of each piece, so when it slows down the middle comes early. Returns
// the frames of silence before the sound that make up for that.
static int lead_of(const AudioSupply *supply, void *handle)
{
    const SoundTouch *library = supply->shared;
    const double piece = library->getSetting(handle, SETTING_NOMINAL_OUTPUT_SEQUENCE) +
                         (double)supply->audio->rate / OVERLAPS_A_SECOND;
    return (int)(greater(1 - 1 / supply_density(supply), 0) * piece / 2);
}

static bool prepare(AudioSupply *supply)
{
    AudioRenderer *audio = supply->audio;
    if (audio->channels > STRETCH_CHANNEL_LIMIT) {
        return report_error(audio->report, supply->effect->place,
                            "stretch and transpose take %d channels at most: use grains or speed",
                            STRETCH_CHANNEL_LIMIT);
    }
    SoundTouch *library = supply->shared = audio_allocate(audio, 1, sizeof *library);
    KeptError error;
    if (library && !soundtouch_load(library, keep_error(&error))) {
        return report_error(audio->report, supply->effect->place,
                            "sound cannot be stretched or transposed: %s", error.text);
    }
    void *handle = library ? open_handle(supply) : NULL;
    if (handle) {
        supply->lookahead = library->getSetting(handle, SETTING_INITIAL_LATENCY) +
                            2 * BATCH_FRAMES - lead_of(supply, handle);
        library->destruct(handle);
    }
    return handle != NULL;
}

static bool create(EffectInstance *instance)
{
    const AudioSupply *supply = instance->supply;
    const SoundTouch *library = supply->shared;
    const size_t size = (BLOCK + BATCH_FRAMES) * (size_t)supply->audio->channels * sizeof(float);
    Stretcher *own = instance->state = audio_allocate(supply->audio, 1, sizeof *own + size);
    if (!own || !(own->handle = open_handle(supply))) {
        return false;
    }
    // Live, its queues must grow now.
    const int batch = library->getSetting(own->handle, SETTING_NOMINAL_OUTPUT_SEQUENCE);
    const double warm_up = supply->audio->live
                               ? library->getSetting(own->handle, SETTING_INITIAL_LATENCY) +
                                     WARM_UP_BATCHES * batch / supply_density(supply)
                               : 0;
    for (int64_t given = 0; (double)given < warm_up; given += BLOCK) {
        library->putSamples(own->handle, own->frames, BLOCK);
    }
    return true;
}

static bool start(EffectInstance *instance)
{
    const SoundTouch *library = instance->supply->shared;
    const Stretcher *own = instance->state;
    library->clear(own->handle);
    instance->scheduler.now -= lead_of(instance->supply, own->handle);
    return true;
}

static void destroy(EffectInstance *instance)
{
    const SoundTouch *library = instance->supply->shared;
    const Stretcher *own = instance->state;
    if (own && own->handle) {
        library->destruct(own->handle);
    }
}

static size_t make(EffectInstance *instance, Plane *out, size_t count)
{
    const SoundTouch *library = instance->supply->shared;
    const size_t channels = (size_t)instance->supply->audio->channels;
    Stretcher *own = instance->state;
    float *input = own->frames + BLOCK * channels;
    size_t made = library->receiveSamples(own->handle, own->frames, (unsigned)count);
    while (made < count) {
        audio_scheduler_play(&instance->scheduler, out, BATCH_FRAMES);
        for (size_t c = 0; c < channels; c++) {
            samples_mend(out[c], BATCH_FRAMES);
            for (size_t i = 0; i < BATCH_FRAMES; i++) {
                input[i * channels + c] = (float)out[c][i];
            }
        }
        library->putSamples(own->handle, input, BATCH_FRAMES);
        made += library->receiveSamples(own->handle, own->frames + made * channels,
                                        (unsigned)(count - made));
    }
    for (size_t c = 0; c < channels; c++) {
        for (size_t i = 0; i < count; i++) {
            out[c][i] = own->frames[i * channels + c];
        }
    }
    const double played =
        (double)(instance->scheduler.played - supply_plan(instance->supply)->sound->start);
    return audio_scheduler_is_done(&instance->scheduler)
               ? frames_before(llround(played * supply_density(instance->supply)),
                               instance->tape.made, count)
               : count;
}

const EffectOps stretch_effect = {prepare, create, start, make, .destroy = destroy};
