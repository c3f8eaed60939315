// Keeps each binding connected, on the back ends whose ports form a graph. Whenever the graph may
// have changed, the watcher makes a snapshot of it and compares that with the last.
#ifndef TUILE_MIDI_PORTS_WIRING_H
#define TUILE_MIDI_PORTS_WIRING_H

#include "midi/ports/backend.h"
#include "midi/ports/match.h"

// A connection of one of our ports, whoever made it.
typedef struct {
    PortDirection direction;
    size_t port;
    OutsidePort peer;
    bool peer_is_ours;
} Connection;

typedef struct {
    PortList outside;
    Connection *connections;
    size_t connection_count;
} Snapshot;

// These run on the watcher, or on the main thread while it opens the ports.
typedef struct Graph {
    // False if there is no memory. `connection` names one of our ports, and the list is already
    // made.
    bool (*list)(Ports *ports, PortList *list);
    bool (*add_connections)(Ports *ports, Connection connection, Snapshot *snapshot);

    // NULL, or why it could not be done.
    const char *(*connect)(Ports *ports, size_t binding, const OutsidePort *peer);

    // The binding's peer has gone. May be NULL.
    void (*forget)(Ports *ports, size_t binding);

    bool sees_only_bindings; // And not the connections that are made by hand.
} Graph;

typedef struct Wiring Wiring;

// NULL if there is no memory.
Wiring *wiring_new(Ports *ports);
void wiring_free(Wiring *wiring);

// Connects the devices that are present. False if a pattern matches several.
bool wiring_begin(Wiring *wiring, const Report *report);

// As Backend's `refresh`.
int wiring_refresh(Ports *ports);

// [real-time] From one thread. A port has been made: if it looks like one in the last snapshot, its
// device has gone and come back since. Its numbers identify it or, if it has none, its names.
void wiring_appeared(Wiring *wiring, const OutsidePort *port);

// False if there is no memory.
bool snapshot_make(Snapshot *snapshot, Ports *ports, const Graph *graph);
bool snapshot_add_connection(Snapshot *snapshot, const Connection *connection);
bool snapshot_has_connection(const Snapshot *snapshot, const Connection *connection);
void snapshot_free(Snapshot *snapshot);

// Sets the ports' `connected` and `partners`.
void snapshot_publish(Ports *ports, const Snapshot *snapshot);

// Tells the user of connections made and broken, and of new ones that close a loop.
void snapshot_tell_changes(Ports *ports, const Snapshot *before, const Snapshot *after);

#endif
