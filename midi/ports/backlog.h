// Each output has a backlog, where messages wait in order for as long as the back end has no room.
// A message that finds it empty goes straight through. Only clock may overtake.
#ifndef TUILE_MIDI_PORTS_BACKLOG_H
#define TUILE_MIDI_PORTS_BACKLOG_H

#include "midi/ports/ports.h"
#include "midi/ports/triage.h"

typedef struct {
    Queue queue;
    size_t sent;         // Bytes of the oldest message.
    uint64_t next_clock; // No clock waits before this position.
    uint64_t cue;        // Of the newest message before that, which Start must follow.
    int64_t busy_until;  // When a cable of the output's speed will have carried what was sent.

    // How it has fared since it was last empty.
    int64_t behind_since;
    int64_t moved; // Bytes.
    bool holds_input;

    int64_t thins_until;
    int64_t told_at[2]; // Of thinning, and of lost notes.
    Triage triage;
} Backlog;

// False when memory runs out.
bool backlogs_init(Ports *ports);
void backlogs_free(Ports *ports);

// The rest is [real-time].

// Sends a run of what the back end has room for. A back end that works in periods gives the length
// of this one. True if anything went.
bool backlogs_flush(Ports *ports, int64_t now, int64_t period);
bool backlogs_waiting(const Ports *ports);

// For input that can wait: whether it should, as some output is far behind. Until then any message
// fits. An output that so holds its input back leaves nothing out.
bool backlogs_hold_input(Ports *ports);

// After `finish`: true when nothing more will be sent. Asked to stop, or if a listener is stuck,
// it waits only so long.
bool backlogs_drained(Ports *ports, int64_t now);

// What ports_send() does once it has added a message.
void backlog_send_newest(Ports *ports, size_t port);

#endif
