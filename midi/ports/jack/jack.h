// The back end on JACK. Its clock is the count of frames played, so it is exact, and follows the
// server even when that runs faster than real time.
#ifndef TUILE_MIDI_PORTS_JACK_JACK_H
#define TUILE_MIDI_PORTS_JACK_JACK_H

#include "base/system/library.h"
#include "midi/ports/jack/frames.h"
#include "midi/ports/jack/server.h"
#include "midi/ports/wiring.h"

#include <jack/jack.h>
#include <jack/midiport.h>

// clang-format off
#define JACK_FUNCTIONS(F) \
    F(jack_free) F(jack_activate) F(jack_on_shutdown) \
    F(jack_set_process_callback) F(jack_set_graph_order_callback) \
    F(jack_set_port_registration_callback) F(jack_set_port_connect_callback) \
    F(jack_get_sample_rate) F(jack_transport_query) \
    F(jack_port_register) F(jack_port_get_buffer) F(jack_get_ports) F(jack_port_by_name) \
    F(jack_port_by_id) F(jack_port_name) F(jack_port_flags) F(jack_port_is_mine) \
    F(jack_port_get_connections) F(jack_connect) \
    F(jack_midi_get_event_count) F(jack_midi_get_lost_event_count) F(jack_midi_event_get) \
    F(jack_midi_clear_buffer) F(jack_midi_max_event_size) F(jack_midi_event_reserve)
// clang-format on

typedef struct {
    JACK_FUNCTIONS(LIBRARY_POINTER)
} JackLibrary;

typedef enum {
    JACK_IDLE,
    JACK_READY,
    JACK_PLAYING,
    JACK_DRAINING,
    JACK_DRAINED,
    JACK_ENDED
} JackPhase;

typedef struct {
    void *buffer;
    MidiStream stream;
    jack_midi_event_t next;
    uint32_t taken; // Events, `next` included.
    uint32_t count;
    bool has_next;
} JackInput;

typedef struct {
    void *buffer;
    size_t capacity;
    jack_nframes_t offset; // Of the last event, which no later one may precede.
    size_t used;
    bool has_piece; // Of a SysEx that is too long for one period.
} JackOutput;

// What is remembered of the transport from one period to the next.
typedef struct {
    jack_nframes_t frame;  // Where it stood,
    jack_nframes_t length; // for a period so long,
    int64_t seen_at;       // at this time of the system's.
    int64_t missed;        // Periods, of late, that we were not called for.
    int32_t first_bar;     // The first bar of the present metre,
    double first_beat;     // and the quarter notes before it.
} JackSong;

typedef struct {
    JackLibrary call;
    jack_client_t *client;
    JackServer server;
    jack_port_t *ports[2][PORTS_LIMIT]; // By PortDirection.
    bool opened;
    JackPulse pulse;
    atomic_int first_connections[PORTS_LIMIT]; // Of each output: those that we made, which are not
                                               // returns.

    // The rest belongs to whoever has set `taken`: the server's thread for a period, or the main
    // thread for good.
    atomic_flag taken;
    JackPhase phase;
    FrameClock clock;
    int64_t frame; // The period's first.
    jack_nframes_t length;
    JackInput inputs[PORTS_LIMIT];
    JackOutput outputs[PORTS_LIMIT];
    PortSet lost_inputs, returned_outputs; // Held back for a period, till the graph has changed.
    PortsTransport transport;
    JackSong song;
} Jack;

// graph.c
extern const Graph jack_graph;
bool jack_list_ports(const Jack *jack, PortList *list); // False if there is no memory.
bool jack_follow_graph(Ports *ports);

// transport.c

// Reads the transport, and moves `frame` past any periods that it shows were missed. False if this
// period has been played already.
bool jack_follow_transport(Jack *jack, jack_nframes_t length);

// output.c
size_t jack_write(Ports *ports, const Outgoing *outgoing);

// period.c
int jack_play_period(jack_nframes_t length, void *argument);
void jack_finish_alone(Ports *ports); // [main] When no period will come to do it.

#endif
