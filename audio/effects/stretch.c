// Changes a sound's length and keeps its pitch, with SoundTouch.
//
// SoundTouch splices short pieces where their waves match best. It gives them in batches, and so
// reads some way ahead. Its queues grow until they hold a batch, and are then used again.
#include "audio/render/state.h"
#include "base/system/library.h"

enum {
    HELPING = 256, // Frames given at once.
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
static void *open_handle(const Feed *feed)
{
    const SoundTouch *library = feed->shared;
    const Studio *studio = feed->studio;
    void *handle = library->createInstance();
    if (!handle) {
        report_no_memory(studio->report);
        return NULL;
    }
    // The rate only sets the size of its pieces.
    const double rate = lesser(greater(studio->rate, STRETCH_LOWEST_RATE), STRETCH_RATE_LIMIT);
    library->setSampleRate(handle, (unsigned)rate);
    library->setChannels(handle, (unsigned)studio->channels);
    // It is for resampling, which is not asked of it, and it aborts at 16 channels.
    library->setSetting(handle, SETTING_USE_AA_FILTER, 0);
    library->setTempo(handle, (float)(1 / feed_density(feed)));
    return handle;
}

// It puts the start of each piece in the right place, so when it slows down the middle comes early.
// So many frames of silence before the sound make up for that.
static int lead_of(const Feed *feed, void *handle)
{
    const SoundTouch *library = feed->shared;
    const double piece = library->getSetting(handle, SETTING_NOMINAL_OUTPUT_SEQUENCE) +
                         (double)feed->studio->rate / OVERLAPS_A_SECOND;
    return (int)(greater(1 - 1 / feed_density(feed), 0) * piece / 2);
}

static bool prepare(Feed *feed)
{
    Studio *studio = feed->studio;
    if (studio->channels > STRETCH_CHANNEL_LIMIT) {
        return report_error(studio->report, feed->effect->place,
                            "stretch and transpose take %d channels at most: use grains or speed",
                            STRETCH_CHANNEL_LIMIT);
    }
    SoundTouch *library = feed->shared = studio_allocate(studio, 1, sizeof *library);
    KeptError error;
    if (library && !library_load(library, LIBRARY_FILE("SoundTouchDll", 1), function_names,
                                 "libsoundtouch1", NOWHERE, keep_error(&error))) {
        return report_error(studio->report, feed->effect->place,
                            "sound cannot be stretched or transposed: %s", error.text);
    }
    void *handle = library ? open_handle(feed) : NULL;
    if (handle) {
        feed->lookahead = library->getSetting(handle, SETTING_INITIAL_LATENCY) + 2 * HELPING -
                          lead_of(feed, handle);
        library->destroyInstance(handle);
    }
    return handle != NULL;
}

static bool create(Take *take)
{
    const Feed *feed = take->feed;
    const SoundTouch *library = feed->shared;
    const size_t size = BLOCK * (size_t)feed->studio->channels * sizeof(float);
    Stretcher *own = take->state = studio_allocate(feed->studio, 1, sizeof *own + size);
    if (!own || !(own->handle = open_handle(feed))) {
        return false;
    }
    // Live, its queues must grow now.
    const int batch = library->getSetting(own->handle, SETTING_NOMINAL_OUTPUT_SEQUENCE);
    while (feed->studio->live && (int)library->numSamples(own->handle) < WARM_UP_BATCHES * batch) {
        library->putSamples(own->handle, own->frames, BLOCK);
    }
    return true;
}

static bool start(Take *take)
{
    const SoundTouch *library = take->feed->shared;
    const Stretcher *own = take->state;
    library->clear(own->handle);
    take->desk.now -= lead_of(take->feed, own->handle);
    return true;
}

static void destroy(Take *take)
{
    const SoundTouch *library = take->feed->shared;
    const Stretcher *own = take->state;
    if (own && own->handle) {
        library->destroyInstance(own->handle);
    }
}

static size_t make(Take *take, Plane *out, size_t count)
{
    const SoundTouch *library = take->feed->shared;
    const size_t channels = (size_t)take->feed->studio->channels;
    Stretcher *own = take->state;
    while (library->numSamples(own->handle) < count) {
        desk_play(&take->desk, out, HELPING);
        for (size_t c = 0; c < channels; c++) {
            samples_mend(out[c], HELPING);
            for (size_t i = 0; i < HELPING; i++) {
                own->frames[i * channels + c] = (float)out[c][i];
            }
        }
        library->putSamples(own->handle, own->frames, HELPING);
    }
    library->receiveSamples(own->handle, own->frames, (unsigned)count);
    for (size_t c = 0; c < channels; c++) {
        for (size_t i = 0; i < count; i++) {
            out[c][i] = own->frames[i * channels + c];
        }
    }
    const double played = (double)(take->desk.played - feed_plan(take->feed)->sound->start);
    return desk_is_done(&take->desk)
               ? frames_before(llround(played * feed_density(take->feed)), take->reel.made, count)
               : count;
}

const Machine stretch_machine = {prepare, create, start, make, .destroy = destroy};
