// A program of sound as a client of JACK. Its ports are in_1, in_2... and out_1, out_2...
//
// An input of MIDI, for an instrument or for knobs, is one MIDI port.
#ifndef TUILE_AUDIO_LIVE_CLIENT_H
#define TUILE_AUDIO_LIVE_CLIENT_H

#include "base/report.h"
#include "midi/event.h"

// Of core/. The command only passes them on.
typedef struct FileOptions FileOptions;
typedef struct Program Program;

#define SOUND_OUTPUT SIZE_MAX

typedef struct {
    const struct Cue *panic; // May be NULL. It must outlive the client.
    bool stays;              // It does not end with its program.
    bool tells_messages;
} SoundClientOptions;

typedef struct {
    bool waits;
    bool is_busy; // It should be tended again at once.
    double bpm;
    double bar;        // In beats.
    double latency;    // In seconds.
    double input_peak; // Since the last status, like the next.
    double output_peak;
    uint64_t clipped;
    uint64_t xruns;
    uint64_t panics; // By the cue.
} SoundStatus;

typedef struct SoundClient SoundClient;

// The report must outlive the result. NULL after an error.
SoundClient *sound_client_open(const char *name, const Report *report);
void sound_client_free(SoundClient *client);

// The program must be compiled for this rate.
int sound_client_rate(const SoundClient *client);

// Makes the ports and all that the program needs. A program and its options must last until the
// client is freed, or retires that program.
bool sound_client_load(SoundClient *client, const Program *program, const FileOptions *options,
                       const SoundClientOptions *own);

// The name of an input, or NULL past the last.
const char *sound_client_input(const SoundClient *client, size_t index, bool *takes_notes);
int sound_client_channels(const SoundClient *client);

// Connects the channels of an input, or of SOUND_OUTPUT, to the ports that the patterns name, in
// turn. A pattern is a port's whole name, or a part that several may share.
bool sound_client_connect(SoundClient *client, size_t port, const char *const *patterns,
                          size_t count);

// Records an input of sound, or SOUND_OUTPUT, from time 0. The path must last.
bool sound_client_record(SoundClient *client, size_t port, const char *path);

// Hands over to a program that has all the same inputs and channels. Not during a swap.
bool sound_client_swap(SoundClient *client, const Program *program, const FileOptions *options);
bool sound_client_is_swapping(const SoundClient *client);

// It has at most so many programs. This gives one that it has done with, or NULL.
enum { SOUND_PROGRAM_LIMIT = 4 };
const Program *sound_client_retire(SoundClient *client);

void sound_client_panic(SoundClient *client); // From any thread.

// The next that has come in, timed in frames, if it tells messages.
bool sound_client_message(SoundClient *client, MidiEvent *event, const char **port);

// Time 0 is the next period, or with `waits` the first quantum in which an input is heard.
void sound_client_start(SoundClient *client, bool waits);

double sound_client_seconds(const SoundClient *client); // Since time 0.

// Call it now and then. False once the program has ended, or the server has.
bool sound_client_tend(SoundClient *client, SoundStatus *status);

// Leaves the server, and says what was lost. False if the server went first, or a take failed.
bool sound_client_stop(SoundClient *client);

#endif
