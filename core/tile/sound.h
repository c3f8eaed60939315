// What only tiles of sound have: tuning, tapers, and the effects that do not fold.
#ifndef TUILE_CORE_TILE_SOUND_H
#define TUILE_CORE_TILE_SOUND_H

#include "base/text.h"
#include "core/tile/tile.h"

typedef enum {
    // The windows of grains, which are level at the middle.
    TAPER_FLAT,
    TAPER_TRIANGLE,
    TAPER_SINE,
    TAPER_HAMMING,
    TAPER_HANN,
    TAPER_GAUSS,
    // Fades, which stay level once they have risen.
    TAPER_RISE,
    TAPER_SINE_RISE,
} TaperShape;

// A gain that changes with time. Its shape runs from `from` to `to`, which may be the earlier.
struct Taper {
    TaperShape shape;
    Ratio from;
    Ratio to;
    bool levelled; // With its copies in the other passes of the nearest repeat, it adds up to 1.
};

typedef enum {
    ENVELOPE_OWN, // That of the instrument.
    ENVELOPE_TRAPEZOID,
    ENVELOPE_ADSR,
    ENVELOPE_HYPERBOLA,
} EnvelopeShape;

// Times are in seconds, here and in an Effect.
typedef struct {
    EnvelopeShape shape;
    double attack;
    double decay;
    double sustain;
    double release;
} Envelope;

typedef enum { WAVE_SINE, WAVE_TRIANGLE, WAVE_SQUARE, WAVE_SAW, WAVE_GM } Waveform;

typedef enum {
    // From notes.
    EFFECT_SYNTH,
    EFFECT_INSTRUMENT,
    // From sound.
    EFFECT_CLIP,
    EFFECT_CHORUS,
    EFFECT_REVERB,
    EFFECT_NORMALIZE,
    EFFECT_GAIN, // These two only with knobs: else they fold.
    EFFECT_READER,
    EFFECT_STRETCH, // The compiler's own: the same pitch in so many times as many frames.
} EffectKind;

// The amounts of each effect, in order. Those of a reader are followed by those of each cursor.
enum { CLIP_LOW, CLIP_HIGH };
enum { CHORUS_DEPTH, CHORUS_PERIOD, CHORUS_MIX };
enum { REVERB_DECAY, REVERB_MIX, REVERB_DAMPING };
enum { READER_SPAN, READER_SPEED, READER_PLACE, READER_AMOUNTS };
enum { CURSOR_SPEED, CURSOR_GAIN, CURSOR_START, CURSOR_AMOUNTS };

// The speed from which the longest that a reader with knobs can last is reckoned, given the least
// and the first that its span has. A file must end even if a knob can stop the span.
static inline double reader_slowest(double least, double first, bool live)
{
    return live || least > first / 100 ? least : first / 100;
}

typedef struct {
    Ratio factor;
    Ratio mirror; // The time from which its source is read backwards; endless for forwards.
} Stretch;

struct Effect {
    EffectKind kind;
    const char *name;
    Place place;
    double tail;                   // How long it can ring on after its input has ended.
    const struct Amounts *amounts; // See core/formula/amount.h. NULL if it has none.
    bool has_knobs;
    bool listens;       // To the player's,
    int64_t knob_start; // from this time of the piece if it is on the input: see Stage.
    union {
        struct {
            Envelope envelope;
            Waveform wave;
            const char *path;
        } instrument;
        TaperShape window; // Of a reader.
        Stretch stretch;
    };
};

// Seconds. Samples ring on after their notes, and so do the synthesizer's drums.
enum { INSTRUMENT_TAIL = 60, SYNTH_TAIL = 3 };

// The built-in synthesizer, as it is with no arguments.
#define PLAIN_SYNTH                                                                                \
    ((Effect){EFFECT_SYNTH, "synth", .tail = SYNTH_TAIL, .instrument = {.wave = WAVE_TRIANGLE}})

// A SoundFont or a folder of samples.
#define INSTRUMENT_AT(where)                                                                       \
    ((Effect){EFFECT_INSTRUMENT, "instrument", .tail = INSTRUMENT_TAIL,                            \
              .instrument = {.path = (where)}})

static inline bool effect_plays_notes(const Effect *effect)
{
    return effect->kind <= EFFECT_INSTRUMENT;
}

// As those of tile.h.

// Changes the pitch alone: by a ratio, and by so many semitones.
const Tile *tile_tune(Arena *arena, const Tile *x, Ratio tape, double semitones);

// What lies in [from, to), under the taper.
const Tile *tile_taper(Arena *arena, const Tile *x, Ratio from, Ratio to, Taper taper);

const Tile *tile_effect(Arena *arena, const Tile *x, Effect effect);

// Whether it is one instrument, heard through nothing that has times of its own. Its notes can then
// follow a change of tempo, which sound as a rule cannot.
bool tile_is_one_instrument(const Tile *x);

#endif
