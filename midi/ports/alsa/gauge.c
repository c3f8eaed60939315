#include "midi/ports/alsa/gauge.h"

#include "midi/ports/alsa/card_text.h"

#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

enum {
    KERNEL_BUFFER = 4096,
    WIDEST = 1024, // The kernel may spell our bytes in MIDI 2.0's longer packets.
    TEXT_SIZE = 1 << 13,
};

#define LOOK_INTERVAL MILLISECOND // At a device that is busy.

static int64_t read_unread(const AlsaCardPort *port)
{
    char text[TEXT_SIZE];
    snprintf(text, sizeof text, "/proc/asound/card%d/midi%d", port->card, port->device);
    const int descriptor = open(text, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) {
        return -1;
    }
    const ssize_t size = read(descriptor, text, sizeof text - 1);
    close(descriptor);
    text[size > 0 ? size : 0] = '\0';
    return size > 0 ? card_text_unread(text, port->subdevice) : -1;
}

// Where the kernel does not tell, as in most containers, the device is taken for a cable.
static int64_t look(const Gauges *gauges, Gauge *gauge)
{
    const int64_t now = system_now();
    gauge->cable_free = (gauge->cable_free > now ? gauge->cable_free : now) +
                        (gauge->written - gauge->cable_written) * CABLE_BYTE_TIME;
    gauge->cable_written = gauge->written;
    AlsaCardPort port;
    const int64_t unread =
        alsa_card_port(gauges->descriptor, gauge->address, &port) ? read_unread(&port) : 0;
    if (unread >= 0) {
        gauge->cable_free = now;
    }
    return unread >= 0 ? unread : (gauge->cable_free - now) / CABLE_BYTE_TIME;
}

static void *run(void *argument)
{
    Gauges *gauges = argument;
    for (bool first = true; !gauges->closing; first = false) {
        wakeup_wait(&gauges->wakeup, -1);
        if (first) {
            system_raise_priority(pthread_self()); // From here on, the music waits for its answers.
        }
        for (Gauge *gauge = gauges->items; gauge < gauges->items + gauges->count; gauge++) {
            if (gauge->state == GAUGE_ASKED) {
                gauge->unread = look(gauges, gauge);
                gauge->state = GAUGE_ANSWERED;
                ports_wake(gauges->ports);
            }
        }
    }
    return NULL;
}

bool gauges_open(Gauges *gauges, Ports *ports, int descriptor)
{
    gauges->ports = ports;
    gauges->descriptor = descriptor;
    gauges->running =
        wakeup_open(&gauges->wakeup) && system_start_thread(&gauges->thread, run, gauges, false);
    return gauges->running;
}

void gauges_close(Gauges *gauges)
{
    if (gauges->running) {
        gauges->closing = true;
        wakeup_send(&gauges->wakeup);
        pthread_join(gauges->thread, NULL);
    }
    wakeup_close(&gauges->wakeup);
}

static GaugeSet find(Gauges *gauges, AlsaAddress address, GaugeSet in_use)
{
    size_t spare = gauges->count;
    for (size_t i = 0; i < gauges->count; i++) {
        const Gauge *gauge = &gauges->items[i];
        if (gauge->address.client == address.client && gauge->address.port == address.port) {
            return (GaugeSet)1 << i;
        }
        spare = !(in_use >> i & 1) && gauge->state != GAUGE_ASKED ? i : spare;
    }
    if (spare == ALSA_DEVICES_LIMIT) {
        return 0;
    }
    Gauge *gauge = &gauges->items[spare];
    gauge->flow = flow_new(WIDEST);
    gauge->address = address;
    gauge->written = gauge->unread = gauge->cable_written = gauge->cable_free = 0;
    gauge->state = GAUGE_IDLE;
    gauges->count += spare == gauges->count;
    return (GaugeSet)1 << spare;
}

GaugeSet gauges_find(Gauges *gauges, const AlsaRoom *room, GaugeSet in_use)
{
    GaugeSet found = 0;
    for (size_t i = 0; i < room->device_count; i++) {
        found |= find(gauges, room->devices[i], in_use | found);
    }
    return found;
}

// It asks before the window is used up, so that the answer is there when it is.
static void keep_up(Gauges *gauges, Gauge *gauge, int64_t now)
{
    Flow *flow = &gauge->flow;
    if (gauge->state == GAUGE_ANSWERED) {
        flow_look(flow, gauge->written, gauge->unread, now);
        gauge->state = GAUGE_IDLE;
    }
    if (gauge->state == GAUGE_IDLE &&
        flow->written - flow->taken > (flow->held_since ? 0 : flow->window / 2) &&
        (gauge->unread == 0 || now - gauge->asked_at >= LOOK_INTERVAL)) {
        gauge->written = flow->written;
        gauge->asked_at = now;
        gauge->state = GAUGE_ASKED;
        wakeup_send(&gauges->wakeup);
    }
}

size_t gauges_room(Gauges *gauges, GaugeSet set, size_t wanted)
{
    const int64_t now = set ? system_now() : 0;
    size_t least = wanted;
    for (; set; set &= set - 1) {
        Gauge *gauge = &gauges->items[__builtin_ctzll(set)];
        keep_up(gauges, gauge, now);
        const size_t room = flow_room(&gauge->flow, wanted);
        if (room == 0) {
            flow_hold(&gauge->flow, now);
        }
        least = room < least ? room : least;
    }
    return least;
}

bool gauges_take_whole(Gauges *gauges, GaugeSet set, size_t size)
{
    bool fits = gauges_room(gauges, set, size) > 0;
    for (; set; set &= set - 1) {
        Flow *flow = &gauges->items[__builtin_ctzll(set)].flow;
        if (flow->written - flow->taken + (int64_t)size > KERNEL_BUFFER) {
            flow_hold(flow, system_now());
            fits = false;
        }
    }
    return fits;
}

bool gauges_count(Gauges *gauges, GaugeSet set, size_t size)
{
    bool fits = true;
    for (; set; set &= set - 1) {
        Flow *flow = &gauges->items[__builtin_ctzll(set)].flow;
        flow->written += (int64_t)size;
        fits &= flow->written - flow->taken <= KERNEL_BUFFER;
    }
    return fits;
}
