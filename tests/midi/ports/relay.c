// A client of ports.h for the tests. It passes each input to the output of the same number.
//
//     relay BACKEND [-i NAME[=PATTERN]]... [-o NAME[=PATTERN]]... [--delay NS] [--copies N]
//                   [--tick NS]
//
// It shows its other calls as MIDI too, which an outside client can hear:
//
//     B0 7B n   input n was lost          B0 40 00   the finish
//     C0 2A     this output returned      FE         a tick, on the last output
//     FA, FC    the transport rolls or stops, followed by B0 10 tempo and B0 11 beat if it has them
//
// It prints "ready", the notices and the counters. A sanitizer lets it count the
// real-time thread's allocations too. It fails if time goes back.
#include "midi/ports/ports.h"

#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { QUEUE_SIZE = 1 << 14 };

typedef struct {
    const char *names[PORTS_LIMIT];
    PortBinding bindings[PORTS_LIMIT];
} SideStore;

typedef struct {
    Ports *ports;
    uint8_t last_output;
    int64_t delay, tick, copies;
    int64_t now, next_tick;
    bool went_back, rolling, finished;
    size_t first, end;
    MidiEvent queue[QUEUE_SIZE];
} Relay;

static Ports *_Atomic running;
static atomic_bool interrupted;
static atomic_uint allocations;
static _Thread_local bool is_real_time;

__attribute__((weak)) int
__sanitizer_install_malloc_and_free_hooks(void (*on_malloc)(const volatile void *, size_t),
                                          void (*on_free)(const volatile void *));

static void count_allocation(const volatile void *memory, size_t size)
{
    (void)memory, (void)size;
    allocations += is_real_time;
}

static void ignore_free(const volatile void *memory)
{
    (void)memory;
}

static void interrupt(int number)
{
    (void)number;
    interrupted = true;
    ports_notify(running);
}

static Relay *enter(void *context, int64_t now)
{
    Relay *relay = context;
    relay->went_back |= now < relay->now;
    relay->now = now;
    return relay;
}

static void show(Relay *relay, size_t port, uint8_t status, uint8_t data1, uint8_t data2)
{
    ports_send(relay->ports, &(MidiEvent){.time = relay->now,
                                          .port = (uint8_t)port,
                                          .status = status,
                                          .data1 = data1,
                                          .data2 = data2});
}

static void receive(void *context, const MidiEvent *event)
{
    Relay *relay = enter(context, event->time);
    for (int64_t i = 0; i < relay->copies; i++) {
        if (relay->delay == 0 || event->status == MIDI_SYSEX) {
            ports_send(relay->ports, event);
        } else if (relay->end - relay->first < QUEUE_SIZE) {
            MidiEvent *later = &relay->queue[relay->end++ % QUEUE_SIZE];
            *later = *event;
            later->time += relay->delay;
        }
    }
}

static void show_transport(Relay *relay)
{
    PortsTransport transport;
    if (ports_transport(relay->ports, &transport) && transport.rolling != relay->rolling) {
        relay->rolling = transport.rolling;
        show(relay, 0, transport.rolling ? MIDI_START : MIDI_STOP, 0, 0);
        if (transport.has_tempo) {
            show(relay, 0, MIDI_CONTROL, 0x10, (uint8_t)transport.bpm);
            show(relay, 0, MIDI_CONTROL, 0x11, (uint8_t)transport.beat);
        }
    }
}

static int64_t send_ticks(Relay *relay)
{
    if (relay->tick == 0) {
        return PORTS_NO_DEADLINE;
    }
    relay->next_tick = relay->next_tick ? relay->next_tick : relay->now + relay->tick;
    for (; relay->next_tick <= relay->now; relay->next_tick += relay->tick) {
        show(relay, relay->last_output, 0xFE, 0, 0);
    }
    return relay->next_tick;
}

static int64_t advance(void *context, int64_t now)
{
    Relay *relay = enter(context, now);
    is_real_time = true;
    show_transport(relay);
    const int64_t tick = send_ticks(relay);
    for (; relay->first < relay->end; relay->first++) {
        const MidiEvent *event = &relay->queue[relay->first % QUEUE_SIZE];
        if (event->time > now) {
            return event->time < tick ? event->time : tick;
        }
        ports_send(relay->ports, event);
    }
    return ports_input_ended(relay->ports) ? PORTS_FINISHED : tick;
}

static void finish(void *context, int64_t now)
{
    Relay *relay = enter(context, now);
    show(relay, 0, MIDI_CONTROL, CC_SUSTAIN, 0);
    relay->finished = true;
    is_real_time = false;
}

static void input_lost(void *context, size_t port, int64_t now)
{
    show(enter(context, now), 0, MIDI_CONTROL, CC_NOTES_OFF, (uint8_t)port);
}

static void output_returned(void *context, size_t port, int64_t now)
{
    show(enter(context, now), port, MIDI_PROGRAM, 0x2A, 0);
}

static void add_port(PortSide *side, SideStore *store, char *text)
{
    char *equals = strchr(text, '=');
    if (equals) {
        *equals = '\0';
        store->bindings[side->binding_count++] = (PortBinding){side->count, equals + 1};
    }
    store->names[side->count++] = text;
    side->names = store->names;
    side->bindings = store->bindings;
}

static void print_notices(Ports *ports)
{
    for (PortsNotice notice; ports_notice(ports, &notice);) {
        fprintf(stderr, "%s: %s\n", notice.warning ? "warning" : "news", notice.text);
    }
}

static bool run(Relay *relay, const Report *report)
{
    Ports *ports = relay->ports;
    const PortsClient client = {relay, receive, advance, finish, input_lost, output_returned};
    running = ports;
    sigaction(SIGTERM, &(struct sigaction){.sa_handler = interrupt}, NULL);
    if (!ports_start(ports, &client, report)) {
        return false;
    }
    print_notices(ports);
    fputs("ready\n", stderr);
    while (ports_running(ports) && !interrupted) {
        print_notices(ports);
        poll(&(struct pollfd){.fd = ports_descriptor(ports), .events = POLLIN}, 1, -1);
    }
    const bool stopped = ports_stop(ports, report);
    const PortsCounters counters = ports_counters(ports);
    print_notices(ports);
    fprintf(stderr, "%s: %d overruns, %d broken, %d failed, %u allocations\n",
            relay->finished ? "finished" : "unfinished", (int)counters.overruns,
            (int)counters.broken_sysex, (int)counters.failed_sends, allocations);
    return stopped && (!relay->went_back || report_error(report, NOWHERE, "time went back"));
}

int main(int argc, char **argv)
{
    static Relay relay = {.copies = 1};
    SideStore stores[2];
    PortsConfig config = {.backend = argv[1], .name = "relay"};
    for (int i = 2; i + 1 < argc; i += 2) {
        const char *option = argv[i];
        if (strcmp(option, "-i") == 0) {
            add_port(&config.inputs, &stores[0], argv[i + 1]);
        } else if (strcmp(option, "-o") == 0) {
            add_port(&config.outputs, &stores[1], argv[i + 1]);
        } else {
            int64_t *number = strcmp(option, "--delay") == 0  ? &relay.delay
                              : strcmp(option, "--tick") == 0 ? &relay.tick
                                                              : &relay.copies;
            *number = strtoll(argv[i + 1], NULL, 10);
        }
    }
    relay.last_output = (uint8_t)(config.outputs.count - 1);
    if (__sanitizer_install_malloc_and_free_hooks) {
        __sanitizer_install_malloc_and_free_hooks(count_allocation, ignore_free);
    }
    KeptError error;
    relay.ports = ports_open(&config, keep_error(&error));
    const bool done = relay.ports && run(&relay, keep_error(&error));
    signal(SIGTERM, SIG_IGN);
    ports_close(relay.ports);
    if (!done) {
        fprintf(stderr, "error: %s\n", error.text);
    }
    return !done;
}
