// What `tuile info` finds out about a song, and its two ways of saying it.
#ifndef TUILE_TOOLS_CLI_INFO_SONG_H
#define TUILE_TOOLS_CLI_INFO_SONG_H

#include "core/draw/svg.h"
#include "midi/file/smf.h"
#include "midi/key_guess.h"
#include "midi/text/position.h"

// A tempo, metre or key that differs from the one before it.
typedef struct {
    int64_t tick;
    uint32_t value; // See midi_conductor_value().
    bool stated;    // False for what MIDI assumes until the file says otherwise.
    double seconds;
    char position[POSITION_TEXT_SIZE]; // As in a dump.
} SongChange;

typedef struct {
    SongChange *items;
    size_t count;
} SongChanges;

typedef struct {
    const char *name; // UTF-8; NULL if it has none.
    size_t notes;
    uint16_t channels; // A bit for each that it sends anything on.
    uint8_t lowest;    // Of its notes, if it has any.
    uint8_t highest;
    uint8_t programs[2][MIDI_KEYS / 8]; // A bit for each that plays a note: melodic, then drums.
} SongTrack;

typedef struct {
    const char *name;
    const Smf *smf;
    int64_t bars; // A last bar that is not full counts. 0 if the division is SMPTE.
    double seconds;
    SongChanges changes[CONDUCTOR_TYPES]; // Tempo and metre have at least one.
    bool has_guess;
    MusicalKey guess;
    size_t notes;
    SongTrack *tracks;
} Song;

// False when memory runs out. `name` and `smf` must outlive the result.
bool song_survey(Arena *arena, const char *name, const Smf *smf, Song *song);

static inline bool track_plays(const SongTrack *track, int program, bool drums)
{
    return track->programs[drums][program / 8] >> program % 8 & 1;
}

// As event text has it: "120", "3/4" or "f# minor". Returns `text`.
enum { VALUE_TEXT_SIZE = 32 };
const char *describe_value(MidiType type, uint32_t value, char text[VALUE_TEXT_SIZE]);

// In words.c: prints it on standard output.
void song_print(const Song *song);

// In json.c: one object, on one line.
void song_json(Markup *out, const Song *song);

#endif
