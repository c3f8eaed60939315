// The whole real-time path, on its own thread: raw ports, the bridge with its queue, and the
// engine.
#include "tests/core/engine/host.h"

#include "base/system/system.h"
#include "tools/cli/live/port_bridge.h"

#include <stdio.h>
#include <unistd.h>

enum { RELOADS = 12, NOTES = 50, PATIENCE_MS = 30000 };

typedef struct {
    PortBridge bridge; // First, so that the fixture is the client's context too.
    bool begun;
    size_t faults; // Of the real-time thread, from its first call to its last.
    int keys[2];   // Pipes.
    int synth[2];
} Fixture;

static int64_t advance(void *context, int64_t now)
{
    Fixture *fixture = context;
    fixture->faults = fixture->begun ? fixture->faults : real_time_faults();
    fixture->begun = true;
    return port_bridge_client(&fixture->bridge).advance(context, now);
}

static void finish(void *context, int64_t now)
{
    Fixture *fixture = context;
    port_bridge_client(&fixture->bridge).finish(context, now);
    fixture->faults = real_time_faults() - fixture->faults;
}

static void fixture_open(Fixture *fixture)
{
    static const char *const inputs[] = {"in"};
    static const char *const outputs[] = {"out"};
    char paths[2][32];
    assert_int_equal(pipe(fixture->keys) | pipe(fixture->synth), 0);
    snprintf(paths[0], sizeof paths[0], "/dev/fd/%d", fixture->keys[0]);
    snprintf(paths[1], sizeof paths[1], "/dev/fd/%d", fixture->synth[1]);
    const PortsConfig config = {"raw",
                                "tuile",
                                {inputs, 1, &(PortBinding){0, paths[0]}, 1, NULL},
                                {outputs, 1, &(PortBinding){0, paths[1]}, 1, NULL}};
    KeptError error;
    PortBridge *bridge = &fixture->bridge;
    *bridge = (PortBridge){ports_open(&config, keep_error(&error)), .tells = {true, true},
                           .tells_status = true};
    assert_non_null(bridge->ports);
    assert_true(port_bridge_open(bridge));
    TuileEngineOptions options = {.size = sizeof options};
    port_bridge_attach(bridge, &options);
    TuileProgram *program = host_compile("input", (HostOptions){0});
    bridge->engine = tuile_engine_new(program, &options);
    tuile_program_free(program);
    PortsClient client = port_bridge_client(bridge);
    client.advance = advance;
    client.finish = finish;
    assert_true(ports_start(bridge->ports, &client, keep_error(&error)));
}

// Plays some bytes, then a Tune Request, and counts the note-ons up to its return.
static size_t round_trip(const Fixture *fixture, const uint8_t *bytes, size_t size)
{
    assert_int_equal(write(fixture->keys[1], bytes, size), size);
    assert_int_equal(write(fixture->keys[1], "\xF6", 1), 1);
    size_t notes = 0;
    for (uint8_t byte = 0; byte != 0xF6; notes += byte == MIDI_NOTE_ON) {
        assert_int_equal(poll(&(struct pollfd){fixture->synth[0], POLLIN, 0}, 1, PATIENCE_MS), 1);
        assert_int_equal(read(fixture->synth[0], &byte, 1), 1);
    }
    return notes;
}

static void the_real_time_thread_never_allocates_or_locks(void **state)
{
    (void)state;
    static const uint8_t phrase[] = {0x90, 60, 64, 0xB0, 64, 127, 0xF0, 1, 2, 0xF7, 0x80, 60, 64};
    static const char *const programs[] = {"input.wrap_keys(c2, c3)",
                                           "input + input.to(channel: 2).echo(1ms)"};
    Fixture fixture = {.begun = false};
    fixture_open(&fixture);
    PortBridge *bridge = &fixture.bridge;
    round_trip(&fixture, phrase, 0);

    size_t notes = 0;
    size_t told = 0;
    for (size_t i = 0; i < RELOADS; i++) {
        TuileProgram *program = host_compile(programs[i % 2], (HostOptions){0});
        assert_true(tuile_engine_prepare(bridge->engine, program, NULL));
        tuile_program_free(program);
        assert_true(tuile_engine_swap(bridge->engine));
        tuile_engine_panic(bridge->engine);
        round_trip(&fixture, phrase, 0);
        round_trip(&fixture, phrase, 0);
        for (size_t k = 0; k < NOTES; k++) {
            notes += round_trip(&fixture, phrase, sizeof phrase);
        }
        tuile_engine_collect(bridge->engine);
        size_t size = 0;
        for (const BridgeNotice *notice = NULL; (notice = ring_peek(&bridge->notices, &size));) {
            told += notice->kind == BRIDGE_HEARD && notice->event.status == MIDI_SYSEX;
            ring_drop(&bridge->notices);
        }
    }
    assert_int_equal(notes, RELOADS * NOTES);
    assert_int_equal(told, RELOADS * NOTES);

    ports_close(bridge->ports);
    assert_int_equal(fixture.faults, 0);
    assert_true(real_time_faults() > 0); // So the count does work.
    tuile_engine_free(bridge->engine);
    port_bridge_close(bridge);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_real_time_thread_never_allocates_or_locks)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
