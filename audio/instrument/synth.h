// A synth turns notes into sound: with its own waves, a folder of samples, or a SoundFont.
#ifndef TUILE_AUDIO_INSTRUMENT_SYNTH_H
#define TUILE_AUDIO_INSTRUMENT_SYNTH_H

#include "audio/instrument/note_feed.h"

// `create` reports why it fails. `hear`, `play` and `hush` are [real-time].
typedef struct {
    void *(*create)(const AudioSupply *supply, const void *shared);
    void (*reset)(void *synth);
    void (*hear)(void *synth, const SynthEvent *event);
    // Adds `count` frames from `now` to `out` at `at`, and returns how many may hold any sound.
    size_t (*play)(void *synth, int64_t now, Plane *out, size_t at, size_t count);
    void (*hush)(void *synth);    // Ends its notes with no release.
    void (*destroy)(void *synth); // May be NULL.
} SynthOps;

// With a SampleSet for `shared` it plays that, and with NULL the synthesizer's own waves.
extern const SynthOps builtin_synth;

// `shared` is not used.
extern const SynthOps soundfont_synth;

NoteFeed *instrument_feed(const EffectInstance *instance);

// Warns of a --soundfont that plays nothing, or hints at one where the built-in synthesizer plays
// unasked.
void soundfont_advise(const Program *program, const Report *report);

#endif
