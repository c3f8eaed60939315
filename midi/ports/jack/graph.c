// JACK's ports and connections. The server tells of changes on a thread from which it may not be
// asked to connect, so they are passed on to the watcher.
#include "midi/ports/jack/jack.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

static bool is_ours(const Jack *jack, const char *full_name)
{
    const jack_port_t *port = jack->call.jack_port_by_name(jack->client, full_name);
    return port && jack->call.jack_port_is_mine(jack->client, port);
}

// jack_free() does not accept NULL.
static void free_names(const Jack *jack, const char **names)
{
    if (names) {
        jack->call.jack_free(names);
    }
}

bool jack_list_ports(const Jack *jack, PortList *list)
{
    const JackLibrary *call = &jack->call;
    const char **names = call->jack_get_ports(jack->client, NULL, JACK_DEFAULT_MIDI_TYPE, 0);
    bool complete = true;
    for (const char **name = names; complete && name && *name; name++) {
        const jack_port_t *found = call->jack_port_by_name(jack->client, *name);
        if (found && !call->jack_port_is_mine(jack->client, found)) {
            OutsidePort port = port_from_full_name(*name);
            port.readable = call->jack_port_flags(found) & JackPortIsOutput;
            port.writable = !port.readable;
            complete = port_list_add(list, &port);
        }
    }
    free_names(jack, names);
    return complete;
}

static bool add_connections(Ports *ports, Connection connection, Snapshot *snapshot)
{
    const Jack *jack = ports->state;
    const char **names =
        jack->call.jack_port_get_connections(jack->ports[connection.direction][connection.port]);
    bool complete = true;
    for (const char **name = names; complete && name && *name; name++) {
        connection.peer = port_from_full_name(*name);
        connection.peer_is_ours = is_ours(jack, *name);
        complete = snapshot_add_connection(snapshot, &connection);
    }
    free_names(jack, names);
    return complete;
}

static bool list_outside(Ports *ports, PortList *list)
{
    return jack_list_ports(ports->state, list);
}

static const char *connect_binding(Ports *ports, size_t index, const OutsidePort *peer)
{
    Jack *jack = ports->state;
    const Binding *binding = &ports->bindings[index];
    const bool is_input = binding->direction == PORT_INPUT;
    const int first = !is_input && !jack->opened;
    const char *ours = jack->call.jack_port_name(jack->ports[binding->direction][binding->port]);
    char theirs[2 * PORT_NAME_SIZE];
    snprintf(theirs, sizeof theirs, "%s:%s", peer->client, peer->name);
    jack->first_connections[binding->port] += first;
    const int code =
        jack->call.jack_connect(jack->client, is_input ? theirs : ours, is_input ? ours : theirs);
    jack->first_connections[binding->port] -= code != 0 ? first : 0;
    return code == 0 || code == EEXIST ? NULL : "its program is not yet active";
}

const Graph jack_graph = {
    .list = list_outside, .add_connections = add_connections, .connect = connect_binding};

static const char *name_of(const Jack *jack, jack_port_id_t id)
{
    const jack_port_t *port = jack->call.jack_port_by_id(jack->client, id);
    const char *name = port ? jack->call.jack_port_name(port) : NULL;
    return name ? name : "";
}

// Which of our inputs or outputs this is, or PORTS_LIMIT.
static size_t find_ours(const Ports *ports, PortDirection direction, jack_port_id_t id)
{
    const Jack *jack = ports->state;
    for (size_t port = 0; port < ports->counts[direction]; port++) {
        if (strcmp(name_of(jack, id), jack->call.jack_port_name(jack->ports[direction][port])) ==
            0) {
            return port;
        }
    }
    return PORTS_LIMIT;
}

static int graph_changed(void *argument)
{
    Ports *ports = argument;
    wakeup_send(&ports->watcher_wakeup);
    return 0;
}

static void port_changed(jack_port_id_t id, int made, void *argument)
{
    const Ports *ports = argument;
    const Jack *jack = ports->state;
    if (made) {
        const OutsidePort port = port_from_full_name(name_of(jack, id));
        wiring_appeared(ports->wiring, &port);
    }
    graph_changed(argument);
}

static void connection_changed(jack_port_id_t source, jack_port_id_t destination, int made,
                               void *argument)
{
    Ports *ports = argument;
    Jack *jack = ports->state;
    // JACK does not promise which end it names first.
    const PortDirection direction = made ? PORT_OUTPUT : PORT_INPUT;
    size_t port = find_ours(ports, direction, source);
    port = port < PORTS_LIMIT ? port : find_ours(ports, direction, destination);
    if (port < PORTS_LIMIT && !made) {
        ports->lost_inputs |= PORT_BIT(port);
    } else if (port < PORTS_LIMIT && jack->first_connections[port] > 0) {
        jack->first_connections[port]--;
    } else if (port < PORTS_LIMIT) {
        ports->returned_outputs |= PORT_BIT(port);
    }
    graph_changed(argument);
}

bool jack_follow_graph(Ports *ports)
{
    const Jack *jack = ports->state;
    const JackLibrary *call = &jack->call;
    return call->jack_set_graph_order_callback(jack->client, graph_changed, ports) == 0 &&
           call->jack_set_port_registration_callback(jack->client, port_changed, ports) == 0 &&
           call->jack_set_port_connect_callback(jack->client, connection_changed, ports) == 0;
}
