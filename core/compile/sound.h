// What sources, commands and stages have when they are sound.
//
// A tick of a sound is one frame. All the sounds of a program have the rate of its output, so a
// command that neither stretches nor tunes reads one frame for each that it writes.
#ifndef TUILE_CORE_COMPILE_SOUND_H
#define TUILE_CORE_COMPILE_SOUND_H

#include "base/bytes.h"
#include "base/report.h"
#include "core/compile/compile.h"
#include "core/tile/sound.h"

enum {
    STRETCH_LIMIT = 100, // On a change of length that keeps the pitch, either way.
    TAPE_LIMIT = 256,    // On the frames that are read for each that is written.
};

typedef enum {
    SAMPLES_UNSAID,
    SAMPLES_8,
    SAMPLES_16,
    SAMPLES_24,
    SAMPLES_32,
    SAMPLES_FLOAT,
    SAMPLES_DOUBLE,
} SampleFormat;

// What is 0 is not settled.
typedef struct {
    int rate;
    int channels;
    SampleFormat samples;
} SoundFormat;

// A sound file, or a port.
struct Sound {
    const char *path; // NULL for a port.
    Bytes content;    // If it came through a pipe.
    SoundFormat format;
    int64_t frames; // At its own rate.
};

// A taper on a command's path. Its times are the output's, in pass 0 of every level.
struct PlacedTaper {
    TaperShape shape;
    bool levelled;
    int level; // It moves with this level, and with those above it.
    double from;
    double to;
};

struct SoundPlan {
    const Effect *effect;
    int64_t start; // The frame of its input at which its output begins.
    Range fed;     // The frames in which its input can have anything.
    // For an instrument, whose stage has no commands: its notes, as a program of their own, and the
    // time in that program until which it lasts at least.
    const Compiled *notes;
    Ratio post;
};

// The positions between which sound is heard. A frame has no length, so whatever bounds where notes
// start or where they end bounds it too.
static inline Range sound_bounds(Extent content)
{
    return (Range){wide_max(content.starts.low, far_add(content.ends.low, -1)),
                   wide_min(content.ends.high, far_add(content.starts.high, 1))};
}

// The same for all of a command, of either medium.
static inline Range command_bounds(const Command *command)
{
    const Extent content = command->levels[0].content;
    return source_is_sound(command->source) ? sound_bounds(content)
                                            : (Range){content.starts.low, content.ends.high};
}

// How many frames of its source the command reads for each that it writes; negative backwards.
static inline double command_pace(const Command *command, Ratio frame)
{
    return ratio_double(frame) * (double)command->den / (double)command->scale;
}

#endif
