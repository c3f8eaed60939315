// The MIDI of a performance. Each box that has an expression is a player, with a renderer whose
// time 0 is the box's start; an merger keeps the rules for MIDI among them.
//
// Times are nanoseconds from the start of the score, and never go back.
#ifndef TUILE_SCORE_BAND_BAND_H
#define TUILE_SCORE_BAND_BAND_H

#include "score/band/repertoire.h"

typedef struct Band Band;

typedef struct {
    Sink sink;            // Its events have the repertoire's outputs for ports.
    RenderLimits limits;  // For each player. What is 0 keeps its default.
    bool live;            // All players are ready at once, so a large band gives each less room.
    int64_t merge_window; // See MixerOptions.
} BandOptions;

enum { SMALL_BAND = 12 }; // Players.

// NULL after an error. The report is kept.
Band *band_new(Arena *arena, const Repertoire *repertoire, BandOptions options,
               const Report *report);

// Gives a box its player, which it needs before it starts. Does nothing if it has no expression.
bool band_hire(Band *self, int box);

// Frees a box's player, if it has one, and says what its plugins did wrong.
void band_dismiss(Band *self, int box);

// Dismisses everyone, and says what was lost: false if that is an error. Accepts NULL.
bool band_free(Band *self);

// The rest is [real-time].

// A box starts, or ends and releases its notes.
void band_fire(Band *self, int point, int64_t time);

// An event of the repertoire's input `event->port`, for the boxes that are playing.
void band_hear(Band *self, const MidiEvent *event);

// Sends what is due up to `now`, and returns the next deadline, or NEVER.
int64_t band_advance(Band *self, int64_t now);

void band_stop(Band *self, int64_t now);
void band_lose_input(Band *self, size_t input, int64_t now);

// Sends an output the programs and controllers in force.
void band_resend(Band *self, size_t output);

#endif
