// An output's backlog, before a back end that has room only when the test says so.
#include "midi/ports/backend.h"
#include "tests/support/test.h"

#include <string.h>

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
    backlogs_flush(&ports, 0, 1);
    assert_false(backlogs_waiting(&ports));
    assert_memory_equal(last_values, nothing, sizeof nothing);
    wakeup_close(&ports.watcher_wakeup);
    backlogs_free(&ports);
}

static size_t room;
static size_t taken;

// Each message is filled with the number of those before it.
static size_t take_some(Ports *ports, const Outgoing *outgoing)
{
    (void)ports;
    const size_t size = outgoing->size < room ? outgoing->size : room;
    for (size_t i = outgoing->begun ? 0 : 1; i < size; i++) {
        assert_int_equal(outgoing->bytes[i], taken % MIDI_KEYS);
    }
    room -= size;
    taken += size == outgoing->size;
    return size;
}

static void the_longest_sysex_fits_behind_others_wherever_they_lie(void **state)
{
    (void)state;
    static const Backend backend = {.write = take_some};
    static Ports ports = {&backend, .counts = {0, 1}};
    static uint8_t bytes[MIDI_SYSEX_LIMIT];
    assert_true(backlogs_init(&ports));
    enum { COUNT = 200 };
    for (size_t i = 0; i < COUNT; i++) {
        const uint32_t size = i % 41 == 40 ? MIDI_SYSEX_LIMIT : 20000;
        memset(bytes, (int)(i % MIDI_KEYS), size);
        assert_true(ports_send(&ports, &(MidiEvent){0, bytes, size, .status = MIDI_SYSEX}));
        while (backlogs_hold_input(&ports)) {
            room = 7001;
            backlogs_flush(&ports, 0, 1);
        }
    }
    room = SIZE_MAX;
    backlogs_flush(&ports, 0, 1);
    assert_int_equal(taken, COUNT);
    backlogs_free(&ports);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_flood_leaves_room_for_the_releases_that_are_owed),
        cmocka_unit_test(the_longest_sysex_fits_behind_others_wherever_they_lie)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
