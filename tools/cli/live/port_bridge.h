// Joins an engine to the ports. It runs on their real-time thread, and tells the main thread what
// happens through a queue, which it never waits for.
#ifndef TUILE_TOOLS_CLI_LIVE_PORT_BRIDGE_H
#define TUILE_TOOLS_CLI_LIVE_PORT_BRIDGE_H

#include "api/tuile.h"
#include "midi/ports/ports.h"
#include "midi/ports/ring.h"

typedef enum {
    BRIDGE_HEARD = PORT_INPUT, // These two are followed by the event's bytes,
    BRIDGE_SENT = PORT_OUTPUT,
    BRIDGE_TEMPO,  // this by a double, the bpm from the event's time on,
    BRIDGE_STATUS, // and this by a TuileStatus.
} BridgeNoticeKind;

typedef struct {
    BridgeNoticeKind kind;
    MidiEvent event;
    uint8_t more[];
} BridgeNotice;

// Zero it, and fill the first seven fields before the ports start.
typedef struct {
    Ports *ports;
    TuileEngine *engine;
    const Report *report; // For what the engine says on the main thread.
    bool follows_transport;
    bool follows_metre;
    bool tells[2]; // The events, by PortDirection.
    bool tells_status;
    bool tells_beats; // The status as time passes, even if nothing happens.

    Ring notices;
    atomic_bool reader_awake;  // Else the next notice makes the ports' descriptor readable.
    atomic_bool collect_asked; // While it is set, the engine does not wake the main thread again.
    atomic_uint_least64_t untold; // Events for which the queue had no room.
    atomic_uint_least64_t late;   // Events that left more than PORTS_LATE_NS after their time.
    atomic_uint metre; // The master's count times 256, and its unit. 0 until there is one.
    int64_t now;
    int64_t transport_time;
    int64_t status_due; // When to tell the status, or PORTS_NO_DEADLINE if nothing has happened.
    int64_t ended;      // When the music did.
} PortBridge;

// Once `tells` is set. False when memory runs out.
bool port_bridge_open(PortBridge *bridge);
void port_bridge_close(PortBridge *bridge);

// Sets the context and the callbacks.
void port_bridge_attach(PortBridge *bridge, TuileEngineOptions *options);
PortsClient port_bridge_client(PortBridge *bridge);

#endif
