// The back end on the ALSA sequencer. Events go out directly, at deadlines that loop.c keeps, and
// through no queue of the kernel's: what is not yet sent can still be changed.
#ifndef TUILE_MIDI_PORTS_ALSA_ALSA_H
#define TUILE_MIDI_PORTS_ALSA_ALSA_H

#include "base/system/library.h"
#include "midi/ports/alsa/gauge.h"
#include "midi/ports/wiring.h"

#include <alsa/asoundlib.h>

// clang-format off
#define ALSA_FUNCTIONS(F) \
    F(snd_strerror) F(snd_lib_error_set_local) \
    F(snd_seq_open) F(snd_seq_close) F(snd_seq_client_id) F(snd_seq_poll_descriptors) \
    F(snd_seq_set_client_name) F(snd_seq_set_client_pool_input) F(snd_seq_set_input_buffer_size) \
    F(snd_seq_create_simple_port) F(snd_seq_connect_from) F(snd_seq_connect_to) \
    F(snd_seq_event_input) F(snd_seq_event_input_pending) F(snd_seq_event_output_buffer) \
    F(snd_seq_drain_output) F(snd_seq_drop_output_buffer) \
    F(snd_seq_client_info_sizeof) F(snd_seq_client_info_set_client) F(snd_seq_query_next_client) \
    F(snd_seq_client_info_get_client) F(snd_seq_client_info_get_name) \
    F(snd_seq_get_any_client_info) F(snd_seq_get_any_port_info) \
    F(snd_seq_port_info_sizeof) F(snd_seq_port_info_set_client) F(snd_seq_port_info_set_port) \
    F(snd_seq_query_next_port) F(snd_seq_port_info_get_port) F(snd_seq_port_info_get_name) \
    F(snd_seq_port_info_get_capability) \
    F(snd_midi_event_new) F(snd_midi_event_free) F(snd_midi_event_no_status) \
    F(snd_midi_event_reset_encode) F(snd_midi_event_encode) F(snd_midi_event_decode)
// clang-format on

enum {
    ALSA_READ_SIZE = 1 << 17, // More than the kernel can hold for us, so any event fits.
    ALSA_SPARE_SYSEXES = 2,   // Beyond one for each input.
};

typedef struct {
    ALSA_FUNCTIONS(LIBRARY_POINTER)
} AlsaLibrary;

// A SysEx that is coming in pieces. Each sender needs its own.
typedef struct {
    MidiStream stream;
    snd_seq_addr_t source;
    size_t port;
} AlsaSysex;

typedef struct {
    uint64_t good_until; // The count of `cells_sent` up to which its listeners have room.
    int64_t full_since;  // Or 0.
    size_t listeners;
    GaugeSet gauges; // Of the devices among them.
} AlsaOutput;

// Our inputs are the ports from 0, then come the outputs, then the one that hears of changes.
typedef struct {
    AlsaLibrary call;
    snd_seq_t *sequencer;
    int descriptor;
    int client;

    // The real-time thread's.
    snd_midi_event_t *coder;
    Ring inbox;
    AlsaSysex sysexes[PORTS_LIMIT + ALSA_SPARE_SYSEXES];
    size_t sysex_count;
    AlsaOutput outputs[PORTS_LIMIT];
    uint64_t cells_sent;
    Gauges gauges;
} Alsa;

static inline int alsa_port_number(const Ports *ports, PortDirection direction, size_t port)
{
    return (int)(port + (direction == PORT_OUTPUT ? ports->counts[PORT_INPUT] : 0));
}

static inline int alsa_announce_port(const Ports *ports)
{
    return alsa_port_number(ports, PORT_OUTPUT, ports->counts[PORT_OUTPUT]);
}

// graph.c
extern const Graph alsa_graph;
bool alsa_list_ports(const Alsa *alsa, PortList *list); // False if there is no memory.

// input.c and output.c, as in Backend.
size_t alsa_watch(Ports *ports, struct pollfd *watched, bool paused);
bool alsa_read(Ports *ports, const struct pollfd *watched, bool paused);
size_t alsa_write(Ports *ports, const Outgoing *outgoing);

#endif
