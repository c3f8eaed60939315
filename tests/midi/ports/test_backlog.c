// An output's backlog, before a back end that has room only when the test says so.
#include "midi/ports/backend.h"
#include "tests/support/test.h"

static bool has_room;
static uint8_t last_values[UINT8_MAX + 1][MIDI_KEYS]; // By status, with an off as an on of 0.

static size_t take(Ports *ports, const Outgoing *outgoing)
{
    (void)ports;
    const uint8_t *bytes = outgoing->bytes;
    const bool off = (bytes[0] & 0xF0) == MIDI_NOTE_OFF;
    if (has_room) {
        last_values[off ? bytes[0] + 0x10 : bytes[0]][bytes[1]] = off ? 0 : bytes[2];
    }
    return has_room ? outgoing->size : 0;
}

static bool put(Ports *ports, uint8_t status, uint8_t data1, uint8_t data2)
{
    return ports_send(ports, &(MidiEvent){.status = status, .data1 = data1, .data2 = data2});
}

static void a_flood_leaves_room_for_the_releases_that_are_owed(void **state)
{
    (void)state;
    static const uint8_t nothing[sizeof last_values];
    static const Backend backend = {.write = take};
    static Ports ports = {&backend, .counts = {0, 1}};
    assert_true(backlogs_init(&ports) && wakeup_open(&ports.watcher_wakeup));
    assert_true(put(&ports, 0x91, 36, 100) && put(&ports, 0x91, 36, 100) &&
                put(&ports, 0xB1, CC_SUSTAIN, 127));
    for (int i = 0; i < 150000; i++) {
        put(&ports, 0x90, 60, 100);
        put(&ports, 0xB0, CC_SUSTAIN, 127);
        put(&ports, 0x80, 60, 64);
        put(&ports, 0xB0, CC_SUSTAIN, 0);
    }
    assert_true(put(&ports, 0x81, 36, 64) && put(&ports, 0x91, 36, 0));
    assert_true(put(&ports, 0xB1, CC_SUSTAIN, 30) && put(&ports, 0xB1, CC_SUSTAIN, 0));
    assert_true(put(&ports, 0xB1, CC_NOTES_OFF, 0));
    has_room = true;
    backlogs_flush(&ports);
    assert_false(backlogs_waiting(&ports));
    assert_memory_equal(last_values, nothing, sizeof nothing);
    wakeup_close(&ports.watcher_wakeup);
    backlogs_free(&ports);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_flood_leaves_room_for_the_releases_that_are_owed)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
