// The back end on RtMidi, which also runs where there is no ALSA and no JACK.
//
// An RtMidi handle is one port with one connection, so each binding has its own, made when its
// device appears and freed when it goes. A port with no binding is a virtual one. RtMidi cannot
// schedule and tells of no changes: loop.c keeps the deadlines, and the watcher looks every so
// often.
#ifndef TUILE_MIDI_PORTS_RTMIDI_RTMIDI_H
#define TUILE_MIDI_PORTS_RTMIDI_RTMIDI_H

#include "base/system/library.h"
#include "midi/ports/wiring.h"

#include <rtmidi_c.h>

// clang-format off
#define RTMIDI_FUNCTIONS(F) \
    F(rtmidi_get_compiled_api) F(rtmidi_get_port_count) F(rtmidi_get_port_name) \
    F(rtmidi_open_port) F(rtmidi_open_virtual_port) F(rtmidi_close_port) \
    F(rtmidi_in_create) F(rtmidi_in_free) F(rtmidi_in_set_callback) F(rtmidi_in_ignore_types) \
    F(rtmidi_out_create) F(rtmidi_out_free) F(rtmidi_out_send_message)
// clang-format on

typedef struct {
    RTMIDI_FUNCTIONS(LIBRARY_POINTER)
} RtMidiLibrary;

typedef struct Cards Cards;

typedef struct {
    Ports *ports;
    PortDirection direction;
    size_t port;
    OutsidePort peer;
    _Atomic RtMidiPtr handle; // NULL while it is unplugged.
    atomic_int card;          // From cards_address().

    // The real-time thread is sending through the handle, or RtMidi's is filling the inbox.
    atomic_bool busy;

    // An input's. The flags are told once the inbox is empty.
    Ring inbox;
    MidiStream stream;
    bool needs_priority;
    atomic_bool lost, overrun;
} Endpoint;

typedef struct {
    RtMidiLibrary call;
    enum RtMidiApi api;
    const char *name;
    RtMidiPtr listers[2]; // By PortDirection. They only list.
    bool opened;
    Endpoint endpoints[BINDINGS_LIMIT + 2 * PORTS_LIMIT]; // Those of the bindings come first.
    size_t endpoint_count;
    int64_t busy_until; // When listeners can be trusted to have read all that was sent.
    Cards *cards;       // Or NULL.
} RtMidi;

// cards.c
Cards *cards_open(Ports *ports); // NULL where their buffers cannot be seen.
void cards_close(Cards *cards);
int cards_address(const OutsidePort *peer); // 0 unless it is a card's port.
bool cards_have_room(const RtMidi *rtmidi, const Outgoing *outgoing); // [real-time]
void cards_count(const RtMidi *rtmidi, const Outgoing *outgoing);     // [real-time]

// handles.c
extern const Graph rtmidi_graph;
RtMidiPtr rtmidi_new_handle(const RtMidi *rtmidi, PortDirection direction);
void rtmidi_free_handle(const RtMidi *rtmidi, PortDirection direction, RtMidiPtr handle);
bool rtmidi_list_ports(const RtMidi *rtmidi, PortList *list);     // False if there is no memory.
bool rtmidi_connect(Endpoint *endpoint, const OutsidePort *peer); // NULL for a virtual port.
void rtmidi_disconnect(Endpoint *endpoint);

// messages.c
void rtmidi_receive(double delta, const unsigned char *bytes, size_t size, void *argument);
bool rtmidi_read(Ports *ports, const struct pollfd *watched, bool paused);
size_t rtmidi_write(Ports *ports, const Outgoing *outgoing);

#endif
