// Where the host's song stands, to the frame.
//
// Hosts round the beat to a tick, which is several frames, and most tell of a change of tempo only
// at the next block. The frame that they give is exact, though. So the beat is worked out from the
// frames. Where that cannot be done, as after a seek past a change of tempo, it is a guess, which
// each of the host's rounded beats then narrows.
#ifndef TUILE_HOSTS_DAW_SONG_H
#define TUILE_HOSTS_DAW_SONG_H

#include "hosts/daw/project.h"
#include "hosts/daw/trail.h"

#include <tuile.h>

// What a host says. A beat is a quarter note, and what is not given is 0.
typedef struct {
    double bpm;
    double slope; // What `bpm` grows by in a frame.
    double frame;
    double beat;
    double bar_line;
    int beats;
    int unit;
    bool rolling;
    bool has_frame;
    bool has_beat;
    bool has_bar_line;
    bool counts_bars; // `beat` and `bar_line` take all earlier bars to be of the present metre.
} DawPosition;

typedef struct {
    double clock; // The effect's own count of frames, at which the rest holds.
    double frame;
    double beat;
    double bpm;
    double slope;
} DawPlace;

typedef enum {
    DAW_BEAT_SURE,
    DAW_BEAT_GUESSED, // It is short by something from `low` to `high`.
    DAW_BEAT_FITTED,  // The same, and the tempo too is worked out from the trail.
} DawCertainty;

typedef struct {
    bool rolling;
    DawPlace at;
    double told_bpm;
    double turn; // The slope that would explain the change of tempo at `at`, if there was one.
    DawCertainty certainty;
    double low, high;
    DawTrail trail;
    int beats;
    int unit;
    double bar_line; // Any one in this metre.
    double offset;   // Added to the beats of a host that counts bars.

    // What has been learned of the host.
    bool bad_bar_lines; // It has given one that cannot be right.
    bool has_no_ticks;  // It has given a beat that is not rounded.
    bool rounds_badly;  // It has given one that is not the nearest tick.
    bool tells_slopes;
} DawSong;

typedef enum { DAW_SONG_SAME, DAW_SONG_CHANGED, DAW_SONG_MOVED } DawSongChange;

#define DAW_USUAL_SONG ((DawSong){.at.bpm = 120, .told_bpm = 120, .beats = 4, .unit = 4})

// The engine knows only steady tempos, so a ramp is played in steps of so many frames.
enum { DAW_RAMP_STEP = 64 };

// All of these are [real-time].

// What has changed did so within the last `span` frames before `clock`.
DawSongChange daw_song_hear(DawSong *song, const DawPosition *position, double clock, double span,
                            double rate);

// The host has said nothing in a block, so no ramp goes on.
void daw_song_level(DawSong *song);

// A key is struck. If the beat is a guess that allows it, the key is taken to be on a 48th of a
// beat, as one on a bar line must be. True if that has changed the guess.
bool daw_song_hear_key(DawSong *song, double clock, double rate);

TuileTransport daw_song_transport(const DawSong *song, double clock, double rate);

#endif
