// Backlogs before a device with a buffer of one page, on a simulated clock.
#include "midi/ports/flow.h"
#include "midi/ports/wiring.h"
#include "tests/support/test.h"

#include <stdlib.h>
#include <string.h>

enum { PAGE = 4096, CABLE = 3125, LOG_LIMIT = 1 << 17 };

typedef struct {
    Ports ports;
    Flow flow;
    int64_t speed;    // Bytes a second,
    int64_t interval; // which it takes so often.
    int64_t now, credit, unread;
    uint8_t buffer[PAGE];
    MidiStream stream;
    MidiEvent heard[LOG_LIMIT];
    size_t count;
} Rig;

static size_t write_bytes(Ports *ports, const Outgoing *outgoing)
{
    Rig *rig = ports->state;
    if (flow_room(&rig->flow, outgoing->size) < outgoing->size) {
        flow_look(&rig->flow, rig->flow.written, rig->unread, rig->now);
    }
    const size_t size = flow_room(&rig->flow, outgoing->size);
    if (size == 0) {
        flow_hold(&rig->flow, rig->now);
    }
    assert_in_range((size_t)rig->unread + size, 0, PAGE);
    memcpy(rig->buffer + rig->unread, outgoing->bytes, size);
    rig->unread += (int64_t)size;
    rig->flow.written += (int64_t)size;
    return size;
}

// Its two outputs are partners.
static Rig *rig_new(int64_t speed, int64_t interval)
{
    static const Graph graph;
    static const Backend backend = {.graph = &graph, .write = write_bytes, .takes_pieces = true};
    Rig *rig = calloc(1, sizeof *rig);
    assert_non_null(rig);
    rig->ports.backend = &backend;
    rig->ports.state = rig;
    rig->ports.counts[PORT_OUTPUT] = 2;
    rig->ports.partners[0] = PORT_BIT(1);
    rig->ports.partners[1] = PORT_BIT(0);
    rig->ports.now = rig->now = SECOND;
    rig->flow = flow_new(PAGE / 4);
    rig->speed = speed;
    rig->interval = interval;
    assert_true(backlogs_init(&rig->ports) && wakeup_open(&rig->ports.watcher_wakeup) &&
                midi_stream_init(&rig->stream, MIDI_SYSEX_LIMIT));
    return rig;
}

static void rig_free(Rig *rig)
{
    wakeup_close(&rig->ports.watcher_wakeup);
    backlogs_free(&rig->ports);
    midi_stream_free(&rig->stream);
    free(rig);
}

static void pass_millisecond(Rig *rig)
{
    rig->ports.now = rig->now += MILLISECOND;
    rig->credit += rig->speed;
    const int64_t most = rig->now % rig->interval == 0 ? rig->credit / 1000 : 0;
    const int64_t size = most < rig->unread ? most : rig->unread;
    rig->credit -= most * 1000;
    for (const uint8_t *at = rig->buffer; at < rig->buffer + size;) {
        MidiEvent event;
        if (midi_stream_read(&rig->stream, &at, rig->buffer + size, &event) == STREAM_MESSAGE) {
            assert_in_range(rig->count, 0, LOG_LIMIT - 1);
            event.time = rig->now;
            rig->heard[rig->count++] = event;
        }
    }
    rig->unread -= size;
    memmove(rig->buffer, rig->buffer + size, (size_t)rig->unread);
    while (backlogs_flush(&rig->ports, rig->now, 0)) {
    }
}

static void drain(Rig *rig)
{
    while (!backlogs_drained(&rig->ports, rig->now) || (rig->unread > 0 && rig->speed > 0)) {
        pass_millisecond(rig);
    }
}

static bool put(Rig *rig, int port, int status, int data1, int data2)
{
    return ports_send(&rig->ports,
                      &(MidiEvent){rig->now, .port = (uint8_t)port, .status = (uint8_t)status,
                                   .data1 = (uint8_t)data1, .data2 = (uint8_t)data2});
}

static void put_sysex(Rig *rig, uint32_t size)
{
    static uint8_t bytes[MIDI_SYSEX_LIMIT];
    memset(bytes, 1, size);
    bytes[size - 1] = 0xF7;
    assert_true(ports_send(&rig->ports, &(MidiEvent){rig->now, bytes, size, .status = MIDI_SYSEX}));
}

static size_t count_heard(const Rig *rig, int status)
{
    size_t count = 0;
    for (size_t i = 0; i < rig->count; i++) {
        count += rig->heard[i].status == status;
    }
    return count;
}

// With `data1` below 0, of any.
static const MidiEvent *last_heard(const Rig *rig, int status, int data1)
{
    size_t i = rig->count;
    while (i > 0 && (rig->heard[i - 1].status != status ||
                     (data1 >= 0 && rig->heard[i - 1].data1 != data1))) {
        i--;
    }
    assert_true(i > 0);
    return &rig->heard[i - 1];
}

static void assert_at_rest(const Rig *rig)
{
    int held[MIDI_CHANNELS][MIDI_KEYS + 2] = {{0}};
    for (const MidiEvent *event = rig->heard; event < rig->heard + rig->count; event++) {
        int *own = held[event->status & 0x0F];
        if ((event->status & 0xE0) == MIDI_NOTE_OFF) {
            own[event->data1] += midi_is_note_on(event) ? 1 : -1;
            assert_true(own[event->data1] >= 0);
        } else if ((event->status & 0xF0) == MIDI_CONTROL && event->data1 == CC_SUSTAIN) {
            own[MIDI_KEYS] = event->data2;
        } else if ((event->status & 0xF0) == MIDI_BEND) {
            own[MIDI_KEYS + 1] = (event->data2 << 7 | event->data1) - MIDI_BEND_CENTRE;
        }
    }
    static const int nothing[MIDI_CHANNELS][MIDI_KEYS + 2];
    assert_memory_equal(held, nothing, sizeof held);
}

static void notes_give_way_whole_and_the_rest_are_not_far_behind(void **state)
{
    (void)state;
    static const int64_t intervals[] = {MILLISECOND, 10 * MILLISECOND, 100 * MILLISECOND};
    for (size_t i = 0; i < 3; i++) {
        Rig *rig = rig_new(CABLE, intervals[i]);
        for (int step = 0; step < 20000; step++) {
            put(rig, 0, 0x90, step % 100, 64);
            put(rig, 0, 0x80, step % 100, 64);
            // The quiet partner is not starved, and loses nothing.
            assert_true(step % 250 || put(rig, 1, step % 500 ? 0x81 : 0x91, 36, 64));
            pass_millisecond(rig);
        }
        const int64_t end = rig->now;
        drain(rig);
        assert_at_rest(rig);
        assert_in_range(rig->now - end, 0, 800 * MILLISECOND);
        assert_in_range(3 * rig->count, 20 * CABLE * 98 / 100, 21 * CABLE);
        assert_int_equal(count_heard(rig, 0x90) + ports_counters(&rig->ports).lost_notes, 20000);
        rig_free(rig);
    }
}

static void controllers_give_way_before_any_note(void **state)
{
    (void)state;
    Rig *rig = rig_new(CABLE, MILLISECOND);
    for (int step = 0; step < 10000; step++) {
        for (int channel = 0; channel < 8; channel++) {
            put(rig, channel % 2, 0xE0 + channel, 0, step < 9999 ? step % 128 : 64);
            put(rig, channel % 2, 0xB0 + channel, CC_EXPRESSION, step % 101);
        }
        assert_true(step % 4 || put(rig, 0, step % 8 ? 0x80 : 0x90, step / 8 % 100, 64));
        put(rig, 0, step % 100 ? 0xD0 : 0xB0, step % 100 ? step % 128 : 20, step % 200 ? 0 : 127);
        pass_millisecond(rig);
    }
    const int64_t end = rig->now;
    drain(rig);
    assert_at_rest(rig);
    assert_in_range(rig->now - end, 0, 100 * MILLISECOND);
    assert_int_equal(count_heard(rig, 0x90), 1250);
    assert_int_equal(last_heard(rig, 0xB7, CC_EXPRESSION)->data2, 9999 % 101);
    assert_in_range(count_heard(rig, 0xE7), 200, 1000);
    size_t presses = 0;
    for (size_t i = 0; i < rig->count; i++) {
        presses += rig->heard[i].status == 0xB0 && rig->heard[i].data1 == 20;
    }
    assert_int_equal(presses, 100);
    assert_int_equal(rig->count + ports_counters(&rig->ports).thinned, 170000 + 2500);
    rig_free(rig);
}

static void thinning_keeps_what_values_mean(void **state)
{
    (void)state;
    Rig *rig = rig_new(CABLE, MILLISECOND);
    for (int step = 0; step < 600; step++) {
        for (int channel = 1; channel < 4; channel++) {
            put(rig, 0, 0xD0 + channel, step % 128, 0);
        }
        pass_millisecond(rig);
    }
    assert_true(ports_counters(&rig->ports).thinned > 0);
    static const uint8_t kept[][2] = {{101, 0}, {100, 0}, {6, 2},  {100, 1}, {6, 3}, {33, 5},
                                      {1, 9},   {33, 6},  {11, 5}, {121, 0}, {11, 6}};
    for (int i = 0; i < 20; i++) {
        put(rig, 0, 0xC5, i, 0);
    }
    for (size_t i = 0; i < sizeof kept / sizeof *kept; i++) {
        put(rig, 0, 0xB0, kept[i][0], kept[i][1]);
    }
    drain(rig);
    const MidiEvent *heard = rig->heard + rig->count - sizeof kept / sizeof *kept;
    for (size_t i = 0; i < sizeof kept / sizeof *kept; i++) {
        assert_int_equal(heard[i].data1 << 8 | heard[i].data2, kept[i][0] << 8 | kept[i][1]);
    }
    rig_free(rig);
}

static void a_fast_device_loses_nothing_and_is_not_held_back(void **state)
{
    (void)state;
    Rig *rig = rig_new(500000, MILLISECOND);
    put_sysex(rig, 100000);
    for (int i = 0; i < 10000; i++) {
        assert_true(put(rig, 0, 0xB0, 1, i % 100));
    }
    drain(rig);
    assert_int_equal(rig->count, 10001);
    assert_in_range(rig->now - SECOND, 0, 270 * MILLISECOND);
    rig_free(rig);
}

static void clock_goes_inside_a_sysex_and_notes_after_it(void **state)
{
    (void)state;
    Rig *rig = rig_new(CABLE, MILLISECOND);
    put_sysex(rig, MIDI_SYSEX_LIMIT);
    assert_true(put(rig, 1, 0x90, 60, 64) && put(rig, 1, 0x80, 60, 64));
    for (int step = 0; step < 340000; step++) {
        assert_true(step % 20 || put(rig, step / 20 % 2, MIDI_CLOCK, 0, 0));
        pass_millisecond(rig);
        rig->speed = CABLE + 50; // For the clocks themselves.
    }
    assert_int_equal(last_heard(rig, MIDI_SYSEX, -1)->size, MIDI_SYSEX_LIMIT);
    assert_true(last_heard(rig, 0x90, 60) > last_heard(rig, MIDI_SYSEX, -1));
    int64_t due = SECOND;
    for (const MidiEvent *event = rig->heard; event < rig->heard + rig->count; event++) {
        if (event->status == MIDI_CLOCK) {
            assert_in_range(event->time - due, 0, (due == SECOND ? 25 : 15) * MILLISECOND);
            due += 20 * MILLISECOND;
        }
    }
    assert_int_equal(count_heard(rig, MIDI_CLOCK), 17000);
    rig_free(rig);
}

static void continue_waits_for_its_position_and_clock_for_continue(void **state)
{
    (void)state;
    static const uint8_t sent[] = {MIDI_STOP, 0xF2, MIDI_CONTINUE, MIDI_CLOCK};
    static const uint8_t heard[] = {MIDI_STOP, MIDI_SYSEX, 0xF2, MIDI_CONTINUE, MIDI_CLOCK};
    Rig *rig = rig_new(CABLE, MILLISECOND);
    put_sysex(rig, 1000);
    for (size_t i = 0; i < sizeof sent; i++) {
        put(rig, 0, sent[i], 0, 0);
    }
    drain(rig);
    assert_int_equal(rig->count, sizeof heard);
    for (size_t i = 0; i < sizeof heard; i++) {
        assert_int_equal(rig->heard[i].status, heard[i]);
    }
    rig_free(rig);
}

static void a_speed_that_is_given_is_kept_to(void **state)
{
    (void)state;
    Rig *rig = rig_new(500000, MILLISECOND);
    rig->ports.byte_times[0] = rig->ports.byte_times[1] = byte_time_at(PORTS_CABLE_BAUD);
    put_sysex(rig, 2125);
    for (int i = 0; i < 500; i++) {
        put(rig, 1, 0xC0, i % 100, 0);
    }
    drain(rig);
    assert_in_range(rig->now - SECOND, 985 * MILLISECOND, SECOND);
    rig_free(rig);
}

// All 2,048 keys take two seconds to release.
static void a_hurried_stop_leaves_the_device_at_rest(void **state)
{
    (void)state;
    Rig *rig = rig_new(CABLE, MILLISECOND);
    for (int i = 0; i < MIDI_CHANNELS * MIDI_KEYS; i++) {
        put(rig, 0, 0x90 + i % 16, i / 16, 64);
    }
    put(rig, 0, 0xE0, 0, 0);
    put(rig, 0, 0xB0, CC_VOLUME, 0);
    put(rig, 0, 0xB0, CC_SUSTAIN, 127);
    drain(rig);
    put_sysex(rig, 100000);
    put(rig, 0, 0xB0, CC_VOLUME, 50);
    put(rig, 0, 0xB0, CC_VOLUME, 100);
    put(rig, 0, 0xE0, 0, 64);
    put(rig, 0, 0xB0, CC_SUSTAIN, 0);
    for (int i = 0; i < MIDI_CHANNELS * MIDI_KEYS; i++) {
        put(rig, 0, 0x80 + i % 16, i / 16, 64);
        put(rig, 0, 0x90 + i % 16, i / 16, 64);
        put(rig, 0, 0x80 + i % 16, i / 16, 64);
    }
    rig->ports.stopping = true;
    drain(rig);
    assert_at_rest(rig);
    assert_int_equal(last_heard(rig, 0xB0, CC_VOLUME)->data2, 100);
    assert_in_range(last_heard(rig, MIDI_SYSEX, -1)->size, 6000, 6500);
    assert_int_equal(ports_counters(&rig->ports).failed_sends, 2 + 2 * 2048);
    rig_free(rig);
}

static void a_stuck_device_cannot_keep_a_program_from_ending(void **state)
{
    (void)state;
    Rig *rig = rig_new(0, MILLISECOND);
    put_sysex(rig, 5000);
    drain(rig);
    assert_in_range(rig->now - SECOND, 5 * SECOND, 6 * SECOND);
    assert_true(ports_counters(&rig->ports).failed_sends > 0);
    rig_free(rig);
}

// The device changes its speed, stalls and recovers, under every kind of message.
static void no_release_is_lost_whatever_happens(void **state)
{
    (void)state;
    for (uint64_t seed = 1; seed <= 12; seed++) {
        Rig *rig = rig_new(CABLE, MILLISECOND);
        bool down[2][MIDI_KEYS] = {{false}};
        uint64_t random = seed;
        for (int step = 0; step < 100000; step++) {
            random = random * 6364136223846793005U + 1442695040888963407U;
            const int port = (int)(random >> 63);
            const int value = (int)(random >> 40 & 0x7F);
            const int choice = (int)(random >> 48 & 0x3FF);
            if (choice < 400) {
                put(rig, port, (down[port][value] ? 0x80 : 0x90) + port, value, 64);
                down[port][value] = !down[port][value];
            } else if (choice < 900) {
                static const uint8_t kinds[] = {0xA0, 0xB0, 0xB0, 0xC0, 0xD0, 0xE0, 0xE0, 0xF8};
                const int kind = kinds[choice % 8];
                put(rig, port, kind + (kind < 0xF0 ? port : 0), choice % 3 ? value : CC_SUSTAIN,
                    (int)(random >> 32 & 0x7F));
            } else if (choice == 900 && value < 20) {
                rig->speed = seed % 3 ? (int64_t)value % 4 * CABLE : 0;
            } else {
                pass_millisecond(rig);
            }
        }
        for (int port = 0; port < 2; port++) {
            for (int key = 0; key < MIDI_KEYS; key++) {
                (void)(down[port][key] && put(rig, port, 0x80 + port, key, 64));
            }
            put(rig, port, 0xB0 + port, CC_SUSTAIN, 0);
            put(rig, port, 0xE0 + port, 0, 64);
        }
        rig->speed = CABLE;
        rig->ports.stopping = seed % 2;
        drain(rig);
        assert_at_rest(rig);
        rig_free(rig);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(notes_give_way_whole_and_the_rest_are_not_far_behind),
        cmocka_unit_test(controllers_give_way_before_any_note),
        cmocka_unit_test(thinning_keeps_what_values_mean),
        cmocka_unit_test(a_fast_device_loses_nothing_and_is_not_held_back),
        cmocka_unit_test(clock_goes_inside_a_sysex_and_notes_after_it),
        cmocka_unit_test(continue_waits_for_its_position_and_clock_for_continue),
        cmocka_unit_test(a_speed_that_is_given_is_kept_to),
        cmocka_unit_test(a_hurried_stop_leaves_the_device_at_rest),
        cmocka_unit_test(a_stuck_device_cannot_keep_a_program_from_ending),
        cmocka_unit_test(no_release_is_lost_whatever_happens)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
