// The byte-stream parser.
#include "midi/stream.h"
#include "tests/support/test.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SMALL = 4, TEXT_SIZE = 256, DUMP_SIZE = 100000 };

static char *describe(char *text, const MidiEvent *event)
{
    const uint8_t data[] = {event->data1, event->data2};
    const bool sysex = event->status == MIDI_SYSEX;
    const size_t size = sysex ? event->size : (size_t)midi_data_size(event->status);
    text += sprintf(text, " %02X", event->status);
    for (size_t i = 0; i < size; i++) {
        text += sprintf(text, "%02X", sysex ? event->bytes[i] : data[i]);
    }
    return text;
}

// Feeds the bytes in pieces of every size. A broken SysEx shows as "!".
static void expect(const char *hex, const char *messages)
{
    uint8_t bytes[TEXT_SIZE];
    size_t size = 0;
    for (char *rest = NULL; *hex; hex = rest) {
        bytes[size++] = (uint8_t)strtoul(hex, &rest, 16);
    }
    for (size_t piece = 1; piece <= size; piece++) {
        MidiStream stream;
        assert_true(midi_stream_init(&stream, SMALL));
        char text[TEXT_SIZE] = " ";
        char *tail = text;
        for (const uint8_t *at = bytes; at < bytes + size;) {
            const uint8_t *end = at + piece < bytes + size ? at + piece : bytes + size;
            MidiEvent event;
            const StreamResult result = midi_stream_read(&stream, &at, end, &event);
            if (result != STREAM_EMPTY) {
                tail = result == STREAM_MESSAGE ? describe(tail, &event) : stpcpy(tail, " !");
            }
        }
        midi_stream_free(&stream);
        assert_string_equal(text + 1, messages);
    }
}

static void every_kind_of_message(void **state)
{
    (void)state;
    expect("80 1 2 91 3 4 A2 5 6 B3 7 8 C4 9 D5 A E6 B C", "800102 910304 A20506 B30708 C409 D50A "
                                                           "E60B0C");
    expect("F0 1 F7 F1 2 F2 3 4 F3 5 F6 F8 FA FB FC FE FF",
           "F001F7 F102 F20304 F305 F6 F8 FA FB FC FE FF");
}

static void running_status(void **state)
{
    (void)state;
    expect("90 40 40 41 0 C0 1 2 3", "904040 904100 C001 C002 C003");
    expect("90 40 40 F6 41 0", "904040 F6");
    expect("90 40 40 F0 F7 41 0", "904040 F0F7");
    expect("F3 1 2", "F301");
}

static void real_time_messages_stand_anywhere(void **state)
{
    (void)state;
    expect("90 F8 40 40", "F8 904040");
    expect("90 40 FE 40 FA 41 F9 41", "FE 904040 FA 904141");
    expect("F0 1 F8 2 FD F7", "F8 F00102F7");
}

static void strays_are_passed_over(void **state)
{
    (void)state;
    expect("40 40 F7 90 40 80 40 0", "804000");
    expect("90 40 40 F4 41 41 F5 1", "904040");
}

static void any_status_closes_a_sysex(void **state)
{
    (void)state;
    expect("F0 1 90 40 40 41 0", "F001F7 904040 904100");
    expect("F0 1 F0 2 F7", "F001F7 F002F7");
    expect("F0 1 F8 2 F6", "F8 F00102F7 F6");
    expect("F0 1 2 3 F4 5 F7", "F0010203F7");
}

static void a_broken_sysex_costs_only_itself(void **state)
{
    (void)state;
    expect("F0 1 2 3 4 90 40 40", "! 904040");
    expect("F0 1 2 3 F7 F0 1 2 3 4 F7 F0 1 2 3 4 5 6 F7 F0 7 F7", "F0010203F7 ! ! F007F7");
}

static void a_large_sysex_arrives_whole_between_clocks(void **state)
{
    (void)state;
    static uint8_t dump[DUMP_SIZE];
    static uint8_t wire[2 * DUMP_SIZE];
    uint64_t seed = 1;
    size_t size = 0;
    size_t clocks = 0;
    wire[size++] = MIDI_SYSEX;
    for (size_t i = 0; i < DUMP_SIZE; i++) {
        if (random_below(&seed, 200) == 0) {
            wire[size++] = MIDI_CLOCK;
            clocks++;
        }
        wire[size++] = dump[i] = i + 1 < DUMP_SIZE ? (uint8_t)random_below(&seed, 128) : 0xF7;
    }
    MidiStream stream;
    assert_true(midi_stream_init(&stream, MIDI_SYSEX_LIMIT));
    const uint8_t *at = wire;
    MidiEvent event;
    for (size_t i = 0; i <= clocks; i++) {
        assert_int_equal(midi_stream_read(&stream, &at, wire + size, &event), STREAM_MESSAGE);
        assert_int_equal(event.status, i < clocks ? MIDI_CLOCK : MIDI_SYSEX);
    }
    assert_int_equal(event.size, DUMP_SIZE);
    assert_memory_equal(event.bytes, dump, DUMP_SIZE);
    midi_stream_free(&stream);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kind_of_message),
        cmocka_unit_test(running_status),
        cmocka_unit_test(real_time_messages_stand_anywhere),
        cmocka_unit_test(strays_are_passed_over),
        cmocka_unit_test(any_status_closes_a_sysex),
        cmocka_unit_test(a_broken_sysex_costs_only_itself),
        cmocka_unit_test(a_large_sysex_arrives_whole_between_clocks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
