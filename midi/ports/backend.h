// The inside of Ports: what a back end provides, and what the back ends share.
//
//   ports.c     the main thread's calls
//   realtime.c  the real-time thread's calls to the client
//   backlog.h   what waits for each output, and triage.h, what gives way
//   flow.h      how much a device with a buffer of its own is given
//   loop.c      a real-time thread, for the back ends that bring none
//   watcher.c   the thread that looks after devices, and puts what happens into words
//   wiring.c    which outside port each binding is connected to
#ifndef TUILE_MIDI_PORTS_BACKEND_H
#define TUILE_MIDI_PORTS_BACKEND_H

#include "base/system/system.h"
#include "midi/ports/backlog.h"
#include "midi/ports/ports.h"
#include "midi/ports/ring.h"
#include "midi/stream.h"

enum {
    BINDINGS_LIMIT = 2 * PORTS_LIMIT,
    LONG_RING_SIZE = 9 * MIDI_SYSEX_LIMIT / 4, // For a ring that must take any message.
    RUN_LENGTH = 32, // Messages in or out, before loop.c looks at its deadline again.
    REFRESH_ON_CALL = -1,
};

// A record in a ring.
typedef struct {
    int64_t time;
    uint8_t bytes[];
} TimedBytes;

// A message on its way out, as bytes for the wire. `begun` if some of it has gone.
typedef struct {
    size_t port;
    int64_t time;
    const uint8_t *bytes; // What is left of it.
    size_t size;
    bool begun;
} Outgoing;

typedef struct {
    const char *name;
    uint32_t sysex_limit; // Output, in bytes with the F0 and the F7; 0 for no limit of its own.
    bool takes_pieces;    // It loses nothing if it is given a SysEx a few bytes at a time.

    const struct Graph *graph; // See wiring.h. May be NULL.

    // [main] `open` leaves its own data in `state`. `close` follows it even if it fails.
    bool (*list)(PortList *list, const Report *report);
    bool (*open)(Ports *ports, const Report *report);
    void (*close)(Ports *ports);

    // [main] For a back end that brings its own real-time thread: returns when the run has ended.
    void (*stop)(Ports *ports);

    // [watcher] Looks after the devices. Returns milliseconds to the next look, or REFRESH_ON_CALL.
    int (*refresh)(Ports *ports);

    // [real-time] How many bytes it took, be they sent or counted as lost; 0 to be asked again.
    size_t (*write)(Ports *ports, const Outgoing *outgoing);

    // [real-time] For a back end that runs in loop.c. `watch` names up to BINDINGS_LIMIT
    // descriptors to sleep on, and may be NULL. `read` gives the client a short run of input, and
    // is true if more is waiting. While `paused` the client gets nothing, and input must not keep
    // the thread awake.
    size_t (*watch)(Ports *ports, struct pollfd *watched, bool paused);
    bool (*read)(Ports *ports, const struct pollfd *watched, bool paused);

    // [real-time] May be NULL.
    void (*transport)(const Ports *ports, PortsTransport *transport);
} Backend;

extern const Backend alsa_backend, jack_backend, rtmidi_backend, raw_backend;

typedef struct {
    PortDirection direction;
    size_t port;
    char *pattern;
} Binding;

// What the real-time thread counts, and the watcher puts into words.
typedef enum {
    PORT_LOSS_OVERRUN,
    PORT_LOSS_BROKEN_SYSEX,
    PORT_LOSS_LONG_SYSEX,
    PORT_LOSS_FAILED_SEND,
    PORT_LOSS_THINNED, // These two are told for each output.
    PORT_LOSS_NOTE,
    PORT_LOSS_KINDS,
} PortLoss;

typedef uint64_t PortSet; // A bit for each input, or each output.
#define PORT_BIT(port) ((PortSet)1 << (port))

struct Ports {
    // Fixed once the ports are open. Pairs are indexed by PortDirection.
    const Backend *backend;
    void *state;
    Arena arena;
    struct Wiring *wiring; // Only where the back end has a graph.
    char *name;
    char *names[2][PORTS_LIMIT];
    size_t counts[2];
    Binding bindings[BINDINGS_LIMIT];
    size_t binding_count;
    uint32_t bauds[2][PORTS_LIMIT];
    Wakeup main_wakeup, realtime_wakeup, watcher_wakeup;

    // The main thread's.
    pthread_t realtime, watcher;
    bool has_realtime, has_watcher;
    bool abandoned; // The server froze. Closing would hang, and it may yet call us.

    // The real-time thread's.
    PortsClient client;
    Alarm alarm;
    int64_t now;
    int64_t deadline;
    bool input_ended;
    int64_t bulk_time; // What is stamped so comes from a file or the like, and keeps its order.

    // The backlogs', on the real-time thread.
    Backlog *backlogs;
    uint32_t next_order;
    int64_t flush_time, period;
    int64_t moved_at;  // When anything last left.
    int64_t stop_time; // When they first saw `stopping`, while draining.
    bool draining;
    bool hurried; // The time to drain is up.

    // Shared.
    atomic_bool started, stopping, ended, watcher_stopping;
    _Atomic(const char *) failure; // Why the back end ended the run.
    _Atomic PortSet lost_inputs, returned_outputs;
    _Atomic PortSet partners[PORTS_LIMIT];   // The other outputs that share a listener with each.
    _Atomic int64_t byte_times[PORTS_LIMIT]; // What each output is held to, or 0.
    _Atomic PortSet slow_outputs[2];         // That have thinned, and lost notes, since last told.
    _Atomic PortSet played_outputs;          // That have been given a note.
    _Atomic PortSet connected[2];            // By PortDirection.
    _Atomic uint64_t losses[PORT_LOSS_KINDS], late;
    Ring notices;
};

// realtime.c. All are [real-time].

// Gives the client the messages in these bytes.
void realtime_receive(Ports *ports, size_t port, MidiStream *stream, const uint8_t *bytes,
                      size_t size, int64_t time);
void realtime_advance(Ports *ports, int64_t now);
void realtime_tell_changes(Ports *ports, PortSet lost_inputs, PortSet returned_outputs,
                           int64_t now);
bool realtime_should_finish(const Ports *ports);
void realtime_finish(Ports *ports, int64_t now);
void realtime_end(Ports *ports);

// Counts a SysEx that was under way as broken.
void realtime_reset_stream(Ports *ports, MidiStream *stream);

// From any thread. The reason is a string that lasts.
void realtime_fail(Ports *ports, const char *reason);

// loop.c

void *loop_run(void *argument);

// watcher.c

void *watcher_run(void *argument);

// [real-time] Counts it. The user is told the first time.
void watcher_count_loss(Ports *ports, PortLoss loss);

// From the watcher, or the main thread while it opens the ports. The text follows the port's name.
__attribute__((format(printf, 5, 6))) void watcher_say(Ports *ports, bool warning,
                                                       PortDirection direction, size_t port,
                                                       const char *format, ...);

// [real-time] The present, as well as it is known with no call. It moves on after `finish` too.
static inline int64_t ports_time(const Ports *ports)
{
    return ports->now > ports->flush_time ? ports->now : ports->flush_time;
}

// A byte on a serial line is ten bits.
static inline int64_t byte_time_at(uint32_t baud)
{
    return baud ? 10 * SECOND / baud : 0;
}

static inline const char *direction_name(PortDirection direction)
{
    return direction == PORT_INPUT ? "input" : "output";
}

static inline bool ports_no_memory(const Report *report)
{
    report_error(report, NOWHERE, "out of memory for the ports");
    return false;
}

#endif
