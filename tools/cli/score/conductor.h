// The real-time side of a live performance. It steps the net, on the ports' thread if the score
// uses MIDI and else on the main one. OSC and the terminal meet it through queues with no lock.
#ifndef TUILE_TOOLS_CLI_SCORE_CONDUCTOR_H
#define TUILE_TOOLS_CLI_SCORE_CONDUCTOR_H

#include "midi/ports/ports.h"
#include "midi/ports/ring.h"
#include "score/listener.h"
#include "score/midi/boxes.h"
#include "score/performance.h"

typedef struct {
    const Score *score;
    Performance *performance;
    Ports *ports; // Both NULL without MIDI.
    BoxMidi *midi;
    uint8_t outputs[PORT_LIMIT]; // The port for each output of the boxes.
    size_t output_count;
    atomic_bool ready; // The score starts once this is set.
    int64_t origin;    // On the clock of its calls; NEVER until it starts.
    int64_t now;       // From the origin.
    bool stranded;     // It stopped, as the cue that it awaited can no longer come.

    Listener *listener; // NULL without MIDI.

    Ring cues;       // Each record is what score_match() found for one OSC message.
    Ring ignored;    // Other notices. A flood of them may lose some, which must not happen to...
    Notice *log;     // ...those of points, which have room reserved.
    size_t log_size; // It is a ring.
    atomic_size_t logged;
    atomic_size_t read;
} Conductor;

// False when memory runs out. Free it in either case.
bool conductor_init(Arena *arena, Conductor *self, const Net *net);
void conductor_free(Conductor *self);

PortsClient conductor_client(Conductor *self);

// For the boxes.
bool conductor_send(void *conductor, const MidiEvent *event);

// For the main thread. False if the score has no such cue.
bool conductor_give(Conductor *self, const OscMessage *message);

// For the main thread. False if there is none.
bool conductor_notice(Conductor *self, Notice *notice);

#endif
