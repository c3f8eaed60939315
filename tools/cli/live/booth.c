// All but the last four functions are [real-time].
#include "tools/cli/live/booth.h"

#include <string.h>

enum { SHORT_QUEUE = 1 << 16, LONG_QUEUE = 8 * MIDI_SYSEX_LIMIT };
#define GLANCE_INTERVAL (NANOSECONDS / 10)

static bool tell(Booth *booth, NewsKind kind, const MidiEvent *event, const void *more, size_t size)
{
    News *news = ring_reserve(&booth->news, sizeof *news + size);
    if (!news) {
        return false;
    }
    *news = (News){kind, *event};
    news->event.bytes = size ? memcpy(news->more, more, size) : NULL;
    ring_commit(&booth->news, sizeof *news + size);
    if (!atomic_exchange(&booth->reader_awake, true)) {
        ports_notify(booth->ports);
    }
    return true;
}

static void tell_event(Booth *booth, NewsKind kind, const MidiEvent *event)
{
    if (booth->tells[kind] && !tell(booth, kind, event, event->bytes, event->size)) {
        booth->untold++;
    }
}

static void on_send(void *context, const MidiEvent *event)
{
    Booth *booth = context;
    ports_send(booth->ports, event);
    tell_event(booth, NEWS_SENT, event);
}

static void on_heard(void *context, const MidiEvent *event)
{
    tell_event(context, NEWS_HEARD, event);
}

static void on_paced(void *context, int64_t time, Ratio rate)
{
    Booth *booth = context;
    if ((booth->tells[PORT_INPUT] || booth->tells[PORT_OUTPUT]) &&
        !tell(booth, NEWS_PACE, &(MidiEvent){.time = time}, &rate, sizeof rate)) {
        booth->untold++;
    }
}

static void on_call(void *context)
{
    const Booth *booth = context;
    ports_notify(booth->ports);
}

static bool is_news(const Booth *booth, const PlayerStatus *now)
{
    const PlayerStatus *was = &booth->status;
    if (now->late != was->late || now->dropped != was->dropped ||
        memcmp(&now->losses, &was->losses, sizeof now->losses) != 0) {
        return true;
    }
    return booth->tells_status &&
           (now->motion != was->motion || now->scene != was->scene || now->bpm != was->bpm ||
            now->held != was->held || memcmp(now->keys, was->keys, sizeof now->keys) != 0);
}

// It looks a little after anything has happened, and so not at all while nothing does.
static void glance(Booth *booth, int64_t now)
{
    if (now < booth->glance) {
        booth->glance = time_min(booth->glance, now + GLANCE_INTERVAL);
        return;
    }
    booth->glance = TIME_FAR;
    const PlayerStatus status = player_status(booth->player);
    if (is_news(booth, &status) &&
        tell(booth, NEWS_STATUS, &(MidiEvent){.time = now}, &status, sizeof status)) {
        booth->status = status;
    }
}

static void follow_transport(Booth *booth)
{
    PortsTransport seen;
    if (ports_transport(booth->ports, &seen) && seen.time != booth->transport_time) {
        booth->transport_time = seen.time;
        player_follow(booth->player, &(Transport){seen.time, seen.position, seen.rolling,
                                                  seen.has_tempo ? seen.bpm : 0, seen.beat});
    }
}

static int64_t advance(void *context, int64_t now)
{
    Booth *booth = context;
    if (booth->follows_transport) {
        follow_transport(booth);
    }
    const int64_t deadline = player_play(booth->player, now);
    if (deadline == PLAYER_FINISHED) {
        return PORTS_FINISHED;
    }
    glance(booth, now);
    const int64_t next = time_min(deadline, booth->glance);
    return next < TIME_FAR ? next : PORTS_NO_DEADLINE;
}

static void receive(void *context, const MidiEvent *event)
{
    const Booth *booth = context;
    player_hear(booth->player, event);
}

static void finish(void *context, int64_t now)
{
    Booth *booth = context;
    booth->ended = player_stop(booth->player, now);
}

static void input_lost(void *context, size_t port, int64_t now)
{
    const Booth *booth = context;
    player_lose_input(booth->player, port, now);
    if (ports_input_ended(booth->ports)) {
        player_end_inputs(booth->player, now);
    }
}

static void output_returned(void *context, size_t port, int64_t now)
{
    const Booth *booth = context;
    player_resend(booth->player, port, now);
}

bool booth_open(Booth *booth)
{
    booth->transport_time = -1;
    const bool busy = booth->tells[PORT_INPUT] || booth->tells[PORT_OUTPUT];
    return ring_init(&booth->news, busy ? LONG_QUEUE : SHORT_QUEUE);
}

void booth_close(Booth *booth)
{
    ring_free(&booth->news);
}

PlayerHost booth_host(Booth *booth)
{
    return (PlayerHost){booth, on_send, on_heard, on_paced, on_call};
}

PortsClient booth_client(Booth *booth)
{
    return (PortsClient){booth, receive, advance, finish, input_lost, output_returned};
}
