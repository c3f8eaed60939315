// The sequencer's ports and subscriptions. These calls are each one ioctl and leave libasound's
// buffers alone, so the watcher shares the handle with the real-time thread.
#include "midi/ports/alsa/alsa.h"

typedef struct {
    const Alsa *alsa;
    snd_seq_client_info_t *client;
    snd_seq_port_info_t *port;
} Query;

static bool query_init(Query *query, const Alsa *alsa)
{
    *query = (Query){alsa, calloc(1, alsa->call.snd_seq_client_info_sizeof()),
                     calloc(1, alsa->call.snd_seq_port_info_sizeof())};
    return query->client && query->port;
}

static void query_free(Query *query)
{
    free(query->client);
    free(query->port);
}

static bool can(const Query *query, unsigned abilities)
{
    const unsigned has = query->alsa->call.snd_seq_port_info_get_capability(query->port);
    return (has & (abilities | SND_SEQ_PORT_CAP_NO_EXPORT)) == abilities;
}

static OutsidePort describe(const Query *query)
{
    const AlsaLibrary *call = &query->alsa->call;
    OutsidePort port = port_named(call->snd_seq_client_info_get_name(query->client),
                                  call->snd_seq_port_info_get_name(query->port));
    port.client_number = call->snd_seq_client_info_get_client(query->client);
    port.number = call->snd_seq_port_info_get_port(query->port);
    port.readable = can(query, SND_SEQ_PORT_CAP_READ | SND_SEQ_PORT_CAP_SUBS_READ);
    port.writable = can(query, SND_SEQ_PORT_CAP_WRITE | SND_SEQ_PORT_CAP_SUBS_WRITE);
    return port;
}

static bool list_client(Query *query, int client, PortList *list)
{
    const AlsaLibrary *call = &query->alsa->call;
    call->snd_seq_port_info_set_client(query->port, client);
    call->snd_seq_port_info_set_port(query->port, -1);
    while (call->snd_seq_query_next_port(query->alsa->sequencer, query->port) >= 0) {
        const OutsidePort port = describe(query);
        if ((port.readable || port.writable) && !port_list_add(list, &port)) {
            return false;
        }
    }
    return true;
}

bool alsa_list_ports(const Alsa *alsa, PortList *list)
{
    const AlsaLibrary *call = &alsa->call;
    Query query;
    bool complete = query_init(&query, alsa);
    if (complete) {
        call->snd_seq_client_info_set_client(query.client, SND_SEQ_CLIENT_SYSTEM);
    }
    while (complete && call->snd_seq_query_next_client(alsa->sequencer, query.client) >= 0) {
        const int client = call->snd_seq_client_info_get_client(query.client);
        complete = client == alsa->client || list_client(&query, client, list);
    }
    query_free(&query);
    return complete;
}

static bool list_outside(Ports *ports, PortList *list)
{
    return alsa_list_ports(ports->state, list);
}

static bool look_up(Query *query, AlsaAddress address)
{
    const Alsa *alsa = query->alsa;
    return alsa->call.snd_seq_get_any_client_info(alsa->sequencer, address.client, query->client) >=
               0 &&
           alsa->call.snd_seq_get_any_port_info(alsa->sequencer, address.client, address.port,
                                                query->port) >= 0;
}

static bool add_connections(Ports *ports, Connection connection, Snapshot *snapshot)
{
    const Alsa *alsa = ports->state;
    const AlsaAddress ours = {alsa->client,
                              alsa_port_number(ports, connection.direction, connection.port)};
    const bool listeners = connection.direction == PORT_OUTPUT;
    AlsaAddress peer;
    Query query;
    bool complete = query_init(&query, alsa);
    for (int i = 0; complete && alsa_peer(alsa->descriptor, ours, listeners, i, &peer); i++) {
        if (look_up(&query, peer)) {
            connection.peer = describe(&query);
            connection.peer_is_ours = peer.client == alsa->client;
            complete = snapshot_add_connection(snapshot, &connection);
        }
    }
    query_free(&query);
    return complete;
}

static const char *connect_binding(Ports *ports, size_t index, const OutsidePort *peer)
{
    const Alsa *alsa = ports->state;
    const Binding *binding = &ports->bindings[index];
    const int ours = alsa_port_number(ports, binding->direction, binding->port);
    const int code = (binding->direction == PORT_INPUT ? alsa->call.snd_seq_connect_from
                                                       : alsa->call.snd_seq_connect_to)(
        alsa->sequencer, ours, peer->client_number, peer->number);
    if (code == -EBUSY || code == -EAGAIN) {
        return "another program holds it";
    }
    return code < 0 ? alsa->call.snd_strerror(code) : NULL;
}

const Graph alsa_graph = {
    .list = list_outside, .add_connections = add_connections, .connect = connect_binding};
