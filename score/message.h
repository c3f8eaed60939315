// OSC messages and cues, as a score writes them.
#ifndef TUILE_SCORE_MESSAGE_H
#define TUILE_SCORE_MESSAGE_H

#include "base/report.h"
#include "midi/event.h"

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

typedef enum { CUE_OSC, CUE_NOTE, CUE_CONTROL, CUE_PROGRAM } CueKind;

enum { CUE_ANY = -1 };

typedef struct {
    const char *text; // As written.
    CueKind kind;
    OscMessage osc; // With no arguments, it matches whatever arguments come.
    int number;     // The key, controller or program, or CUE_ANY.
    int channel;    // From 0, or CUE_ANY.
} ScoreCue;

// `/address 1 0.5 word "two words"`
bool osc_message_parse(Arena *arena, const char *text, Place place, OscMessage *message,
                       const Report *report);

// An OSC message, or `note c4`, `note any`, `control 64`, `program 5`, then perhaps `channel 2`.
bool cue_parse(Arena *arena, const char *text, Place place, ScoreCue *cue, const Report *report);

// [real-time] An order in which cues that mean the same are equal.
int cue_compare(const ScoreCue *a, const ScoreCue *b);

// The controllers of one input. Ready for use when zeroed.
typedef struct {
    uint8_t values[MIDI_CHANNELS][MIDI_KEYS];
} Switches;

// [real-time] The cue that an event gives, if any: a key struck, a program chosen, or a
// controller rising to 64 or more.
bool cue_from_midi(Switches *switches, const MidiEvent *event, ScoreCue *cue);

#endif
