// One look at the graph of ports, and what has changed since the last.
#include "midi/ports/wiring.h"

#include <stdlib.h>
#include <string.h>

bool snapshot_make(Snapshot *snapshot, Ports *ports, const Graph *graph)
{
    *snapshot = (Snapshot){0};
    bool complete = graph->list(ports, &snapshot->outside);
    for (PortDirection direction = PORT_INPUT; direction <= PORT_OUTPUT; direction++) {
        for (size_t port = 0; complete && port < ports->counts[direction]; port++) {
            complete = graph->add_connections(
                ports, (Connection){.direction = direction, .port = port}, snapshot);
        }
    }
    return complete;
}

bool snapshot_add_connection(Snapshot *snapshot, const Connection *connection)
{
    Connection *connections =
        realloc(snapshot->connections, (snapshot->connection_count + 1) * sizeof *connections);
    if (connections) {
        snapshot->connections = connections;
        connections[snapshot->connection_count++] = *connection;
    }
    return connections != NULL;
}

bool snapshot_has_connection(const Snapshot *snapshot, const Connection *connection)
{
    for (size_t i = 0; i < snapshot->connection_count; i++) {
        const Connection *each = &snapshot->connections[i];
        if (each->direction == connection->direction && each->port == connection->port &&
            port_same(&each->peer, &connection->peer)) {
            return true;
        }
    }
    return false;
}

void snapshot_free(Snapshot *snapshot)
{
    port_list_free(&snapshot->outside);
    free(snapshot->connections);
    *snapshot = (Snapshot){0};
}

// Those that may have been connected by hand, where that cannot be seen.
static PortSet maybe_connected(const Ports *ports, PortDirection direction)
{
    PortSet unbound = ports->backend->graph->sees_only_bindings ? ~(PortSet)0 : 0;
    for (const Binding *each = ports->bindings; each < ports->bindings + ports->binding_count;
         each++) {
        unbound &= each->direction == direction ? ~PORT_BIT(each->port) : ~(PortSet)0;
    }
    return unbound;
}

void snapshot_publish(Ports *ports, const Snapshot *snapshot)
{
    PortSet connected[] = {maybe_connected(ports, PORT_INPUT), maybe_connected(ports, PORT_OUTPUT)};
    PortSet partners[PORTS_LIMIT] = {0};
    const Connection *all = snapshot->connections;
    for (size_t i = 0; i < snapshot->connection_count; i++) {
        connected[all[i].direction] |= PORT_BIT(all[i].port);
        for (size_t k = 0; all[i].direction == PORT_OUTPUT && k < snapshot->connection_count; k++) {
            if (all[k].direction == PORT_OUTPUT && all[k].port != all[i].port &&
                port_same(&all[k].peer, &all[i].peer)) {
                partners[all[i].port] |= PORT_BIT(all[k].port);
            }
        }
    }
    for (size_t port = 0; port < ports->counts[PORT_OUTPUT]; port++) {
        ports->partners[port] = partners[port];
    }
    ports->connected[PORT_INPUT] = connected[PORT_INPUT];
    ports->connected[PORT_OUTPUT] = connected[PORT_OUTPUT];
}

// Which of ALSA's Midi Through ports this is, or -1. Bridges to JACK keep these words in the names
// of its two halves.
static long through_number(const OutsidePort *port)
{
    static const char words[] = "Midi Through Port-";
    const char *found = strstr(port->name, words);
    return found ? strtol(found + strlen(words), NULL, 10) : -1;
}

static bool closes_loop(const Ports *ports, const Connection *output, const Connection *input)
{
    if (output->direction != PORT_OUTPUT || input->direction != PORT_INPUT) {
        return false;
    }
    if (output->peer_is_ours && input->peer_is_ours) {
        return strcmp(output->peer.name, ports->names[PORT_INPUT][input->port]) == 0 &&
               strcmp(input->peer.name, ports->names[PORT_OUTPUT][output->port]) == 0;
    }
    const long number = through_number(&output->peer);
    return number >= 0 && number == through_number(&input->peer);
}

static void tell_loops(Ports *ports, const Snapshot *before, const Snapshot *after,
                       const Connection *output)
{
    for (size_t i = 0; i < after->connection_count; i++) {
        const Connection *input = &after->connections[i];
        if (closes_loop(ports, output, input) &&
            !(snapshot_has_connection(before, output) && snapshot_has_connection(before, input))) {
            watcher_say(ports, true, PORT_OUTPUT, output->port,
                        "is wired back into input \"%s\"%s, so what it plays may go round for "
                        "ever: break that connection",
                        ports->names[PORT_INPUT][input->port],
                        output->peer_is_ours ? "" : " by Midi Through");
        }
    }
}

static void tell_missing(Ports *ports, const Connection *connection, const Snapshot *other,
                         const char *words)
{
    if (!snapshot_has_connection(other, connection)) {
        const PortLabel label = port_label(&connection->peer);
        watcher_say(ports, false, connection->direction, connection->port, "is %s %s", words,
                    label.text);
    }
}

void snapshot_tell_changes(Ports *ports, const Snapshot *before, const Snapshot *after)
{
    for (size_t i = 0; i < before->connection_count; i++) {
        tell_missing(ports, &before->connections[i], after, "disconnected from");
    }
    for (size_t i = 0; i < after->connection_count; i++) {
        tell_missing(ports, &after->connections[i], before, "connected to");
        tell_loops(ports, before, after, &after->connections[i]);
    }
}
