// The back end on plain MIDI bytes: a device, a serial line, a pipe, a file or a standard stream.
//
// The watcher opens and closes the files, and the real-time thread reads and writes them. A
// file's state says whose turn it is.
#ifndef TUILE_MIDI_PORTS_RAW_RAW_H
#define TUILE_MIDI_PORTS_RAW_RAW_H

#include "midi/ports/backend.h"
#include "midi/ports/flow.h"
#include "midi/ports/raw/line.h"

#include <string.h>

typedef enum {
    RAW_ABSENT,    // The watcher tries to open it.
    RAW_NO_READER, // The same, for a named pipe before its first reader: its output waits.
    RAW_OPEN,      // The real-time thread's.
    RAW_BROKEN,    // The watcher is to close it.
    RAW_FINISHED,  // For good.
} RawFileState;

typedef struct {
    PortDirection direction;
    size_t port;
    PortSet outputs; // All that write to it.
    const char *path;
    int descriptor;
    bool is_device;
    _Atomic RawFileState state;

    // An input's.
    MidiStream stream;
    bool has_more; // Its last read was a full one.

    // An output's.
    Line line;
    Flow flow;
    bool is_full;
} RawFile;

typedef struct {
    RawFile files[BINDINGS_LIMIT];
    size_t count;
    RawFile *outputs[PORTS_LIMIT];
    size_t unfinished_inputs;
} Raw;

static inline bool file_is_standard(const RawFile *file)
{
    return strcmp(file->path, "-") == 0;
}

// From any thread.
static inline void file_set_state(Ports *ports, RawFile *file, RawFileState state)
{
    const PortSet own = file->direction == PORT_OUTPUT ? file->outputs : PORT_BIT(file->port);
    if (state == RAW_OPEN) {
        ports->connected[file->direction] |= own;
    } else {
        ports->connected[file->direction] &= ~own;
    }
    file->state = state;
}

// bytes.c, as in Backend.
size_t raw_write(Ports *ports, const Outgoing *outgoing);
size_t raw_watch(Ports *ports, struct pollfd *watched, bool paused);
bool raw_read(Ports *ports, const struct pollfd *watched, bool paused);

#endif
