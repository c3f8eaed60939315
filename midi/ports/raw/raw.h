// The back end on plain MIDI bytes: a device, a serial line, a pipe, a file or a standard stream.
//
// The watcher opens and closes the files, and the real-time thread reads and writes them. A
// cable's state says whose turn it is.
#ifndef TUILE_MIDI_PORTS_RAW_RAW_H
#define TUILE_MIDI_PORTS_RAW_RAW_H

#include "midi/ports/backend.h"

#include <string.h>

typedef enum {
    CABLE_ABSENT,   // The watcher tries to open it.
    CABLE_UNHEARD,  // The same, for a named pipe before its first reader: its output waits.
    CABLE_OPEN,     // The real-time thread's.
    CABLE_BROKEN,   // The watcher is to close it.
    CABLE_FINISHED, // For good.
} CableState;

typedef struct {
    PortDirection direction;
    size_t port;
    PortSet outputs; // All that write to it.
    const char *path;
    int descriptor;
    bool is_device;
    _Atomic CableState state;
    MidiStream stream;
} Cable;

typedef struct {
    Cable cables[BINDINGS_LIMIT];
    size_t count;
    Cable *outputs[PORTS_LIMIT];
    size_t unfinished_inputs;
} Raw;

static inline bool cable_is_standard(const Cable *cable)
{
    return strcmp(cable->path, "-") == 0;
}

// bytes.c, as in Backend.
size_t raw_write(Ports *ports, const Parcel *parcel);
size_t raw_watch(Ports *ports, struct pollfd *watched, bool deaf);
bool raw_read(Ports *ports, const struct pollfd *watched, bool deaf);

#endif
