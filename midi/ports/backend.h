// The inside of Ports: what a back end provides, and what the back ends share.
//
//   ports.c     the main thread's calls
//   realtime.c  the real-time thread's calls to the client
//   backlog.c   each output's backlog
//   loop.c      a real-time thread, for the back ends that bring none
//   watcher.c   the thread that looks after devices, and puts what happens into words
//   wiring.c    which outside port each binding is connected to
#ifndef TUILE_MIDI_PORTS_BACKEND_H
#define TUILE_MIDI_PORTS_BACKEND_H

#include "base/system/system.h"
#include "midi/instrument.h"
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

typedef struct {
    uint8_t *bytes; // Its messages lie in a row, from `begin` to `end`.
    size_t begin;
    size_t end;
    size_t waiting; // Messages.
    size_t sent;    // Bytes of the oldest.

    uint8_t keys[MIDI_CHANNELS][MIDI_KEYS]; // How often the messages that got in leave each down.
} Backlog;

// What the real-time thread counts, and the watcher puts into words.
typedef enum {
    PORT_LOSS_OVERRUN,
    PORT_LOSS_BROKEN_SYSEX,
    PORT_LOSS_LONG_SYSEX,
    PORT_LOSS_FAILED_SEND,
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
    int64_t stop_time;  // When the draining backlogs first saw `stopping`.
    bool releases_only; // The time to drain is up.
    bool input_ended;
    Backlog backlogs[PORTS_LIMIT];
    Instrument pedals; // As the messages that got into the backlogs leave them.

    // Shared.
    atomic_bool started, stopping, ended, watcher_stopping;
    _Atomic(const char *) failure; // Why the back end ended the run.
    _Atomic PortSet lost_inputs, returned_outputs;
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

// backlog.c. All but the first two are [real-time].

bool backlogs_init(Ports *ports); // False when memory runs out.
void backlogs_free(Ports *ports);

// Sends a run of what the back end has room for. True if anything went.
bool backlogs_flush(Ports *ports);
bool backlogs_waiting(const Ports *ports);

// Some output is so far behind that input which can wait should. Until then any message fits.
bool backlogs_swamped(const Ports *ports);

// After `finish`: true when nothing more will be sent. Asked to stop, it waits only so long.
bool backlogs_drained(Ports *ports, int64_t now);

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
