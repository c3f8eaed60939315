// The kernel holds 2,000 events for us, and a burst can come faster than the client works. So each
// turn first moves all that has come into a large inbox, and then gives the client a short run.
#include "midi/ports/alsa/alsa.h"

enum {
    DECODED_SIZE = 16, // An NRPN event makes four messages.
};

typedef struct {
    int64_t time;
    snd_seq_event_t event; // Of the type SND_SEQ_EVENT_NONE where events were lost.
    uint8_t bytes[];
} Arrival;

static Arrival *inbox_room(Alsa *alsa)
{
    return ring_reserve(&alsa->inbox, sizeof(Arrival) + ALSA_READ_SIZE);
}

static void collect(Ports *ports, Alsa *alsa)
{
    const int64_t now = system_now();
    do {
        Arrival *arrival = inbox_room(alsa);
        snd_seq_event_t *event = NULL;
        const int code =
            arrival ? alsa->call.snd_seq_event_input(alsa->sequencer, &event) : -EAGAIN;
        if (code < 0 && code != -ENOSPC) {
            if (code != -EAGAIN && code != -EINTR) {
                realtime_fail(ports, "the ALSA sequencer can no longer be read");
            }
            return;
        }
        const size_t size = code >= 0 && snd_seq_ev_is_variable(event) ? event->data.ext.len : 0;
        arrival->time = now;
        arrival->event = code >= 0 ? *event : (snd_seq_event_t){.type = SND_SEQ_EVENT_NONE};
        if (size > 0) {
            memcpy(arrival->bytes, event->data.ext.ptr, size);
        }
        ring_commit(&alsa->inbox, sizeof *arrival + size);
    } while (alsa->call.snd_seq_event_input_pending(alsa->sequencer, 0) > 0);
}

static bool comes_from(const AlsaSysex *sysex, snd_seq_addr_t source, size_t port)
{
    return sysex->source.client == source.client && sysex->source.port == source.port &&
           sysex->port == port;
}

// The SysEx that the event's sender has under way, or NULL.
static MidiStream *find_sysex(Alsa *alsa, const snd_seq_event_t *event)
{
    for (AlsaSysex *sysex = alsa->sysexes; sysex < alsa->sysexes + alsa->sysex_count; sysex++) {
        if (midi_stream_in_sysex(&sysex->stream) &&
            comes_from(sysex, event->source, event->dest.port)) {
            return &sysex->stream;
        }
    }
    return NULL;
}

// An idle slot, or else the last slot, whose SysEx is given up.
static MidiStream *begin_sysex(Ports *ports, Alsa *alsa, const snd_seq_event_t *event)
{
    AlsaSysex *spare = alsa->sysexes;
    while (spare < alsa->sysexes + alsa->sysex_count - 1 && midi_stream_in_sysex(&spare->stream)) {
        spare++;
    }
    realtime_reset_stream(ports, &spare->stream);
    spare->source = event->source;
    spare->port = event->dest.port;
    return &spare->stream;
}

static void handle_message(Ports *ports, Alsa *alsa, const Arrival *arrival, size_t size)
{
    const snd_seq_event_t *event = &arrival->event;
    // Any other message goes through it too, and so ends it as on a cable.
    MidiStream *sysex = find_sysex(alsa, event);
    if (event->type == SND_SEQ_EVENT_SYSEX) {
        realtime_receive(ports, event->dest.port, sysex ? sysex : begin_sysex(ports, alsa, event),
                         arrival->bytes, size, arrival->time);
        return;
    }
    uint8_t bytes[DECODED_SIZE];
    const long length = alsa->call.snd_midi_event_decode(alsa->coder, bytes, sizeof bytes, event);
    if (length > 0) {
        realtime_receive(ports, event->dest.port, sysex ? sysex : &(MidiStream){0}, bytes,
                         (size_t)length, arrival->time);
    }
}

// The kernel tells this to the input itself, after the last event of that source.
static void handle_departure(Ports *ports, Alsa *alsa, const Arrival *arrival)
{
    const size_t port = arrival->event.dest.port;
    for (size_t i = 0; i < alsa->sysex_count; i++) {
        if (comes_from(&alsa->sysexes[i], arrival->event.data.connect.sender, port)) {
            realtime_reset_stream(ports, &alsa->sysexes[i].stream);
        }
    }
    realtime_tell_changes(ports, PORT_BIT(port), 0, arrival->time);
}

static void handle_announcement(Ports *ports, Alsa *alsa, const Arrival *arrival)
{
    const snd_seq_event_t *event = &arrival->event;
    const snd_seq_addr_t sender = event->data.connect.sender;
    const size_t output = sender.port - ports->counts[PORT_INPUT];
    if (event->type == SND_SEQ_EVENT_PORT_START) {
        wiring_appeared(ports->wiring, &(OutsidePort){.client_number = event->data.addr.client,
                                                      .number = event->data.addr.port});
    }
    for (size_t port = 0; port < ports->counts[PORT_OUTPUT]; port++) {
        alsa->outputs[port].good_until = 0; // Its listeners may have changed.
    }
    if (event->type == SND_SEQ_EVENT_PORT_SUBSCRIBED && sender.client == alsa->client &&
        output < ports->counts[PORT_OUTPUT]) {
        realtime_tell_changes(ports, 0, PORT_BIT(output), arrival->time);
    }
    wakeup_send(&ports->watcher_wakeup);
}

static void handle_overrun(Ports *ports, Alsa *alsa, int64_t time)
{
    const size_t count = ports->counts[PORT_INPUT];
    for (size_t i = 0; i < alsa->sysex_count; i++) {
        realtime_reset_stream(ports, &alsa->sysexes[i].stream);
    }
    watcher_count_loss(ports, PORT_LOSS_OVERRUN);
    realtime_tell_changes(ports, count > 0 ? ~(PortSet)0 >> (PORTS_LIMIT - count) : 0, 0, time);
    wakeup_send(&ports->watcher_wakeup); // Announcements may have been lost too.
}

static void handle_arrival(Ports *ports, Alsa *alsa, const Arrival *arrival, size_t size)
{
    const snd_seq_event_t *event = &arrival->event;
    if (event->type == SND_SEQ_EVENT_NONE) {
        handle_overrun(ports, alsa, arrival->time);
    } else if (event->dest.port >= ports->counts[PORT_INPUT]) {
        handle_announcement(ports, alsa, arrival);
    } else if (event->type == SND_SEQ_EVENT_PORT_UNSUBSCRIBED) {
        handle_departure(ports, alsa, arrival);
    } else {
        handle_message(ports, alsa, arrival, size - sizeof *arrival);
    }
}

size_t alsa_watch(Ports *ports, struct pollfd *watched, bool paused)
{
    (void)paused;
    Alsa *alsa = ports->state;
    *watched = (struct pollfd){.fd = inbox_room(alsa) ? alsa->descriptor : -1, .events = POLLIN};
    return 1;
}

bool alsa_read(Ports *ports, const struct pollfd *watched, bool paused)
{
    Alsa *alsa = ports->state;
    if (watched->revents || alsa->call.snd_seq_event_input_pending(alsa->sequencer, 0) > 0) {
        collect(ports, alsa);
    }
    size_t size = 0;
    for (int run = 0; !paused && run < RUN_LENGTH; run++) {
        const Arrival *arrival = ring_peek(&alsa->inbox, &size);
        if (!arrival) {
            break;
        }
        handle_arrival(ports, alsa, arrival, size);
        ring_drop(&alsa->inbox);
    }
    return ring_peek(&alsa->inbox, &size) != NULL;
}
