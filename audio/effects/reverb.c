// A feedback delay network, after Jot: eight delays, mixed by a Hadamard matrix that loses nothing,
// each with the loss that its length is due. All-pass filters thicken what goes in.
#include "audio/render/state.h"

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
    double level; // Gives the reverberation about the power of what goes in.
} Room;

static bool create(EffectInstance *instance)
{
    AudioRenderer *audio = instance->supply->audio;
    const Effect *effect = instance->supply->effect;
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
    double kept = 0;
    for (int i = 0; i < LINES; i++) {
        room->losses[i] = pow(10, -3 * lengths[i] / effect->reverb.decay);
        kept += room->losses[i] * room->losses[i] / LINES;
    }
    room->damping = pow(0.8 * effect->reverb.damping, 48000.0 / audio->rate);
    room->level = sqrt((1 - kept) / LINES);
    return true;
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

static size_t make(EffectInstance *instance, Plane *out, size_t count)
{
    const int channels = instance->supply->audio->channels;
    const double mix = instance->supply->effect->reverb.mix;
    Room *room = instance->state;
    const size_t made = instance_input(instance, out, count);
    for (size_t i = 0; i < made; i++) {
        Sample sum = 0;
        Sample wet[LINES];
        for (int c = 0; c < channels; c++) {
            sum += out[c][i];
        }
        reverberate(room, sum / channels, wet);
        for (int c = 0; c < channels; c++) {
            out[c][i] = (1 - mix) * out[c][i] + mix * room->level * wet[(c + 1) % LINES];
        }
    }
    return made;
}

const EffectOps reverb_effect = {.create = create, .start = start, .make = make};
