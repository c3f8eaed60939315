// Keeps us from overrunning a card's port.
//
// The kernel puts what we send to a card into a buffer of one page, and drops with no error what
// does not fit. Only /proc/asound tells how full that is. Reading it may block, so a thread of its
// own looks when the real-time thread asks.
#ifndef TUILE_MIDI_PORTS_ALSA_GAUGE_H
#define TUILE_MIDI_PORTS_ALSA_GAUGE_H

#include "midi/ports/alsa/room.h"
#include "midi/ports/backend.h"
#include "midi/ports/flow.h"

typedef enum { GAUGE_IDLE, GAUGE_ASKED, GAUGE_ANSWERED } GaugeState;

// Of one port. The gauge's thread has the fields below `state` while that is GAUGE_ASKED.
typedef struct {
    Flow flow;
    int64_t asked_at;

    _Atomic GaugeState state;
    AlsaAddress address;
    int64_t written;
    int64_t unread;
    int64_t cable_written, cable_free; // For when the kernel does not tell.
} Gauge;

typedef uint64_t GaugeSet; // A bit for each.

typedef struct {
    Ports *ports;
    int descriptor;
    Gauge items[ALSA_DEVICES_LIMIT];
    atomic_size_t count;
    Wakeup wakeup;
    pthread_t thread;
    bool running;
    atomic_bool closing;
} Gauges;

bool gauges_open(Gauges *gauges, Ports *ports, int descriptor);
void gauges_close(Gauges *gauges);

// [real-time] The gauges of these devices. To make one, it may take any that is not `in_use`.
GaugeSet gauges_find(Gauges *gauges, const AlsaRoom *room, GaugeSet in_use);

// [real-time] How many of so many bytes they all have room for.
size_t gauges_room(Gauges *gauges, GaugeSet set, size_t wanted);

// [real-time] For a message that cannot be cut, and may be longer than the window.
bool gauges_take_whole(Gauges *gauges, GaugeSet set, size_t size);

// [real-time] False if one of them may have had no room for these bytes.
bool gauges_count(Gauges *gauges, GaugeSet set, size_t size);

#endif
