// What the back ends do for systems that the other tests cannot start: a real card, and the
// versions of PipeWire that carry MIDI in packets.
#include "midi/ports/alsa/card_text.h"
#include "midi/ports/jack/jack.h"
#include "tests/support/test.h"

#include <string.h>

static void a_cards_buffer_is_read_from_its_own_section(void **state)
{
    (void)state;
    static const char text[] = "UM-2\n\nType: Legacy\n"
                               "Output 0\n  Tx bytes     : 0\n"
                               "Output 1\n  Tx bytes     : 977\n  Owner PID    : 12\n"
                               "  Mode         : native\n  Buffer size  : 4096\n"
                               "  Avail        : 4000\n"
                               "Output 10\n  Tx bytes     : 0\n"
                               "Input 0\n  Rx bytes     : 5\n  Owner PID    : 12\n"
                               "  Buffer size  : 4096\n  Avail        : 7\n  Overruns     : 0\n"
                               "Input 1\n  Rx bytes     : 5\n  Owner PID    : 13\n"
                               "  Buffer size  : 4096\n  Avail        : 3\n  Overruns     : 0\n";
    assert_int_equal(card_text_unread(text, 1), 96);
    assert_int_equal(card_text_unread(text, 0), -1);
    assert_int_equal(card_text_unread(text, 10), -1);
    assert_int_equal(card_text_unread(text, 2), -1);
    assert_int_equal(card_text_unread(text, -1), 7);
    for (size_t size = 0; size < sizeof text; size++) {
        char part[sizeof text] = "";
        memcpy(part, text, size);
        assert_in_range(card_text_unread(part, 1) + 1, 0, 4097);
        assert_in_range(card_text_unread(part, -1), 0, 7);
    }
}

static void pipewire_is_known_by_its_version(void **state)
{
    (void)state;
    assert_int_equal(jack_server_of("1.9.21"), SERVER_JACK);
    assert_int_equal(jack_server_of("3.0.0.0 (using PipeWire 0.3.65)"), SERVER_PIPEWIRE);
    assert_int_equal(jack_server_of("3.1.2.7 (using PipeWire 1.2.7)"), SERVER_PIPEWIRE);
    assert_int_equal(jack_server_of("3.1.4.2 (using PipeWire 1.4.2)"), SERVER_PIPEWIRE_PACKETS);
    assert_int_equal(jack_server_of("3.1.6.2 (using PipeWire 1.6.2)"), SERVER_PIPEWIRE_PACKETS);
    assert_int_equal(jack_server_of("3.1.6.3 (using PipeWire 1.6.3)"), SERVER_PIPEWIRE);
}

enum { BUFFER = 1 << 15 };

typedef struct {
    uint8_t bytes[BUFFER];
    size_t size;
    size_t packed; // What PipeWire makes of it.
} Period;

static jack_midi_data_t *reserve(void *buffer, jack_nframes_t offset, size_t size)
{
    (void)offset;
    Period *period = buffer;
    period->packed += 24 * ((size + 4) / 6); // Its first byte is not carried.
    period->size += size;
    return period->bytes + period->size - size;
}

static void a_sysex_in_packets_fits_and_each_piece_is_marked(void **state)
{
    (void)state;
    static uint8_t sysex[40000] = {MIDI_SYSEX};
    static Jack jack = {.call.jack_midi_event_reserve = reserve,
                        .server = SERVER_PIPEWIRE_PACKETS,
                        .clock.rate = 48000,
                        .length = 256};
    static Ports ports = {.state = &jack};
    size_t periods = 0;
    for (size_t sent = 0; sent < sizeof sysex; periods++) {
        Period period = {.packed = 16};
        jack.outputs[0] = (JackOutput){.buffer = &period, .capacity = BUFFER - 40};
        const size_t taken =
            jack_write(&ports, &(Outgoing){0, 0, sysex + sent, sizeof sysex - sent, sent > 0});
        assert_int_equal(period.bytes[0], sent ? MIDI_ESCAPE : MIDI_SYSEX);
        assert_int_equal(period.size, taken + (sent > 0));
        assert_int_equal(jack_write(&ports, &(Outgoing){0, 0, &(uint8_t){MIDI_CLOCK}, 1, false}),
                         1);
        assert_in_range(period.packed, 0, BUFFER - 24);
        sent += taken;
    }
    assert_int_equal(periods, 5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cards_buffer_is_read_from_its_own_section),
        cmocka_unit_test(pipewire_is_known_by_its_version),
        cmocka_unit_test(a_sysex_in_packets_fits_and_each_piece_is_marked)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
