// The MIDI of a performance. Each box that has an expression is an instance in one engine, with its
// time 0 at the box's start. The engine's times are the performance's dates, in nanoseconds.
#ifndef TUILE_SCORE_MIDI_BOXES_H
#define TUILE_SCORE_MIDI_BOXES_H

#include "core/engine/engine.h"
#include "score/midi/box_programs.h"
#include "score/midi/following.h"

typedef struct BoxMidi BoxMidi;

typedef struct {
    // [real-time] The event has one of the programs' outputs for its port, and a real time. False
    // ends the run.
    MidiSender *send;
    void *context;
    RenderLimits limits; // For each box. What is 0 keeps its default.
    bool live;           // All boxes are open at once, so more than a few get less room each.
} BoxMidiOptions;

enum { FEW_BOXES = 12 };

// NULL after an error. The report is kept.
BoxMidi *box_midi_new(Arena *arena, const BoxPrograms *programs, BoxMidiOptions options,
                      const Report *report);

// For input, time and the end. It lasts until box_midi_free().
Engine *box_midi_engine(const BoxMidi *self);

// Gives a box its instance, which it needs before it starts. Does nothing if it has no expression.
bool box_midi_open(BoxMidi *self, int box);

// Frees a box's instance, if it has one, and says what its plugins did wrong.
void box_midi_close(BoxMidi *self, int box);

// Closes every box, and says what was lost: false if that is an error. Accepts NULL.
bool box_midi_free(BoxMidi *self);

// [real-time] A box starts, or ends and releases its notes.
void box_midi_fire(BoxMidi *self, int point, int64_t date);

// [real-time] For a NoticeTaker: plays to the end of the last stint, and goes on in this one.
void box_midi_enter(BoxMidi *self, const Stint *stint);

// [real-time] An input's message comes at a real time, which lies in the present stint.
void box_midi_hear(BoxMidi *self, const MidiEvent *event, int64_t time);

#endif
