#include "audio/instrument/waves.h"

#include "audio/instrument/families.h"

// From their Fourier series. The square and the saw are softer, to sound about as loud.
static double partial_of(Waveform form, int n)
{
    const bool odd = n % 2;
    switch (form) {
    case WAVE_TRIANGLE:
        return odd ? (n % 4 == 1 ? 8 : -8) / (PI * PI * n * n) : 0;
    case WAVE_SQUARE:
        return odd ? 0.6 * 4 / (PI * n) : 0;
    case WAVE_SAW:
        return 0.8 * (odd ? 2 : -2) / (PI * n);
    default:
        return n == 1;
    }
}

void waves_init(Waves *waves, Waveform form, int family)
{
    for (int i = 0; i <= WAVE_SIZE; i++) {
        waves->sine[i] = (float)sin(2 * PI * i / WAVE_SIZE);
    }
    for (int k = 0, n = 1; k < WAVE_TABLES; k++) {
        float *table = waves->tables[k];
        if (k > 0) {
            memcpy(table, waves->tables[k - 1], sizeof waves->tables[k]);
        }
        for (; n <= 1 << k; n++) {
            const float level =
                (float)(form == WAVE_GM ? family_partial(family, n) : partial_of(form, n));
            for (int i = 0; level != 0 && i <= WAVE_SIZE; i++) {
                table[i] += level * waves->sine[i * n % WAVE_SIZE];
            }
        }
    }
}

static Sample look_up(const float *table, uint64_t phase)
{
    const float *at = table + (phase >> (64 - WAVE_BITS));
    const float between = (float)(int32_t)(phase >> (40 - WAVE_BITS) & 0xFFFFFF) * 0x1p-24F;
    return at[0] + between * (at[1] - at[0]);
}

static uint64_t turn_of(double pitch)
{
    return (uint64_t)(int64_t)(lesser(pitch, 0.499) * 0x1p64);
}

void waves_play(const Waves *waves, uint64_t *phase, double pitch, Sample *out, size_t count)
{
    if (pitch >= 0.5) {
        memset(out, 0, count * sizeof *out);
        return;
    }
    int k = 0;
    while (k + 1 < WAVE_TABLES && pitch * (2 << k) < 0.5) {
        k++;
    }
    const uint64_t turn = turn_of(pitch);
    uint64_t now = *phase;
    for (size_t i = 0; i < count; i++, now += turn) {
        out[i] = look_up(waves->tables[k], now);
    }
    *phase = now;
}

typedef struct {
    const char *keys;
    double hertz; // At the first of those keys. Each further one is a little higher.
    double sweep; // It begins so many times higher.
    double tone;
    double noise;
    double cutoff;  // The noise has little below this, in Hz.
    double seconds; // To fall by 60 dB.
} Recipe;

static const Recipe kit[] = {
    {(const char[]){35, 36, 0}, 48, 2.5, 1.6, 0.05, 1000, 0.35},              // Bass drums.
    {(const char[]){38, 40, 0}, 180, 0.5, 0.6, 0.9, 900, 0.25},               // Snares.
    {(const char[]){39, 0}, 0, 0, 0, 1, 700, 0.2},                            // Clap.
    {(const char[]){41, 43, 45, 47, 48, 50, 0}, 80, 0.6, 1.2, 0.1, 800, 0.5}, // Toms.
    {(const char[]){42, 44, 54, 69, 70, 82, 0}, 0, 0, 0, 0.6, 7000, 0.09},    // Hats, shakers.
    {(const char[]){46, 0}, 0, 0, 0, 0.55, 6000, 0.6},                        // Open hat.
    {(const char[]){49, 52, 55, 57, 0}, 0, 0, 0, 0.6, 3500, 1.8},             // Crashes.
    {(const char[]){51, 59, 53, 81, 0}, 2900, 0, 0.06, 0.35, 6500, 1.1},      // Rides, triangle.
    {(const char[]){64, 63, 62, 66, 65, 61, 60, 0}, 190, 0.2, 0.9, 0.1, 1500, 0.22}, // Hand drums.
    {(const char[]){56, 68, 67, 0}, 560, 0, 0.6, 0.05, 2000, 0.3},                   // Bells.
    {NULL, 900, 0.1, 0.5, 0.3, 2000, 0.07}, // Sticks, the rest.
};

Drum drum_of(uint8_t key, int rate)
{
    const Recipe *recipe = kit;
    const char *found = NULL;
    while (recipe->keys && !(key && (found = strchr(recipe->keys, key)))) {
        recipe++;
    }
    const double pitch =
        recipe->hertz * (found ? pow(1.17, (double)(found - recipe->keys)) : 1) / rate;
    const double frames = recipe->seconds * rate;
    return (Drum){.length = (int64_t)(1.25 * frames),
                  .pitch = pitch,
                  .sweep = pitch * recipe->sweep,
                  .sweep_kept = exp(-1 / (0.025 * rate)),
                  .tone = recipe->tone,
                  .noise = recipe->noise,
                  .kept = pow(1000, -1 / frames),
                  .dullness = 1 - exp(-2 * PI * recipe->cutoff / rate),
                  .seed = key};
}

void drum_play(Drum *drum, const Waves *waves, Sample *out, size_t count)
{
    Drum now = *drum;
    for (size_t i = 0; i < count; i++) {
        now.seed = now.seed * 1664525U + 1013904223U;
        const double white = (double)now.seed * 0x1p-31 - 1;
        now.low += now.dullness * (white - now.low);
        out[i] = now.tone * look_up(waves->sine, now.phase) + now.noise * (white - now.low);
        now.phase += turn_of(now.pitch + now.sweep);
        now.sweep *= now.sweep_kept;
        now.tone *= now.kept;
        now.noise *= now.kept;
    }
    *drum = now;
}
