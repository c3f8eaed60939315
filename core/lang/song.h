// What a program may ask about the songs that it reads, and add to them.
#ifndef TUILE_CORE_LANG_SONG_H
#define TUILE_CORE_LANG_SONG_H

#include "base/report.h"
#include "core/tile/song_map.h"
#include "core/tile/tile.h"
#include "midi/key_guess.h"

typedef enum {
    OUTLINE_KEY,         // Its signature, or else the key that its notes suggest.
    OUTLINE_SPAN,        // Where its notes begin and end.
    OUTLINE_INSTRUMENTS, // What plays on each channel.
} OutlineGoal;

// What a tile was heard to play. Only what the goal names is complete.
typedef struct {
    bool is_live; // It reads an input that is not known in advance, which is left out.
    bool has_notes;
    Ratio first_onset;
    Ratio last_onset;
    Ratio last_end;
    bool has_signature;
    MusicalKey key;
    uint16_t channels;               // A bit for each that has notes,
    uint8_t programs[MIDI_CHANNELS]; // and the program of its first.
} Outline;

// A note of a rhythm.
typedef struct {
    Ratio start;
    Ratio end;
    uint8_t velocity;
} Stroke;

typedef struct {
    const Stroke *items; // In the order in which they start.
    size_t count;
    bool is_live; // As for an Outline.
} Strokes;

// `context` is the World's. A call that fails has reported why.
typedef struct {
    // Its changes of tempo and metre, at least up to `until`. It is NULL where those are the
    // program's own throughout, and lasts until the next call.
    bool (*song_map)(void *context, const Tile *x, Ratio until, Place place,
                     const SongMap **song_map);
    bool (*outline)(void *context, const Tile *x, OutlineGoal goal, Place place, Outline *outline);

    // A tile of nothing but tempos, metres or keys, which are spread evenly over `dur`.
    const Tile *(*conductor)(void *context, MidiType type, const uint32_t *values, size_t count,
                             Ratio dur);

    // `x` with its ticks kept and these tempos spread over them, where tempo alone moves no note.
    const Tile *(*retime)(void *context, const Tile *x, const uint32_t *tempos, size_t count,
                          Place place);

    // The full name of the track that `pattern` means, or NULL.
    const char *(*find_track)(void *context, const char *pattern, Place place);

    // Warns if no file has that track, from 0.
    bool (*check_track)(void *context, int32_t track, Place place);

    // The number of the first of `count` new tracks of the output, or -1. One alone is shared by
    // all that give its name.
    int32_t (*add_tracks)(void *context, const char *const *names, size_t count, Place place);
} Songs;

#endif
