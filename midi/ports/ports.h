// Live MIDI ports, the same on every back end.
//
// The back end owns the real-time thread and calls a client from it. The thread that opened the
// ports, called the main thread here, only starts them, sleeps, and stops them:
//
//     open, start, while (running) { show each notice; poll(descriptor); }, stop, close
//
// A third thread, the watcher, follows devices as they come and go.
#ifndef TUILE_MIDI_PORTS_PORTS_H
#define TUILE_MIDI_PORTS_PORTS_H

#include "base/report.h"
#include "midi/event.h"

enum {
    PORTS_LIMIT = 64,        // Inputs, and as many outputs.
    PORTS_LATE_NS = 2000000, // A deadline missed by more counts as late.
    PORT_NAME_SIZE = 256,
    PORTS_CABLE_BAUD = 31250,
};

#define PORTS_NO_DEADLINE INT64_MAX
#define PORTS_FINISHED INT64_MIN

typedef struct Ports Ports;

typedef struct {
    size_t port;         // An index into `names`. Several bindings may share it.
    const char *pattern; // The outside port, as port_match() reads it.
} PortBinding;

// The inputs, or the outputs. A port with no binding is left for the user to connect.
typedef struct {
    const char *const *names;
    size_t count;
    const PortBinding *bindings;
    size_t binding_count;
    // NULL, or for each port the speed of its cable or 0. An output is held to it, and a serial
    // line is set to it.
    const uint32_t *bauds;
} PortSide;

// Borrowed only during ports_open().
typedef struct {
    const char *backend; // alsa, jack, rtmidi or raw; NULL for the system's usual one.
    const char *name;    // What other programs call us.
    PortSide inputs;
    PortSide outputs;
} PortsConfig;

// Times are nanoseconds on the back end's monotonic clock, and never go back from one call to the
// next. Every call is [real-time].
typedef struct {
    void *context;

    // One whole message, stamped on arrival; `port` is its input. Its bytes last for the call,
    // and those of a SysEx have their F0 just before them.
    void (*receive)(void *context, const MidiEvent *event);

    // Sends what is due up to `now`, and returns the next deadline, PORTS_NO_DEADLINE or
    // PORTS_FINISHED. It is the first call of all, and comes again after each run of messages, at
    // the deadline, after ports_wake(), and whenever else the back end likes.
    int64_t (*advance)(void *context, int64_t now);

    // The last call, however the run ends: the place to release notes and pedals.
    void (*finish)(void *context, int64_t now);

    // The rest may be NULL. `advance` follows each.

    // A source of this input was unplugged, disconnected or overrun, or has ended: releases that
    // it owed will not come.
    void (*input_lost)(void *context, size_t port, int64_t now);

    // Since the start, this output has gained a listener that has heard nothing so far.
    void (*output_returned)(void *context, size_t port, int64_t now);
} PortsClient;

typedef struct {
    uint64_t overruns;     // Times that input came faster than it was read, and some was lost.
    uint64_t broken_sysex; // SysEx input that never ended, or was over MIDI_SYSEX_LIMIT.
    uint64_t failed_sends; // Messages that an outside port did not get.
    uint64_t lost_notes;   // That a slow output left out, besides those.
    uint64_t thinned;      // Values of controllers that gave way to newer ones.
    uint64_t late;         // Deadlines.
} PortsCounters;

typedef struct {
    bool warning; // Else it is only news.
    char text[1024];
} PortsNotice;

// The place and pace of a transport that the back end shares with other programs.
typedef struct {
    int64_t time;     // When the rest was true, on the clock of the client's calls.
    int64_t position; // Nanoseconds into the piece.
    bool rolling;
    bool has_tempo;     // Only then does the rest hold.
    double bpm;         // Quarter notes a minute.
    double beat;        // Quarter notes into the piece,
    double bar_line;    // and up to the present bar.
    int32_t bar_number; // From 1.
    double count;       // The metre: 6 and 8 for 6/8.
    double unit;
} PortsTransport;

// Whether this build has the back end. If not, the error lists those that it has.
bool ports_has_backend(const char *backend, const Report *report);

// Makes the ports and connects those that are bound. A device that is absent is waited for, with
// a notice; a tie is an error. NULL on failure.
Ports *ports_open(const PortsConfig *config, const Report *report);

// Starts the real-time thread, once. It takes no signals. `client` is copied. Where the system
// allows, this locks the process's present memory: set the client up first.
bool ports_start(Ports *ports, const PortsClient *client, const Report *report);

// Becomes readable when the real-time thread has ended or has called ports_notify(), and when
// there is a notice.
int ports_descriptor(const Ports *ports);

// Empties the descriptor. False once the real-time thread has ended.
bool ports_running(Ports *ports);

// Takes the oldest notice; false if there is none. The text holds other programs' names as they
// are. There may be some right after ports_open(), and after ports_stop().
bool ports_notice(Ports *ports, PortsNotice *notice);

// Ends the run if it has not ended, and returns when `finish` has been called and the output has
// drained. False if it was the back end that ended the run, by failing.
bool ports_stop(Ports *ports, const Report *report);

// Stops first if need be. Accepts NULL.
void ports_close(Ports *ports);

// [real-time] Only inside the client's calls. `port` is the output, and `time` is when the event
// was due: a back end that works in periods places it there, and the others send it at once. Meta
// events are ignored. The bytes are not kept. False if it is lost, which is also counted.
bool ports_send(Ports *ports, const MidiEvent *event);

// [real-time] Makes the descriptor readable. Also from any thread or a signal handler.
void ports_notify(Ports *ports);

// [real-time] Only inside the client's calls. False on a back end with no transport.
bool ports_transport(const Ports *ports, PortsTransport *transport);

// [real-time] True once no more input can ever come, as when every pipe has ended. It is already
// true inside the last `input_lost`. The run goes on until the client or the main thread ends it.
bool ports_input_ended(const Ports *ports);

// Has `advance` called soon. From any thread or a signal handler.
void ports_wake(Ports *ports);

// From any thread.
PortsCounters ports_counters(const Ports *ports);

typedef enum { PORT_INPUT, PORT_OUTPUT } PortDirection;

// From any thread. A bit for each port that is connected to something, or may be.
uint64_t ports_connected(const Ports *ports, PortDirection direction);

// Another program's port, or a device's.
typedef struct {
    char client[PORT_NAME_SIZE];
    char name[PORT_NAME_SIZE];
    int client_number; // Both -1 where the back end has no numbers.
    int number;
    bool readable; // It can feed an input of ours.
    bool writable;
} OutsidePort;

typedef struct {
    OutsidePort *items;
    size_t count;
} PortList;

bool ports_list(const char *backend, PortList *list, const Report *report);
void port_list_free(PortList *list);

// The one port that `pattern` means, among those that can be bound to an input or an output of
// ours: by exact name, by `client:port` in numbers or names, or by a unique part of a name in any
// case. With a tie or no match it is NULL, and the error lists the candidates.
const OutsidePort *port_match(const PortList *list, PortDirection direction, const char *pattern,
                              const Report *report);

#endif
