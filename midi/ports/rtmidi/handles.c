// RtMidi's handles and its lists of ports.
//
// After a failure a handle's `msg` points to freed memory, so it is never read, and its `ok` stays
// false, so the handle is thrown away.
#include "midi/ports/rtmidi/rtmidi.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum { UNUSED_QUEUE = 1 };

RtMidiPtr rtmidi_new_handle(const RtMidi *rtmidi, PortDirection direction)
{
    RtMidiPtr handle = direction == PORT_INPUT
                           ? rtmidi->call.rtmidi_in_create(rtmidi->api, rtmidi->name, UNUSED_QUEUE)
                           : rtmidi->call.rtmidi_out_create(rtmidi->api, rtmidi->name);
    if (handle && !handle->ptr) {
        rtmidi_free_handle(rtmidi, direction, handle);
        return NULL;
    }
    return handle;
}

// Freeing an input first frees what its thread uses, so that thread is stopped before.
void rtmidi_free_handle(const RtMidi *rtmidi, PortDirection direction, RtMidiPtr handle)
{
    if (handle && handle->ptr) {
        rtmidi->call.rtmidi_close_port(handle);
    }
    if (handle) {
        (direction == PORT_INPUT ? rtmidi->call.rtmidi_in_free
                                 : rtmidi->call.rtmidi_out_free)(handle);
    }
}

static unsigned count_ports(const RtMidi *rtmidi, RtMidiPtr handle)
{
    const unsigned count = rtmidi->call.rtmidi_get_port_count(handle);
    return count == UINT_MAX ? 0 : count;
}

// On ALSA a name reads `client:port 20:0`, and its numbers change when the device returns.
static OutsidePort describe(const RtMidi *rtmidi, RtMidiPtr handle, unsigned index)
{
    char text[2 * PORT_NAME_SIZE] = "";
    int size = sizeof text;
    rtmidi->call.rtmidi_get_port_name(handle, index, text, &size);
    char *space = rtmidi->api == RTMIDI_API_LINUX_ALSA ? strrchr(text, ' ') : NULL;
    const char *colon = space ? strchr(space, ':') : NULL;
    if (!colon) {
        return port_from_full_name(text);
    }
    *space = '\0';
    OutsidePort port = port_from_full_name(text);
    port.client_number = (int)strtol(space + 1, NULL, 10);
    port.number = (int)strtol(colon + 1, NULL, 10);
    return port;
}

// Only their client's name tells our own ports from the rest.
static bool list_side(const RtMidi *rtmidi, PortDirection direction, PortList *list)
{
    const unsigned count = count_ports(rtmidi, rtmidi->listers[direction]);
    for (unsigned index = 0; index < count; index++) {
        const OutsidePort port = describe(rtmidi, rtmidi->listers[direction], index);
        if (!port.name[0] || strcmp(port.client, rtmidi->name) == 0) {
            continue;
        }
        if (!port_list_find(list, &port) && !port_list_add(list, &port)) {
            return false;
        }
        OutsidePort *listed = port_list_find(list, &port);
        *(direction == PORT_INPUT ? &listed->readable : &listed->writable) = true;
    }
    return true;
}

bool rtmidi_list_ports(const RtMidi *rtmidi, PortList *list)
{
    return list_side(rtmidi, PORT_INPUT, list) && list_side(rtmidi, PORT_OUTPUT, list);
}

static bool open_peer(const RtMidi *rtmidi, RtMidiPtr handle, const OutsidePort *peer,
                      const char *name)
{
    const unsigned count = count_ports(rtmidi, handle);
    for (unsigned index = 0; index < count; index++) {
        const OutsidePort port = describe(rtmidi, handle, index);
        if (port_same(&port, peer)) {
            rtmidi->call.rtmidi_open_port(handle, index, name);
            return true;
        }
    }
    return false;
}

bool rtmidi_connect(Endpoint *endpoint, const OutsidePort *peer)
{
    const RtMidi *rtmidi = endpoint->ports->state;
    const char *name = endpoint->ports->names[endpoint->direction][endpoint->port];
    RtMidiPtr handle = rtmidi_new_handle(rtmidi, endpoint->direction);
    if (!handle) {
        return false;
    }
    if (endpoint->direction == PORT_INPUT) {
        endpoint->needs_priority = rtmidi->api == RTMIDI_API_LINUX_ALSA;
        rtmidi->call.rtmidi_in_set_callback(handle, rtmidi_receive, endpoint);
        rtmidi->call.rtmidi_in_ignore_types(handle, false, false, false);
    }
    if (!peer) {
        rtmidi->call.rtmidi_open_virtual_port(handle, name);
    }
    if ((peer && !open_peer(rtmidi, handle, peer, name)) || !handle->ok) {
        rtmidi_free_handle(rtmidi, endpoint->direction, handle);
        return false;
    }
    endpoint->card = cards_address(peer);
    endpoint->handle = handle;
    return true;
}

static void wait_for_quiet(const Endpoint *endpoint)
{
    while (endpoint->busy) {
        poll(NULL, 0, 1);
    }
}

void rtmidi_disconnect(Endpoint *endpoint)
{
    endpoint->card = 0;
    RtMidiPtr handle = atomic_exchange(&endpoint->handle, NULL);
    wait_for_quiet(endpoint);
    rtmidi_free_handle(endpoint->ports->state, endpoint->direction, handle);
    wait_for_quiet(endpoint); // RtMidi does not always join its thread.
    endpoint->lost = handle && endpoint->direction == PORT_INPUT;
}

static bool list_outside(Ports *ports, PortList *list)
{
    return rtmidi_list_ports(ports->state, list);
}

// RtMidi shows no connections, so ours stand for as long as their peers are listed.
static bool add_connections(Ports *ports, Connection connection, Snapshot *snapshot)
{
    const RtMidi *rtmidi = ports->state;
    for (size_t i = 0; i < ports->binding_count; i++) {
        const Endpoint *endpoint = &rtmidi->endpoints[i];
        connection.peer = endpoint->peer;
        if (endpoint->handle && endpoint->direction == connection.direction &&
            endpoint->port == connection.port &&
            port_list_find(&snapshot->outside, &connection.peer) &&
            !snapshot_add_connection(snapshot, &connection)) {
            return false;
        }
    }
    return true;
}

static const char *connect_binding(Ports *ports, size_t index, const OutsidePort *peer)
{
    RtMidi *rtmidi = ports->state;
    Endpoint *endpoint = &rtmidi->endpoints[index];
    endpoint->peer = *peer;
    if (!rtmidi_connect(endpoint, peer)) {
        return "another program may hold it";
    }
    if (rtmidi->opened && endpoint->direction == PORT_OUTPUT) {
        ports->returned_outputs |= PORT_BIT(endpoint->port);
        ports_wake(ports);
    }
    return NULL;
}

static void forget(Ports *ports, size_t index)
{
    RtMidi *rtmidi = ports->state;
    rtmidi_disconnect(&rtmidi->endpoints[index]);
    ports_wake(ports);
}

const Graph rtmidi_graph = {list_outside, add_connections, connect_binding, forget,
                            .sees_only_bindings = true};
