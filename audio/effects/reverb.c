// A feedback delay network, after Jot: eight delays, mixed by a Hadamard matrix that loses nothing,
// each with the loss that its length is due. All-pass filters thicken what goes in.
#include "audio/render/dials.h"

enum { LINES = 8, DIFFUSERS = 4, DELAYS = LINES + DIFFUSERS };

// Seconds. No two have a common rhythm.
static const double lengths[DELAYS] = {0.0297, 0.0371, 0.0411, 0.0437, 0.0533, 0.0619,
                                       0.0713, 0.0797, 0.0047, 0.0036, 0.0127, 0.0093};

#define DIFFUSION 0.65

typedef struct {
    Sample *frames;
    size_t size;
    size_t at;
} Delay;

typedef struct {
    Delay delays[DELAYS];
    double losses[LINES];
    Sample lows[LINES]; // The state of each line's low-pass.
    double damping;
    Dial level; // Gives the reverberation about the power of what goes in.
} Room;

static bool create(EffectInstance *instance)
{
    AudioRenderer *audio = instance->supply->audio;
    Room *room = instance->state = audio_allocate(audio, 1, sizeof *room);
    if (!room) {
        return false;
    }
    for (int i = 0; i < DELAYS; i++) {
        Delay *delay = &room->delays[i];
        delay->size = (size_t)(lengths[i] * audio->rate) | 1;
        if (!(delay->frames = audio_allocate(audio, delay->size, sizeof(Sample)))) {
            return false;
        }
    }
    return dials_create(instance, GLIDE_SECONDS);
}

static void tune(Room *room, const Dial *dials, int rate)
{
    double kept = 0;
    for (int i = 0; i < LINES; i++) {
        room->losses[i] = pow(10, -3 * lengths[i] / dials[REVERB_DECAY].to);
        kept += room->losses[i] * room->losses[i] / LINES;
    }
    room->damping = pow(0.8 * dials[REVERB_DAMPING].to, 48000.0 / rate);
    room->level.to = sqrt((1 - kept) / LINES);
}

static bool start(EffectInstance *instance)
{
    Room *room = instance->state;
    for (Delay *delay = room->delays; delay < room->delays + DELAYS; delay++) {
        memset(delay->frames, 0, delay->size * sizeof(Sample));
        delay->at = 0;
    }
    memset(room->lows, 0, sizeof room->lows);
    return true;
}

// What has died away becomes 0, long before it would become slow to compute with.
static void push(Delay *delay, Sample sample)
{
    delay->frames[delay->at] = fabs(sample) < 1e-30 ? 0 : sample;
    delay->at = delay->at + 1 == delay->size ? 0 : delay->at + 1;
}

static Sample diffuse(Room *room, Sample sample)
{
    for (Delay *delay = room->delays + LINES; delay < room->delays + DELAYS; delay++) {
        const Sample old = delay->frames[delay->at];
        const Sample fed = sample + DIFFUSION * old;
        push(delay, fed);
        sample = old - DIFFUSION * fed;
    }
    return sample;
}

INLINE void hadamard(Sample values[LINES])
{
    for (int half = 1; half < LINES; half *= 2) {
        for (int i = 0; i < LINES; i++) {
            if (!(i & half)) {
                const Sample sum = values[i] + values[i + half];
                values[i + half] = values[i] - values[i + half];
                values[i] = sum;
            }
        }
    }
}

// Gives eight outputs that have little in common.
static void reverberate(Room *room, Sample input, Sample outputs[LINES])
{
    const Sample diffused = diffuse(room, input);
    Sample fed[LINES];
    for (int i = 0; i < LINES; i++) {
        const Delay *delay = &room->delays[i];
        outputs[i] = delay->frames[delay->at];
        const Sample low = outputs[i] + room->damping * (room->lows[i] - outputs[i]);
        room->lows[i] = fabs(low) < 1e-30 ? 0 : low;
        fed[i] = room->lows[i] * room->losses[i] / sqrt(LINES);
    }
    hadamard(fed);
    hadamard(outputs);
    for (int i = 0; i < LINES; i++) {
        push(&room->delays[i], fed[i] + (i % 3 ? diffused : -diffused));
    }
}

static void play_frame(EffectInstance *instance, Plane *out, size_t at)
{
    const int channels = instance->supply->audio->channels;
    const int64_t now = instance->tape.made + (int64_t)at;
    const double mix = dial_at(&instance->dials->of[REVERB_MIX], now);
    Room *room = instance->state;
    const double level = dial_at(&room->level, now);
    Sample sum = 0;
    Sample wet[LINES];
    for (int c = 0; c < channels; c++) {
        sum += out[c][at];
    }
    reverberate(room, sum / channels, wet);
    for (int c = 0; c < channels; c++) {
        out[c][at] = (1 - mix) * out[c][at] + mix * level * wet[(c + 1) % LINES];
    }
}

static size_t make(EffectInstance *instance, Plane *out, size_t count)
{
    Room *room = instance->state;
    const size_t made = instance_input(instance, out, count);
    for (size_t at = 0; at < made;) {
        const int64_t now = instance->tape.made + (int64_t)at;
        const size_t end = at + dials_reach(instance, now, made - at);
        if (now % DIAL_STEP == 0) {
            const double before = room->level.to;
            if (instance->dials->moved) {
                tune(room, instance->dials->of, instance->supply->audio->rate);
            }
            room->level.from = now == 0 ? room->level.to : before;
        }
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

const EffectOps reverb_effect = {.create = create, .start = start, .make = make, .hush = hush};
