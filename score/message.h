// OSC messages and cues, as a score writes them.
#ifndef TUILE_SCORE_MESSAGE_H
#define TUILE_SCORE_MESSAGE_H

#include "base/report.h"
#include "core/tile/cue.h"

enum { MESSAGE_SIZE_LIMIT = 8192 }; // Bytes of text; its packet then fits in a datagram.

typedef struct {
    char type; // As in OSC: 'i' or 'f' for a number, 's' for a string.
    double number;
    const char *string;
} OscArgument;

typedef struct {
    const char *address;
    const OscArgument *arguments;
    size_t count;
} OscMessage;

// A program's kind of cue, or an OSC message.
typedef struct {
    const char *text; // As written.
    Cue midi;         // Zeroed for OSC.
    OscMessage osc;   // With no arguments, it matches whatever arguments come.
} ScoreCue;

static inline bool cue_is_osc(const ScoreCue *cue)
{
    return cue->midi.status == 0;
}

// `/address 1 0.5 word "two words"`
bool osc_message_parse(Arena *arena, const char *text, Place place, OscMessage *message,
                       const Report *report);

// Whether it is written as in programs, which takes far longer to read.
bool cue_is_call(const char *text);

// An OSC message; a program's cue, such as `pedal(67)`; or `note c4`, `note any`, `control 64` or
// `program 5`, then perhaps `channel 2`.
bool cue_parse(Arena *arena, const char *text, Place place, ScoreCue *cue, const Report *report);

// Whether whatever gives `given` also gives `cue`.
bool cue_covers(const Cue *cue, const Cue *given);

// [real-time] An order in which cues that mean the same are equal.
int cue_compare(const ScoreCue *a, const ScoreCue *b);

#endif
