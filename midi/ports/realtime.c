// Every call to the client goes through here, so that its times never go back.
#include "midi/ports/backend.h"

static int64_t move_to(Ports *ports, int64_t time)
{
    ports->now = time > ports->now ? time : ports->now;
    return ports->now;
}

void realtime_receive(Ports *ports, size_t port, MidiStream *stream, const uint8_t *bytes,
                      size_t size, int64_t time)
{
    for (const uint8_t *at = bytes; at < bytes + size;) {
        MidiEvent event;
        const StreamResult result = midi_stream_read(stream, &at, bytes + size, &event);
        if (result == STREAM_MESSAGE) {
            event.time = move_to(ports, time);
            event.port = (uint8_t)port;
            ports->client.receive(ports->client.context, &event);
        } else if (result == STREAM_BROKEN_SYSEX) {
            watcher_count_loss(ports, PORT_LOSS_BROKEN_SYSEX);
        }
    }
}

void realtime_advance(Ports *ports, int64_t now)
{
    if (ports->deadline == PORTS_FINISHED) {
        return;
    }
    if (ports->deadline < move_to(ports, now) - PORTS_LATE_NS) {
        ports->late++;
    }
    ports->deadline = ports->client.advance(ports->client.context, ports->now);
}

static void tell_each(Ports *ports, void (*call)(void *, size_t, int64_t), PortSet set, int64_t now)
{
    for (size_t port = 0; call && set; port++, set >>= 1) {
        if (set & 1) {
            call(ports->client.context, port, move_to(ports, now));
        }
    }
}

void realtime_tell_changes(Ports *ports, PortSet lost_inputs, PortSet returned_outputs, int64_t now)
{
    tell_each(ports, ports->client.input_lost, lost_inputs, now);
    tell_each(ports, ports->client.output_returned, returned_outputs, now);
}

void realtime_reset_stream(Ports *ports, MidiStream *stream)
{
    if (midi_stream_reset(stream)) {
        watcher_count_loss(ports, PORT_LOSS_BROKEN_SYSEX);
    }
}

bool realtime_should_finish(const Ports *ports)
{
    return ports->deadline == PORTS_FINISHED || ports->stopping || ports->failure;
}

void realtime_finish(Ports *ports, int64_t now)
{
    ports->client.finish(ports->client.context, move_to(ports, now));
}

void realtime_end(Ports *ports)
{
    ports->ended = true;
    ports_notify(ports);
}

void realtime_fail(Ports *ports, const char *reason)
{
    const char *none = NULL;
    atomic_compare_exchange_strong(&ports->failure, &none, reason);
    ports_notify(ports);
}

void ports_notify(Ports *ports)
{
    wakeup_send(&ports->main_wakeup);
}

bool ports_input_ended(const Ports *ports)
{
    return ports->input_ended;
}

bool ports_transport(const Ports *ports, PortsTransport *transport)
{
    if (ports->backend->transport) {
        ports->backend->transport(ports, transport);
    }
    return ports->backend->transport != NULL;
}
