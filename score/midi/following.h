// The boxes' MIDI on its way from the score's dates to real time, when a soloist moves the clock.
//
// When the clock leaps, the notes that both begin and end within the leap are left out, and those
// that still sound after it are struck then. All but following_new() is [real-time].
#ifndef TUILE_SCORE_MIDI_FOLLOWING_H
#define TUILE_SCORE_MIDI_FOLLOWING_H

#include "score/solo/follower.h"

typedef bool MidiSender(void *context, const MidiEvent *event);

typedef struct {
    MidiSender *send;
    void *context;
    Stint stint;
    uint8_t *velocities; // Of the notes that wait for the leap's end: by output, channel and key.
    size_t waiting;
    uint64_t left_out; // Notes.
} Following;

// NULL when memory runs out.
Following *following_new(Arena *arena, size_t outputs, MidiSender *send, void *context);

// What is sent from now on lies in this stint.
void following_enter(Following *self, const Stint *stint);

// The event's time is a date. Returns what the sender does.
bool following_send(Following *self, const MidiEvent *event);

#endif
