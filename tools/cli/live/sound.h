// `tuile live --audio`: a program of sound on JACK's ports.
#ifndef TUILE_TOOLS_CLI_LIVE_SOUND_H
#define TUILE_TOOLS_CLI_LIVE_SOUND_H

#include "tools/cli/live/session.h"

// Returns the exit status.
int live_sound(const Arguments *arguments);

#ifdef TUILE_LIVE_SOUND

#include "audio/live/client.h"

typedef struct {
    Session session; // First, so that a pointer to it is one to this.
    SoundClient *client;
    int rate;
    bool sound_ports;
    Tuile *first;                      // It has the cue for panic.
    Tuile *later[SOUND_PROGRAM_LIMIT]; // That the client has, or NULL.
    double peaks[2];                   // By PortDirection, since they were last shown.
    int64_t shown_at;
} SoundSession;

// In sound_record.c: --record and --record-output. It returns an exit status.
int sound_record_open(SoundSession *sound);
void sound_record_note(SoundSession *sound, MidiEvent event); // It is timed in frames.

// In sound_monitor.c.
void sound_monitor_note(SoundSession *sound, const MidiEvent *event, const char *port);
void sound_monitor_show(SoundSession *sound, const SoundStatus *status, int64_t now);

#endif

#endif
