// Opens and closes our client of the JACK server.
#include "midi/ports/jack/jack.h"

#include <stdlib.h>

enum { STOP_STEP_MILLISECONDS = 2, DOUBT_MILLISECONDS = 50 };

#define STOP_PATIENCE (5 * SECOND) // With no period played.

static bool open_client(Jack *jack, const char *name, const Report *report)
{
    return library_load(&jack->call, JACK_LIBRARY, JACK_FUNCTIONS(LIBRARY_NAME),
                        "jackd2 or pipewire-jack", NOWHERE, report) &&
           (jack->client = jack_join(name, &jack->server, report));
}

static bool list(PortList *outside, const Report *report)
{
    Jack jack = {0};
    if (!open_client(&jack, "tuile-ports", report)) {
        return false;
    }
    const bool listed = jack_list_ports(&jack, outside) || ports_no_memory(report);
    jack_leave(jack.client, jack.server);
    return listed;
}

static bool make_ports(Ports *ports, Jack *jack, PortDirection direction, const Report *report)
{
    const bool is_input = direction == PORT_INPUT;
    for (size_t port = 0; port < ports->counts[direction]; port++) {
        const char *name = ports->names[direction][port];
        jack->ports[direction][port] =
            jack->call.jack_port_register(jack->client, name, JACK_DEFAULT_MIDI_TYPE,
                                          is_input ? JackPortIsInput : JackPortIsOutput, 0);
        if (!jack->ports[direction][port]) {
            return report_error(report, NOWHERE,
                                "cannot make the JACK port \"%.64s\": give each input and output "
                                "a short name of its own",
                                name);
        }
        if (is_input && !midi_stream_init(&jack->inputs[port].stream, MIDI_SYSEX_LIMIT)) {
            return ports_no_memory(report);
        }
    }
    return true;
}

static JackHealth check_health(Ports *ports)
{
    const Jack *jack = ports->state;
    const JackHealth health = jack_pulse_health(&jack->pulse, jack->server);
    if (health == PULSE_DEAD) {
        realtime_fail(ports, "the JACK server has stopped: start it, then this command, again");
    }
    return health;
}

static void server_died(void *argument)
{
    Ports *ports = argument;
    jack_pulse_shut_down(&((Jack *)ports->state)->pulse);
    check_health(ports);
    wakeup_send(&ports->watcher_wakeup);
}

static int refresh(Ports *ports)
{
    return check_health(ports) == PULSE_ALIVE ? wiring_refresh(ports) : DOUBT_MILLISECONDS;
}

// JACK connects only a client that is active, so periods run idle from here until the start.
static bool open_ports(Ports *ports, const Report *report)
{
    Jack *jack = ports->state = calloc(1, sizeof *jack);
    if (!jack) {
        return ports_no_memory(report);
    }
    atomic_flag_clear(&jack->taken);
    if (!open_client(jack, ports->name, report) || !make_ports(ports, jack, PORT_INPUT, report) ||
        !make_ports(ports, jack, PORT_OUTPUT, report)) {
        return false;
    }
    const JackLibrary *call = &jack->call;
    jack->clock.rate = call->jack_get_sample_rate(jack->client);
    call->jack_on_shutdown(jack->client, server_died, ports);
    if (call->jack_set_process_callback(jack->client, jack_play_period, ports) != 0 ||
        !jack_follow_graph(ports) || call->jack_activate(jack->client) != 0) {
        return report_error(report, NOWHERE,
                            "the JACK server will not run our client: see its log");
    }
    jack->opened = wiring_begin(ports->wiring, report);
    return jack->opened;
}

static void stop(Ports *ports)
{
    Jack *jack = ports->state;
    unsigned periods = jack->pulse.periods;
    for (int64_t heard = system_now();
         !ports->ended && !ports->failure && system_now() < heard + STOP_PATIENCE;) {
        poll(NULL, 0, STOP_STEP_MILLISECONDS);
        if (periods != jack->pulse.periods) {
            periods = jack->pulse.periods;
            heard = system_now();
        }
    }
    if (!ports->ended) {
        ports->abandoned = !ports->failure;
        realtime_fail(ports, "the JACK server does not answer: restart it");
        while (atomic_flag_test_and_set(&jack->taken)) {
            poll(NULL, 0, STOP_STEP_MILLISECONDS);
        }
        jack_finish_alone(ports);
    }
}

static void close_ports(Ports *ports)
{
    Jack *jack = ports->state;
    if (jack->client) {
        jack_leave(jack->client, jack->server);
    }
    for (size_t port = 0; port < PORTS_LIMIT; port++) {
        midi_stream_free(&jack->inputs[port].stream);
    }
    free(jack);
}

static void transport(const Ports *ports, PortsTransport *state)
{
    const Jack *jack = ports->state;
    *state = jack->transport;
}

const Backend jack_backend = {
    .name = "jack",
    .graph = &jack_graph,
    .list = list,
    .open = open_ports,
    .close = close_ports,
    .stop = stop,
    .refresh = refresh,
    .write = jack_write,
    .transport = transport,
};
