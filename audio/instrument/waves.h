// The synthesizer's own sounds: waves with no partial past half the rate, and a drum kit.
#ifndef TUILE_AUDIO_INSTRUMENT_WAVES_H
#define TUILE_AUDIO_INSTRUMENT_WAVES_H

#include "audio/signal.h"
#include "core/tile/sound.h"

enum { WAVE_BITS = 11, WAVE_SIZE = 1 << WAVE_BITS, WAVE_TABLES = 9 };

// Table k has the first 2^k partials. Ready for waves_init() when zeroed.
typedef struct Waves {
    float tables[WAVE_TABLES][WAVE_SIZE + 1];
    float sine[WAVE_SIZE + 1];
} Waves;

void waves_init(Waves *waves, Waveform form, int family); // The family is for WAVE_GM.

// [real-time] `*phase` goes once round its type in a period, and `pitch` is in periods a frame.
void waves_play(const Waves *waves, uint64_t *phase, double pitch, Sample *out, size_t count);

// A tone that falls in pitch, and a burst of noise. Both die away.
typedef struct {
    int64_t length;
    uint64_t phase;
    double pitch;
    double sweep; // How far it is above that.
    double sweep_kept;
    double tone;
    double noise;
    double kept; // Of both, from one frame to the next.
    double dullness;
    double low;
    uint32_t seed;
} Drum;

// [real-time] For a key of General MIDI's kit.
Drum drum_of(uint8_t key, int rate);
void drum_play(Drum *drum, const Waves *waves, Sample *out, size_t count);

#endif
