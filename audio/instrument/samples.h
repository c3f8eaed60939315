// A folder of samples, each named by its pitch: c4.wav, piano_F#3.flac, 60.aiff.
#ifndef TUILE_AUDIO_INSTRUMENT_SAMPLES_H
#define TUILE_AUDIO_INSTRUMENT_SAMPLES_H

#include "audio/render/state.h"

typedef struct {
    int pitch;
    int64_t length;
    size_t stride;
    const float *frames; // With silence on both sides, for the widest kernel.
} PitchedSample;

typedef struct {
    const PitchedSample *nearest[MIDI_KEYS];
} SampleSet;

// Into the renderer's arena, at its rate and with its channels. NULL after an error.
const SampleSet *samples_load(const AudioSupply *supply);

// [real-time] Plays from `*position`, in fixed point, and returns how many frames there were.
size_t pitched_sample_play(const PitchedSample *recording, AudioRenderer *audio, Wide *position,
                           double pace, Plane *out, size_t count);

#endif
