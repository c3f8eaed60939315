// Changes a sound's length and keeps its pitch, with SoundTouch.
//
// SoundTouch splices short pieces where their waves match best. It gives them in batches, and so
// reads some way ahead. Its queues grow until they hold a batch, and are then used again.
#include "audio/render/state.h"
#include "base/system/library.h"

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

// Its C interface, whose header is not installed with it.
typedef struct {
    void *(*createInstance)(void);
    void (*destroyInstance)(void *handle);
    void (*setChannels)(void *handle, unsigned channels);
    void (*setSampleRate)(void *handle, unsigned rate);
    void (*setTempo)(void *handle, float tempo);
    int (*setSetting)(void *handle, int setting, int value);
    int (*getSetting)(void *handle, int setting);
    void (*putSamples)(void *handle, const float *frames, unsigned count);
    unsigned (*receiveSamples)(void *handle, float *frames, unsigned most);
    unsigned (*numSamples)(void *handle);
    void (*clear)(void *handle);
} SoundTouch;

static const char function_names[] =
    "soundtouch_createInstance\0soundtouch_destroyInstance\0soundtouch_setChannels\0"
    "soundtouch_setSampleRate\0soundtouch_setTempo\0soundtouch_setSetting\0"
    "soundtouch_getSetting\0soundtouch_putSamples\0"
    "soundtouch_receiveSamples\0soundtouch_numSamples\0soundtouch_clear\0";

typedef struct {
    void *handle;
    float frames[]; // A block, interleaved.
} Stretcher;

// NULL after an error.
static void *open_handle(const AudioSupply *supply)
{
    const SoundTouch *library = supply->shared;
    const AudioRenderer *audio = supply->audio;
    void *handle = library->createInstance();
    if (!handle) {
        report_no_memory(audio->report);
        return NULL;
    }
    // The rate only sets the size of its pieces.
    const double rate = lesser(greater(audio->rate, STRETCH_LOWEST_RATE), STRETCH_RATE_LIMIT);
    library->setSampleRate(handle, (unsigned)rate);
    library->setChannels(handle, (unsigned)audio->channels);
    // The filter serves only resampling, which is not used here, and aborts at 16 channels.
    library->setSetting(handle, SETTING_USE_AA_FILTER, 0);
    library->setTempo(handle, (float)(1 / supply_density(supply)));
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
    if (library && !library_load(library, LIBRARY_FILE("SoundTouchDll", 1), function_names,
                                 "libsoundtouch1", NOWHERE, keep_error(&error))) {
        return report_error(audio->report, supply->effect->place,
                            "sound cannot be stretched or transposed: %s", error.text);
    }
    void *handle = library ? open_handle(supply) : NULL;
    if (handle) {
        supply->lookahead = library->getSetting(handle, SETTING_INITIAL_LATENCY) +
                            2 * BATCH_FRAMES - lead_of(supply, handle);
        library->destroyInstance(handle);
    }
    return handle != NULL;
}

static bool create(EffectInstance *instance)
{
    const AudioSupply *supply = instance->supply;
    const SoundTouch *library = supply->shared;
    const size_t size = BLOCK * (size_t)supply->audio->channels * sizeof(float);
    Stretcher *own = instance->state = audio_allocate(supply->audio, 1, sizeof *own + size);
    if (!own || !(own->handle = open_handle(supply))) {
        return false;
    }
    // Live, its queues must grow now.
    const int batch = library->getSetting(own->handle, SETTING_NOMINAL_OUTPUT_SEQUENCE);
    while (supply->audio->live && (int)library->numSamples(own->handle) < WARM_UP_BATCHES * batch) {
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
        library->destroyInstance(own->handle);
    }
}

static size_t make(EffectInstance *instance, Plane *out, size_t count)
{
    const SoundTouch *library = instance->supply->shared;
    const size_t channels = (size_t)instance->supply->audio->channels;
    Stretcher *own = instance->state;
    while (library->numSamples(own->handle) < count) {
        audio_scheduler_play(&instance->scheduler, out, BATCH_FRAMES);
        for (size_t c = 0; c < channels; c++) {
            samples_mend(out[c], BATCH_FRAMES);
            for (size_t i = 0; i < BATCH_FRAMES; i++) {
                own->frames[i * channels + c] = (float)out[c][i];
            }
        }
        library->putSamples(own->handle, own->frames, BATCH_FRAMES);
    }
    library->receiveSamples(own->handle, own->frames, (unsigned)count);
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
