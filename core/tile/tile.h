// Tiles: content with a Pre mark at time 0 and a Post mark at `dur`.
//
// A tile is an immutable node over other tiles, so building one costs the same however much it
// holds. The few kinds here are all that the compiler knows; every function of the language is
// made of them. Times are in the program's time base.
#ifndef TUILE_CORE_TILE_TILE_H
#define TUILE_CORE_TILE_TILE_H

#include "base/arena.h"
#include "core/tile/cue.h"
#include "core/tile/gain.h"

typedef enum { BASE_BEATS, BASE_SECONDS } TimeBase;

typedef struct Tile Tile;
typedef struct Source Source;
typedef struct Stage Stage;
typedef struct LooperRules LooperRules;
typedef struct Effect Effect; // See sound.h, for both.
typedef struct Taper Taper;

// A rest suits either. The language refuses a tile that mixes the two.
typedef enum { MEDIUM_EITHER, MEDIUM_MIDI, MEDIUM_SOUND, MEDIUM_MIXED } TileMedium;

// A change of a sound's pitch: by a ratio, and by so many semitones.
typedef struct {
    Ratio tape;
    double semitones;
} Tuning;

typedef struct {
    int64_t start; // In steps.
    int64_t end;
    uint8_t pitch;
    uint8_t velocity;
    uint8_t channel; // From 0.
} PhraseNote;

typedef struct {
    const PhraseNote *notes; // In the order in which they start.
    size_t count;
    Ratio step; // Positive.
} Phrase;

// Tempo, metre and key pass every filter: without them the rest would play at the wrong speed.
typedef struct {
    const char *port;  // An input's name, or NULL for any.
    uint16_t channels; // A bit for each. Messages that have no channel pass.
    int32_t track;     // From 0, or -1 for any.
    MidiTypes types;
    int32_t low; // The pitches kept, ends included.
    int32_t high;
    const char *track_name; // In full, or NULL for any.
} Filter;

// The track of the output that channel messages and lyrics go to.
typedef struct {
    uint16_t number;
    bool chosen;     // If not, each stays in that of its source.
    bool by_channel; // Each channel has one, from `number` on.
} TrackChoice;

#define PITCH_LIMIT 1000000 // On the size of a transposition, and of a filter's pitches.
#define FILTER_ALL ((Filter){NULL, 0xFFFF, -1, TYPES_ALL, INT32_MIN, INT32_MAX, NULL})

// What `drums:` said.
typedef enum { DRUMS_UNSAID, DRUMS_MOVE, DRUMS_STAY } Drums;

typedef enum {
    TILE_REST,
    TILE_INPUT,
    TILE_PHRASE,
    TILE_FILE,
    TILE_BOTH,    // `inner`, and `other` with its Pre at `offset`.
    TILE_MOVE,    // t becomes t * scale + offset. A negative scale mirrors, and lies over a cut.
    TILE_WINDOW,  // What begins in [from, to).
    TILE_CUT,     // What begins before `to`, with notes ending there at the latest.
    TILE_REPEAT,  // Pass i of `inner` has its Pre at i * step.
    TILE_PORTION, // In pass i of the repeat that names it: `inner`, earlier by i * hop.
    TILE_CONDUCT, // Without some of its tempo, metre and key, or with its tempos scaled.
    TILE_TRANSPOSE,
    TILE_DRONE,
    TILE_GAIN,
    TILE_FILTER,
    TILE_ROUTE,
    TILE_STAGE, // What a transform with a state of its own makes of `inner`.
    TILE_MAP,   // What one with none does.
    TILE_TUNE,
    TILE_EFFECT, // The same as a stage, for what gives sound.
    TILE_LOOPER, // The loops that a player makes of `inner`.
} TileKind;

#define REPEAT_ENDLESS INT64_MAX

struct Tile {
    TileKind kind;
    Ratio dur;         // May be negative or endless. An overflow in any time ends up here.
    const Tile *inner; // NULL for the first four kinds.
    union {
        Phrase phrase;
        const Source *file;
        struct {
            const Tile *other;
            Ratio offset;
            bool layered; // As for `+`: what concerns the whole piece comes from one side only.
        } both;
        struct {
            Ratio scale;
            Ratio offset;
        } move;
        struct {
            Ratio from;
            Ratio to;
            const Taper *taper; // May be NULL.
        } window;
        struct {
            Ratio step;
            int64_t count;
            // What `inner` draws from this portion repeats for as long as the portion has
            // content, whatever `count` says. NULL for a plain repeat.
            const Tile *portion;
            const Switch *cues; // If set, the only passes are those at which `scene` starts.
            uint8_t scene;
            bool is_followed; // Another repeat reads on from where its last pass stops.
        } repeat;
        Ratio hop;
        struct {
            int32_t by;
            Drums drums;
        } transpose;
        uint8_t drone;
        Gain gain;
        Filter filter;
        struct {
            const char *port; // NULL keeps it.
            int channel;      // From 0; -1 keeps it.
            TrackChoice track;
        } route;
        struct {
            MidiTypes without;
            double speed;
        } conduct;
        const Stage *stage;
        Tuning tuning;
        const Effect *effect;
        const LooperRules *looper;
    };
    TileMedium medium;
    bool has_stage; // Short of any portion.
    bool has_input;
    bool has_dials; // As the next, for an effect on sound.
    bool has_knobs; // Some stage in it reads the player's knobs, and no input.
    bool has_cues;  // Short of any stage, looper or portion.
    bool by_bars;   // A portion whose passes all have the bar lines of the first.
};

// Each of these returns NULL when memory runs out or when it is given NULL, so calls can nest.
// The caller checks `dur` for overflow. Strings and notes must live as long as the arena.

const Tile *tile_rest(Arena *arena, Ratio dur);
const Tile *tile_input(Arena *arena, Ratio dur);
const Tile *tile_phrase(Arena *arena, Phrase phrase, Ratio dur);
const Tile *tile_file(Arena *arena, const Source *file, Ratio dur);

// An input or a file is MIDI, unless this says otherwise.
const Tile *tile_of_medium(Arena *arena, const Tile *source, TileMedium medium);

const Tile *tile_then(Arena *arena, const Tile *a, const Tile *b);  // a % b; a has a Post.
const Tile *tile_layer(Arena *arena, const Tile *a, const Tile *b); // a + b

const Tile *tile_lasting(Arena *arena, const Tile *x, Ratio dur);              // Only Post moves.
const Tile *tile_move(Arena *arena, const Tile *x, Ratio scale, Ratio offset); // Post stays.
const Tile *tile_take(Arena *arena, const Tile *x, Ratio d);
const Tile *tile_drop(Arena *arena, const Tile *x, Ratio d);
const Tile *tile_cut(Arena *arena, const Tile *x);                   // x has a Post.
const Tile *tile_reverse(Arena *arena, const Tile *x);               // x has a Post.
const Tile *tile_repeat(Arena *arena, const Tile *x, int64_t count); // x has a Post.

// x.drop(i * hop).take(size) for every i at once. It is only of use inside the `body` of
// tile_each(), which gives i its values. `hop` is not negative.
const Tile *tile_portion(Arena *arena, const Tile *x, Ratio hop, Ratio size);
const Tile *tile_bars(Arena *arena, const Tile *x, Ratio hop, Ratio size); // For whole bars.

// The innermost portion down the left side of `x` that no repeat within `x` names, or NULL.
const Tile *tile_loose_portion(const Tile *x);

// Pass i of `body` has its Pre at i * step, with step > 0. What does not come from the portion
// is played in the passes that begin before `dur`.
const Tile *tile_each(Arena *arena, const Tile *portion, const Tile *body, Ratio step, Ratio dur);

// What tile_each() gave, as one of several that take turns, where another has the last turn.
const Tile *tile_followed(Arena *arena, const Tile *each);

// x.drop(t) for every time t at which a cue may come; and `body`, which is made of that portion,
// with its Pre at each t at which `scene` starts.
const Tile *tile_from_cue(Arena *arena, const Tile *x);
const Tile *tile_on_cue(Arena *arena, const Tile *portion, const Tile *body, const Switch *cues,
                        uint8_t scene);

const Tile *tile_transpose(Arena *arena, const Tile *x, int32_t by, Drums drums);
const Tile *tile_drone(Arena *arena, const Tile *x, uint8_t pitch);
const Tile *tile_gain(Arena *arena, const Tile *x, Gain gain);
const Tile *tile_filter(Arena *arena, const Tile *x, Filter filter);
const Tile *tile_route(Arena *arena, const Tile *x, const char *port, int channel);
const Tile *tile_to_track(Arena *arena, const Tile *x, TrackChoice track);
const Tile *tile_conduct(Arena *arena, const Tile *x, MidiTypes without, double speed);
const Tile *tile_stage(Arena *arena, const Tile *x, const Stage *stage, bool listens);
const Tile *tile_looper(Arena *arena, const Tile *x, const LooperRules *rules);
const Tile *tile_map(Arena *arena, const Tile *x, const Stage *stage);

#endif
