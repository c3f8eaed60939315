// A program of sound as a client of JACK. Its ports are in_1, in_2... and out_1, out_2...
//
// An input of notes, for synth or instrument, is one MIDI port.
#ifndef TUILE_AUDIO_LIVE_CLIENT_H
#define TUILE_AUDIO_LIVE_CLIENT_H

#include "base/report.h"

// Of core/. The command only passes them on.
typedef struct FileOptions FileOptions;
typedef struct Program Program;
typedef struct Source Source;

typedef struct SoundClient SoundClient;

// The report must outlive the result. NULL after an error.
SoundClient *sound_client_open(const char *name, const Report *report);
void sound_client_free(SoundClient *client);

// The program must be compiled for this rate.
int sound_client_rate(const SoundClient *client);

// Makes the ports and all that the program needs. Both must outlive the client.
bool sound_client_load(SoundClient *client, const Program *program, const FileOptions *options);

// Connects the channels of an input, or for NULL of the output, to the ports that the patterns
// name, in turn. A pattern is a port's whole name, or a part that several may share.
bool sound_client_connect(SoundClient *client, const Source *input, const char *const *patterns,
                          size_t count);

// Time 0 is the next period, or with `waits` the first quantum in which an input is heard.
void sound_client_start(SoundClient *client, bool waits);

// Call it now and then. False once the program has ended, or the server has.
bool sound_client_tend(SoundClient *client);

// Leaves the server, and says what was lost. False if the server went first.
bool sound_client_stop(SoundClient *client);

#endif
