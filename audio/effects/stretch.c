// Changes a sound's length and keeps its pitch, with SoundTouch.
//
// SoundTouch splices short pieces where their waves match best. It gives them in batches, and so
// reads some way ahead. Its queues grow until they hold a batch, and are then used again.
//
// The last piece seldom ends where the sound does. So a sound that dies away would be cut off while
// still loud, and is faded out here instead.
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
    size_t held;   // Frames of output that have been received, and not yet given.
    float *levels; // Of the latest frames of input, in a ring.
    int64_t end;   // Of the output, or NO_END until the input has ended.
    bool measured;
    bool fades;
    float frames[]; // A batch of input, and then the output that is held, both interleaved.
} Stretcher;

// In seconds.
#define FADE 0.02
#define LONGEST_PIECE 0.1
#define ENDING 0.001 // A sound dies away if so much of its end is far softer than the last piece.

// The output is held back by this much, so that its end is known in time.
static size_t fade_frames(const AudioSupply *supply)
{
    return supply->source->length == TICK_ENDLESS ? 0 : (size_t)(FADE * supply->audio->rate);
}

static size_t level_count(const AudioSupply *supply)
{
    return (size_t)(ENDING * supply->audio->rate) + 2 * (size_t)BATCH_FRAMES;
}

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
                            2 * BATCH_FRAMES - lead_of(supply, handle) +
                            (double)fade_frames(supply) / supply_density(supply);
        library->destruct(handle);
    }
    return handle != NULL;
}

static bool create(EffectInstance *instance)
{
    const AudioSupply *supply = instance->supply;
    const SoundTouch *library = supply->shared;
    const size_t size = (BATCH_FRAMES + BLOCK + fade_frames(supply)) *
                        (size_t)supply->audio->channels * sizeof(float);
    Stretcher *own = instance->state = audio_allocate(supply->audio, 1, sizeof *own + size);
    if (!own ||
        !(own->levels = audio_allocate(supply->audio, level_count(supply), sizeof(float))) ||
        !(own->handle = open_handle(supply))) {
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
    Stretcher *own = instance->state;
    library->clear(own->handle);
    own->held = 0;
    own->end = NO_END;
    own->measured = own->fades = false;
    memset(own->levels, 0, level_count(instance->supply) * sizeof *own->levels);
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

static float *level_at(const EffectInstance *instance, int64_t frame)
{
    const int64_t count = (int64_t)level_count(instance->supply);
    return &((const Stretcher *)instance->state)->levels[(frame % count + count) % count];
}

static void feed(EffectInstance *instance, Plane *block)
{
    const SoundTouch *library = instance->supply->shared;
    const size_t channels = (size_t)instance->supply->audio->channels;
    Stretcher *own = instance->state;
    AudioScheduler *scheduler = &instance->scheduler;
    const int64_t from = scheduler->now;
    const bool had_ended = audio_scheduler_is_done(scheduler);
    audio_scheduler_play(scheduler, block, BATCH_FRAMES);
    audio_spend(instance->supply->audio, BATCH_FRAMES * WORK_COPY);
    for (size_t c = 0; c < channels; c++) {
        samples_mend(block[c], BATCH_FRAMES);
        for (size_t i = 0; i < BATCH_FRAMES; i++) {
            own->frames[i * channels + c] = (float)block[c][i];
        }
    }
    // Once the input is over, the ring keeps its ending.
    for (size_t i = 0; !had_ended && scheduler->played > from && i < BATCH_FRAMES; i++) {
        double level = 0;
        for (size_t c = 0; c < channels; c++) {
            level = greater(fabs(block[c][i]), level);
        }
        *level_at(instance, from + (int64_t)i) = (float)level;
    }
    library->putSamples(own->handle, own->frames, BATCH_FRAMES);
}

// `last` holds the final `count` samples of the output.
static bool dies_away(const EffectInstance *instance, const float *last, size_t count)
{
    const int64_t end = instance->scheduler.played;
    double ending = 0;
    double loudest = 0;
    for (int64_t frame = end - (int64_t)(ENDING * instance->supply->audio->rate); frame < end;
         frame++) {
        ending = greater(*level_at(instance, frame), ending);
    }
    for (size_t i = 0; i < count; i++) {
        loudest = greater(fabs((double)last[i]), loudest);
    }
    return ending < 0.4 * loudest;
}

static int64_t fade_length(const AudioSupply *supply, int64_t end)
{
    return time_min((int64_t)fade_frames(supply), end / 2);
}

// An effect cannot always tell that it has fallen silent for good. If the end is known too late to
// fade, the last piece is played out instead.
static int64_t find_end(const EffectInstance *instance)
{
    const AudioSupply *supply = instance->supply;
    Stretcher *own = instance->state;
    const int64_t played = instance->scheduler.played - supply_plan(supply)->sound->start;
    const int64_t exact = llround((double)played * supply_density(supply));
    const int64_t piece = (int64_t)(LONGEST_PIECE * supply->audio->rate);
    if (own->end == NO_END && audio_scheduler_is_done(&instance->scheduler)) {
        own->measured = exact - fade_length(supply, exact) < instance->tape.made;
        own->end = own->measured && played > 0 ? exact + piece : exact;
    }
    return own->end != NO_END ? own->end : played > 0 ? exact + piece : 0;
}

static void fade_out(EffectInstance *instance, float *output, size_t count)
{
    const size_t channels = (size_t)instance->supply->audio->channels;
    Stretcher *own = instance->state;
    const int64_t left = own->end - instance->tape.made;
    const int64_t length = fade_length(instance->supply, own->end);
    const int64_t first = time_max(left - length, 0);
    if (left <= 0 || first >= (int64_t)count) {
        return;
    }
    if (!own->measured) {
        own->measured = true;
        own->fades = dies_away(instance, output + (size_t)first * channels,
                               (size_t)(left - first) * channels);
    }
    for (int64_t i = first; own->fades && i < left && i < (int64_t)count; i++) {
        const double gain = sin(PI / 2 * (double)(left - i - 1) / (double)length);
        for (size_t c = 0; c < channels; c++) {
            output[(size_t)i * channels + c] *= (float)(gain * gain);
        }
    }
}

static size_t make(EffectInstance *instance, Plane *out, size_t count)
{
    const AudioSupply *supply = instance->supply;
    const SoundTouch *library = supply->shared;
    const size_t channels = (size_t)supply->audio->channels;
    const size_t wanted = count + fade_frames(supply);
    Stretcher *own = instance->state;
    float *output = own->frames + BATCH_FRAMES * channels;
    for (bool fed = false; own->held < wanted; fed = true) {
        if (fed) {
            feed(instance, out);
        }
        own->held += library->receiveSamples(own->handle, output + own->held * channels,
                                             (unsigned)(wanted - own->held));
    }
    const int64_t end = find_end(instance);
    if (own->end != NO_END) {
        fade_out(instance, output, count);
    }
    for (size_t c = 0; c < channels; c++) {
        for (size_t i = 0; i < count; i++) {
            out[c][i] = output[i * channels + c];
        }
    }
    own->held -= count;
    memmove(output, output + count * channels, own->held * channels * sizeof *output);
    instance->tape.sounds = time_min(end, instance->tape.made + (int64_t)count);
    return frames_before(own->end, instance->tape.made, count);
}

const EffectOps stretch_effect = {prepare, create, start, make, .destroy = destroy};
