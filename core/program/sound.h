// The sound that a program reads and makes. Only audio/ opens sound files and plays them.
#ifndef TUILE_CORE_PROGRAM_SOUND_H
#define TUILE_CORE_PROGRAM_SOUND_H

#include "core/compile/sound.h"

enum {
    LOWEST_RATE = 1000,
    HIGHEST_RATE = 768000,
    CHANNEL_LIMIT = 64,
    SOUND_SIGNATURE_SIZE = 12,
};

// Beside inputs of sound, a MIDI input of this name is no part of `input`: it only moves knobs.
#define KNOBS_INPUT "knobs"

// Fills in the format and the length of a sound that has a path.
typedef bool (*SoundProbe)(Sound *sound, Place place, const Report *report);

enum { TRACE_POINTS = 4096 };

// The outline of a sound: the least and the greatest sample in each so many frames. Empty when
// zeroed.
typedef struct {
    float low[TRACE_POINTS];
    float high[TRACE_POINTS];
    size_t count;
    int64_t frames_each;
    int64_t frames;
} SoundTrace;

struct Program;
struct FileOptions;

// Adds the outline of a source that is a file, or for NULL of all that the program plays.
typedef bool (*SoundTracer)(const struct Program *program, const struct FileOptions *options,
                            const Source *source, SoundTrace *trace, const Report *report);

typedef struct {
    SoundFormat format;    // Of the output, as far as it is given.
    bool ports;            // Inputs that are ports carry sound.
    const char *soundfont; // Plays a program of notes, in place of the synthesizer. May be NULL.
    uint64_t note_ports;   // A bit for each of those inputs that carries MIDI all the same.
    bool is_drawn;         // Notes are to lie above their sound, so both must count the same time.
    // All three, or none where a program can name no file of sound.
    bool (*is_sound)(const char *path);
    SoundProbe probe;
    SoundTracer trace;
} SoundOptions;

typedef struct {
    SoundFormat format; // Of the output.
    Ratio frame;        // In the time base.
    Ratio pickup;       // When its fixed material begins, if that is before 0.
    Source **files;
    size_t file_count;
    // Recordings that stand in for ports are compiled as if they never ended.
    bool has_recordings;
    double recorded; // When the last of them ends.
    double heard;    // A time after which the program is silent.
} ProgramSound;

// What a file's name says that it is.
typedef enum { SOUND_NONE, SOUND_WAV, SOUND_FLAC, SOUND_AIFF, SOUND_OGG, SOUND_OTHER } SoundKind;

SoundKind sound_kind_of(const char *path);

// Whether a file that begins with these bytes is sound.
bool looks_like_sound(Bytes start);

#endif
