// Which port a binding goes back to, on a graph that the test makes up.
#include "midi/ports/wiring.h"
#include "tests/support/test.h"

enum { BINDINGS = 3 };

static const int *present;      // The client numbers of the devices, up to a 0.
static int connected[BINDINGS]; // That of each binding's device, or 0.

static bool list(Ports *ports, PortList *outside)
{
    (void)ports;
    for (const int *client = present; *client; client++) {
        assert_true(
            port_list_add(outside, &(OutsidePort){"Twin", "MIDI 1", *client, 0, true, true}));
    }
    return true;
}

static bool add_connections(Ports *ports, Connection connection, Snapshot *snapshot)
{
    (void)ports, (void)connection, (void)snapshot;
    return true;
}

static const char *connect_binding(Ports *ports, size_t binding, const OutsidePort *peer)
{
    (void)ports;
    connected[binding] = peer->client_number;
    return NULL;
}

static void forget(Ports *ports, size_t binding)
{
    (void)ports;
    connected[binding] = 0;
}

static void twins_each_go_back_to_their_own(void **state)
{
    (void)state;
    static const Graph graph = {list, add_connections, connect_binding, forget, false};
    static const Backend backend = {.graph = &graph};
    static const struct {
        int present[3];
        int connected[BINDINGS];
    } steps[] = {
        {{24, 28}, {28, 24, 28}},
        {{0}, {0}},
        {{24, 28}, {28, 24, 28}}, // Together,
        {{0}, {0}},
        {{24}, {0, 24, 0}},
        {{24, 28}, {28, 24, 28}}, // in turn,
        {{0}, {0}},
        {{32}, {32, 0, 32}},
        {{32, 36}, {32, 36, 32}}, // and with new numbers.
    };
    static Ports ports = {
        &backend, .names = {{"a", "b"}, {"out"}}, .counts = {2, 1},
        .bindings = {{PORT_INPUT, 0, "28:0"}, {PORT_INPUT, 1, "24:0"}, {PORT_OUTPUT, 0, "28:0"}},
        .binding_count = BINDINGS};
    assert_true(ring_init(&ports.notices, 1 << 16) && wakeup_open(&ports.main_wakeup));
    assert_non_null(ports.wiring = wiring_new(&ports));
    for (size_t i = 0; i < sizeof steps / sizeof *steps; i++) {
        present = steps[i].present;
        wiring_refresh(&ports);
        assert_memory_equal(connected, steps[i].connected, sizeof connected);
    }
    wiring_free(ports.wiring);
    wakeup_close(&ports.main_wakeup);
    ring_free(&ports.notices);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(twins_each_go_back_to_their_own)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
