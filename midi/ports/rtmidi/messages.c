// Messages from RtMidi's threads to ours, and from ours to RtMidi.
#include "midi/ports/rtmidi/rtmidi.h"

#include <string.h>

enum {
    // RtMidi does not say when a listener is full. So output is held to a pace that an ordinary
    // ALSA client keeps up with: so many cells at once, then one every CELL_TIME.
    CELLS_AT_ONCE = 150,
    CELL_SIZE = 28,
};

#define CELL_TIME (20 * MICROSECOND)

// RtMidi's own stamps are differences, whose errors would add up.
void rtmidi_receive(double delta, const unsigned char *bytes, size_t size, void *argument)
{
    (void)delta;
    Endpoint *endpoint = argument;
    endpoint->busy = true;
    TimedBytes *arrival = ring_reserve(&endpoint->inbox, sizeof *arrival + size);
    if (arrival) {
        arrival->time = system_now();
        memcpy(arrival->bytes, bytes, size);
        ring_commit(&endpoint->inbox, sizeof *arrival + size);
    } else {
        endpoint->overrun = true;
    }
    ports_wake(endpoint->ports);
    if (endpoint->needs_priority) {
        endpoint->needs_priority = false;
        system_raise_priority(pthread_self());
    }
    endpoint->busy = false;
}

// True if more is waiting. The flags are read first, so that all that came before them is seen.
static bool read_endpoint(Ports *ports, Endpoint *endpoint)
{
    const bool lost = endpoint->lost;
    const bool overrun = endpoint->overrun;
    size_t size = 0;
    const TimedBytes *arrival = NULL;
    for (int run = 0; (arrival = ring_peek(&endpoint->inbox, &size)); run++) {
        if (run == RUN_LENGTH) {
            return true;
        }
        realtime_receive(ports, endpoint->port, &endpoint->stream, arrival->bytes,
                         size - sizeof *arrival, arrival->time);
        ring_drop(&endpoint->inbox);
    }
    if (overrun) {
        endpoint->overrun = false;
        watcher_count_loss(ports, PORT_LOSS_OVERRUN);
    }
    if (lost) {
        endpoint->lost = false;
    }
    if (lost || overrun) {
        realtime_reset_stream(ports, &endpoint->stream);
        realtime_tell_changes(ports, PORT_BIT(endpoint->port), 0, system_now());
    }
    return false;
}

bool rtmidi_read(Ports *ports, const struct pollfd *watched, bool paused)
{
    (void)watched;
    RtMidi *rtmidi = ports->state;
    bool more = paused;
    for (size_t i = 0; !paused && i < rtmidi->endpoint_count; i++) {
        if (rtmidi->endpoints[i].direction == PORT_INPUT) {
            more |= read_endpoint(ports, &rtmidi->endpoints[i]);
        }
    }
    return more;
}

static bool keeps_pace(RtMidi *rtmidi, size_t size)
{
    const int64_t now = system_now();
    const int64_t start = rtmidi->busy_until > now ? rtmidi->busy_until : now;
    const int64_t end = start + (int64_t)(1 + size / CELL_SIZE) * CELL_TIME;
    if (end - now > CELLS_AT_ONCE * CELL_TIME) {
        return false;
    }
    rtmidi->busy_until = end;
    return true;
}

size_t rtmidi_write(Ports *ports, const Outgoing *outgoing)
{
    RtMidi *rtmidi = ports->state;
    if (!cards_have_room(rtmidi, outgoing) || !keeps_pace(rtmidi, outgoing->size)) {
        return 0;
    }
    cards_count(rtmidi, outgoing);
    for (size_t i = 0; i < rtmidi->endpoint_count; i++) {
        Endpoint *endpoint = &rtmidi->endpoints[i];
        if (endpoint->direction != PORT_OUTPUT || endpoint->port != outgoing->port) {
            continue;
        }
        endpoint->busy = true;
        RtMidiPtr handle = endpoint->handle;
        if (handle && rtmidi->call.rtmidi_out_send_message(handle, outgoing->bytes,
                                                           (int)outgoing->size) != 0) {
            watcher_count_loss(ports, PORT_LOSS_FAILED_SEND);
        }
        endpoint->busy = false;
    }
    return outgoing->size;
}
