// Where the host's song stands, to the frame.
//
// Hosts round the beat to a tick, which is several frames, and most tell of a change of tempo only
// at the next block. The frame that they give is exact, though. So the beat is worked out from the
// frames, and the host's own is taken only where the two disagree.
#ifndef TUILE_HOSTS_DAW_SONG_H
#define TUILE_HOSTS_DAW_SONG_H

#include "hosts/daw/project.h"

#include <tuile.h>

// What a host says. A beat is a quarter note, and what is not given is 0.
typedef struct {
    double bpm;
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
    bool rolling;
    double clock; // The effect's own count of frames, at which the next two hold.
    double frame;
    double beat;
    double bpm;
    int beats;
    int unit;
    double bar_line;    // Any one in this metre.
    double offset;      // Added to the beats of a host that counts bars.
    bool bad_bar_lines; // The host has given one that cannot be right.
} DawSong;

typedef enum { DAW_SONG_SAME, DAW_SONG_CHANGED, DAW_SONG_MOVED } DawSongChange;

#define DAW_USUAL_SONG ((DawSong){.bpm = 120, .beats = 4, .unit = 4})

// [real-time] What has changed did so within the last `span` frames before `clock`.
DawSongChange daw_song_hear(DawSong *song, const DawPosition *position, double clock, double span,
                            double rate);

// [real-time]
TuileTransport daw_song_transport(const DawSong *song, double clock, double rate);

#endif
