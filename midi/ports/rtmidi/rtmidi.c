// Loads RtMidi, and opens and closes our ports in it.
#include "midi/ports/rtmidi/rtmidi.h"

#include <stdlib.h>

enum {
    LOOK_MILLISECONDS = 250,

    // RtMidi sends a SysEx in one piece. ALSA drops what is over this on its way to a device, and
    // not much more fits in an ordinary listener.
    SYSEX_LIMIT = 4096,
};

// The API is named, since RtMidi left to itself takes whichever has a port at the moment.
static bool load(RtMidi *rtmidi, const char *name, const Report *report)
{
    if (!library_load(&rtmidi->call, RTMIDI_LIBRARY, RTMIDI_FUNCTIONS(LIBRARY_NAME), "RtMidi",
                      NOWHERE, report)) {
        return false;
    }
    rtmidi->name = name;
    rtmidi->call.rtmidi_get_compiled_api(&rtmidi->api, 1);
    for (PortDirection direction = PORT_INPUT; direction <= PORT_OUTPUT; direction++) {
        rtmidi->listers[direction] = rtmidi_new_handle(rtmidi, direction);
        if (!rtmidi->listers[direction]) {
            return report_error(report, NOWHERE,
                                "RtMidi cannot reach the system's MIDI: on Linux, load the "
                                "ALSA sequencer with sudo modprobe snd-seq");
        }
    }
    return true;
}

static void unload(RtMidi *rtmidi)
{
    rtmidi_free_handle(rtmidi, PORT_INPUT, rtmidi->listers[PORT_INPUT]);
    rtmidi_free_handle(rtmidi, PORT_OUTPUT, rtmidi->listers[PORT_OUTPUT]);
    free(rtmidi);
}

static bool list(PortList *outside, const Report *report)
{
    RtMidi *rtmidi = calloc(1, sizeof *rtmidi);
    if (!rtmidi) {
        return ports_no_memory(report);
    }
    const bool listed = load(rtmidi, "tuile-ports", report) &&
                        (rtmidi_list_ports(rtmidi, outside) || ports_no_memory(report));
    unload(rtmidi);
    return listed;
}

static Endpoint *add_endpoint(Ports *ports, PortDirection direction, size_t port,
                              const Report *report)
{
    RtMidi *rtmidi = ports->state;
    Endpoint *endpoint = &rtmidi->endpoints[rtmidi->endpoint_count++];
    *endpoint = (Endpoint){.ports = ports, .direction = direction, .port = port};
    if (direction == PORT_INPUT && (!ring_init(&endpoint->inbox, LONG_RING_SIZE) ||
                                    !midi_stream_init(&endpoint->stream, MIDI_SYSEX_LIMIT))) {
        ports_no_memory(report);
        return NULL;
    }
    return endpoint;
}

static bool add_virtual_ports(Ports *ports, PortDirection direction, PortSet bound,
                              const Report *report)
{
    for (size_t port = 0; port < ports->counts[direction]; port++) {
        if (bound & PORT_BIT(port)) {
            continue;
        }
        Endpoint *endpoint = add_endpoint(ports, direction, port, report);
        if (!endpoint) {
            return false;
        }
        if (!rtmidi_connect(endpoint, NULL)) {
            return report_error(report, NOWHERE,
                                "RtMidi cannot make the port \"%.64s\": bind it to a device",
                                ports->names[direction][port]);
        }
    }
    return true;
}

static bool open_ports(Ports *ports, const Report *report)
{
    RtMidi *rtmidi = ports->state = calloc(1, sizeof *rtmidi);
    if (!rtmidi) {
        return ports_no_memory(report);
    }
    PortSet bound[2] = {0, 0};
    bool going = load(rtmidi, ports->name, report);
    rtmidi->cards = going ? cards_open(ports) : NULL;
    for (size_t i = 0; going && i < ports->binding_count; i++) {
        const Binding *binding = &ports->bindings[i];
        bound[binding->direction] |= PORT_BIT(binding->port);
        going = add_endpoint(ports, binding->direction, binding->port, report) != NULL;
    }
    rtmidi->opened = going && add_virtual_ports(ports, PORT_INPUT, bound[PORT_INPUT], report) &&
                     add_virtual_ports(ports, PORT_OUTPUT, bound[PORT_OUTPUT], report) &&
                     wiring_begin(ports->wiring, report);
    return rtmidi->opened;
}

static void close_ports(Ports *ports)
{
    RtMidi *rtmidi = ports->state;
    for (size_t i = 0; i < rtmidi->endpoint_count; i++) {
        rtmidi_disconnect(&rtmidi->endpoints[i]);
        ring_free(&rtmidi->endpoints[i].inbox);
        midi_stream_free(&rtmidi->endpoints[i].stream);
    }
    cards_close(rtmidi->cards);
    unload(rtmidi);
}

static int refresh(Ports *ports)
{
    if (ports->binding_count == 0) {
        return REFRESH_ON_CALL;
    }
    wiring_refresh(ports);
    return LOOK_MILLISECONDS;
}

const Backend rtmidi_backend = {
    .name = "rtmidi",
    .sysex_limit = SYSEX_LIMIT,
    .graph = &rtmidi_graph,
    .list = list,
    .open = open_ports,
    .close = close_ports,
    .refresh = refresh,
    .write = rtmidi_write,
    .read = rtmidi_read,
};
