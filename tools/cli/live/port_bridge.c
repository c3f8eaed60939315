// All but say() and the last four functions is [real-time].
#include "tools/cli/live/port_bridge.h"

#include "base/system/system.h"

#include <math.h>
#include <string.h>

// The long one takes the longest SysEx, heard and sent.
enum { SHORT_QUEUE = 1 << 12, LONG_QUEUE = 8 * MIDI_SYSEX_LIMIT };
#define STATUS_INTERVAL (SECOND / 10)

// JACK's timebase counts whole ticks of its own.
static const double jack_beat_error = 1.0 / 480;

static bool tell(PortBridge *bridge, BridgeNoticeKind kind, const MidiEvent *event,
                 const void *more, size_t size)
{
    BridgeNotice *notice = ring_reserve(&bridge->notices, sizeof *notice + size);
    if (!notice) {
        return false;
    }
    *notice = (BridgeNotice){kind, *event};
    notice->event.bytes = size ? memcpy(notice->more, more, size) : NULL;
    ring_commit(&bridge->notices, sizeof *notice + size);
    if (!atomic_exchange(&bridge->reader_awake, true)) {
        ports_notify(bridge->ports);
    }
    return true;
}

static void tell_event(PortBridge *bridge, BridgeNoticeKind kind, const MidiEvent *event)
{
    if (bridge->tells[kind] && !tell(bridge, kind, event, event->bytes, event->size)) {
        bridge->untold++;
    }
}

// What is no whole message comes from an escape in a file, and goes out as it is.
static MidiEvent event_of(const TuileMidi *midi)
{
    MidiEvent event = {midi->time, midi->bytes, (uint32_t)midi->size, .port = (uint8_t)midi->port,
                       .status = MIDI_ESCAPE};
    midi_from_bytes(midi->bytes, midi->size, &event);
    return event;
}

static void on_send(void *context, const TuileMidi *midi)
{
    PortBridge *bridge = context;
    const MidiEvent event = event_of(midi);
    ports_send(bridge->ports, &event);
    if (bridge->now - midi->time > PORTS_LATE_NS) {
        bridge->late++;
    }
    tell_event(bridge, BRIDGE_SENT, &event);
}

static void on_heard(void *context, const TuileMidi *midi)
{
    const MidiEvent event = event_of(midi);
    tell_event(context, BRIDGE_HEARD, &event);
}

static void on_tempo(void *context, int64_t time, double bpm)
{
    PortBridge *bridge = context;
    if ((bridge->tells[PORT_INPUT] || bridge->tells[PORT_OUTPUT]) &&
        !tell(bridge, BRIDGE_TEMPO, &(MidiEvent){.time = time}, &bpm, sizeof bpm)) {
        bridge->untold++;
    }
}

static void on_wake(void *context)
{
    PortBridge *bridge = context;
    if (!atomic_exchange(&bridge->collect_asked, true)) {
        ports_notify(bridge->ports);
    }
}

// It is due just after each sixteenth note, so that a beat shows when it falls.
static int64_t until_next_status(const TuileStatus *status)
{
    const double sixteenths = (status->beat - status->bar_line) * 4;
    const double time = (floor(sixteenths) + 1 - sixteenths) / 4 * 60 / status->bpm * SECOND;
    const bool comes_first = status->motion == TUILE_ROLLING && time < (double)STATUS_INTERVAL;
    return comes_first ? (int64_t)fmax(time, 10 * MILLISECOND) + MICROSECOND : STATUS_INTERVAL;
}

// The status is told a little after anything has happened, and so not at all while nothing does.
static void tell_status(PortBridge *bridge, int64_t now)
{
    if (now < bridge->status_due) {
        const int64_t soon = now + STATUS_INTERVAL;
        bridge->status_due = soon < bridge->status_due ? soon : bridge->status_due;
        return;
    }
    bridge->status_due = PORTS_NO_DEADLINE;
    TuileStatus status = {.size = sizeof status};
    tuile_engine_status(bridge->engine, &status);
    if (bridge->tells_beats) {
        bridge->status_due = now + until_next_status(&status);
    }
    tell(bridge, BRIDGE_STATUS, &(MidiEvent){.time = now}, &status, sizeof status);
}

// The main thread is told of a metre that the option "metre" can give.
static void tell_metre(PortBridge *bridge, const PortsTransport *seen)
{
    enum { COUNT_LIMIT = 255, UNIT_LIMIT = 64 };
    const bool fits = seen->count >= 1 && seen->count <= COUNT_LIMIT && seen->unit >= 1 &&
                      seen->unit <= UNIT_LIMIT;
    const unsigned count = fits ? (unsigned)seen->count : 0;
    const unsigned unit = fits ? (unsigned)seen->unit : 0;
    if (fits && count == seen->count && unit == seen->unit && (unit & (unit - 1)) == 0 &&
        atomic_exchange(&bridge->metre, count << 8 | unit) != (count << 8 | unit)) {
        ports_notify(bridge->ports);
    }
}

static void follow_transport(PortBridge *bridge)
{
    PortsTransport seen;
    if (!ports_transport(bridge->ports, &seen) || seen.time == bridge->transport_time) {
        return;
    }
    bridge->transport_time = seen.time;
    TuileTransport transport = {sizeof transport, seen.rolling, seen.has_tempo ? seen.bpm : 0, true,
                                seen.position,    seen.beat,    .beat_error = jack_beat_error};
    if (seen.has_tempo && bridge->follows_metre) {
        transport.bar = seen.count * 4 / seen.unit;
        transport.bar_line = seen.bar_line;
        transport.bar_number = seen.bar_number;
        tell_metre(bridge, &seen);
    }
    tuile_engine_follow(bridge->engine, seen.time, &transport);
}

// Returns the engine, for a call at `now`.
static TuileEngine *engine_at(void *context, int64_t now)
{
    PortBridge *bridge = context;
    bridge->now = now;
    return bridge->engine;
}

static int64_t advance(void *context, int64_t now)
{
    PortBridge *bridge = context;
    TuileEngine *engine = engine_at(bridge, now);
    if (bridge->follows_transport) {
        follow_transport(bridge);
    }
    const int64_t deadline = tuile_engine_advance(engine, now);
    if (deadline == TUILE_FINISHED) {
        return PORTS_FINISHED;
    }
    if (bridge->tells_status) {
        tell_status(bridge, now);
    }
    return deadline < bridge->status_due ? deadline : bridge->status_due;
}

static void receive(void *context, const MidiEvent *event)
{
    const uint8_t bytes[] = {event->status, event->data1, event->data2};
    const bool sysex = event->status == MIDI_SYSEX;
    tuile_engine_feed(
        engine_at(context, event->time),
        &(TuileMidi){event->time, event->port, sysex ? event->bytes - 1 : bytes,
                     1 + (sysex ? event->size : (size_t)midi_data_size(event->status))});
}

static void finish(void *context, int64_t now)
{
    PortBridge *bridge = context;
    bridge->ended = tuile_engine_stop(engine_at(bridge, now), now);
}

static void input_lost(void *context, size_t port, int64_t now)
{
    PortBridge *bridge = context;
    tuile_engine_lose_input(engine_at(bridge, now), now, port);
    if (ports_input_ended(bridge->ports)) {
        tuile_engine_end_inputs(bridge->engine, now);
    }
}

static void output_returned(void *context, size_t port, int64_t now)
{
    tuile_engine_resend(engine_at(context, now), now, port);
}

static void say(void *context, const TuileNotice *notice)
{
    const Report *report = ((const PortBridge *)context)->report;
    report->say(report->context, notice);
}

bool port_bridge_open(PortBridge *bridge)
{
    bridge->transport_time = -1;
    bridge->status_due = bridge->tells_status ? 0 : PORTS_NO_DEADLINE;
    const bool busy = bridge->tells[PORT_INPUT] || bridge->tells[PORT_OUTPUT];
    return ring_init(&bridge->notices, busy ? LONG_QUEUE : SHORT_QUEUE);
}

void port_bridge_close(PortBridge *bridge)
{
    ring_free(&bridge->notices);
}

void port_bridge_attach(PortBridge *bridge, TuileEngineOptions *options)
{
    options->context = bridge;
    options->listener = say;
    options->send = on_send;
    options->heard = bridge->tells[PORT_INPUT] ? on_heard : NULL;
    options->tempo_changed = on_tempo;
    options->wake = on_wake;
}

PortsClient port_bridge_client(PortBridge *bridge)
{
    return (PortsClient){bridge, receive, advance, finish, input_lost, output_returned};
}
