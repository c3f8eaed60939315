// What a command reads: an input, a file, a phrase written in the program, or a stage.
#ifndef TUILE_CORE_COMPILE_SOURCE_H
#define TUILE_CORE_COMPILE_SOURCE_H

#include "core/tile/tile.h"
#include "midi/file/smf.h"
#include "midi/file/tempo.h"

typedef enum { SOURCE_INPUT, SOURCE_FILE, SOURCE_PHRASE, SOURCE_STAGE } SourceKind;

#define TICK_ENDLESS INT64_MAX

typedef struct StagePlan StagePlan;
typedef struct Sound Sound; // See sound.h.

// A track of a file. The masks have a bit for each channel.
typedef struct {
    const char *name; // "" if it has none.
    uint16_t plays;   // It has notes on these,
    uint16_t sets;    // and other messages on these.
} SourceTrack;

// A source counts time in whole ticks of its own, from 0.
struct Source {
    SourceKind kind;
    const char *name; // An input's name or a file's path.
    bool live;        // Known only as it arrives.
    Ratio tick;       // In the program's time base.
    int64_t length;   // The last tick that can hold an event.
    Phrase phrase;
    const Smf *file;       // NULL for a port and for a phrase.
    const TempoMap *tempo; // If set, the source's ticks are this map's times, not the file's ticks.
    uint16_t first_track;  // Tracks are numbered through all the sources of a program.
    const SourceTrack *tracks; // Of its file, once the program has asked for one.
    const StagePlan *plan;     // For a stage.
    bool keeps_tempo;          // Its tempo events may lead.
    uint32_t pace;             // The tempo at which it plays if it gives none.
    const Sound *sound;        // For an input or a file that is sound.
};

// Turns a tick of the source's file into one of the source.
int64_t source_tick(const Source *source, int64_t file_tick);

// The tempo, metre or key in force at `tick`, with its time in the source's ticks.
// False if none has been set by then. [real-time]
bool source_change_at(const Source *source, MidiType type, int64_t tick, SmfChange *change);

// The tick of the first such change after `tick`, or TICK_ENDLESS. The source is a file.
// [real-time]
int64_t source_change_after(const Source *source, MidiType type, int64_t tick);

// The first and last ticks at which an event of a type before TYPE_NOTE may come.
bool source_has(const Source *source, MidiType type, int64_t *first, int64_t *last);

// Whether its file has a note on that track, or with -1 on any.
bool source_find_note(const Source *source, int32_t track);

static inline Ratio source_dur(const Source *source)
{
    return source->length == TICK_ENDLESS ? RATIO_ENDLESS
                                          : ratio_mul(ratio_int(source->length), source->tick);
}

static inline int source_buses(const Source *source)
{
    return source->file ? source->file->bus_count : 1;
}

#endif
