// The sink that hands events to another on a second thread.
#include "base/system/thread.h"
#include "core/program/write_behind.h"
#include "tests/support/test.h"

#include <string.h>

enum { EVENTS = 100000, LONGEST = 70000, AT_ONCE = 100 };

static uint8_t text[LONGEST];

typedef struct {
    int64_t taken;
    int64_t limit;
    int64_t wrong;
} Receiver;

// Stretches of short messages, of many small texts, and now and then of a very long one.
static MidiEvent event_at(int64_t time)
{
    const uint32_t size = time % 20011 == 7     ? LONGEST
                          : time / 3000 % 4 < 3 ? 0
                                                : (uint32_t)(time % (time < EVENTS / 2 ? 3 : 500));
    return (MidiEvent){time, size ? text + (LONGEST - size) : NULL, size, .word = (Word)time * 77};
}

static bool receive(void *context, const MidiEvent *events, size_t count)
{
    Receiver *receiver = context;
    for (const MidiEvent *event = events; event < events + count; event++) {
        const MidiEvent sent = event_at(receiver->taken++);
        receiver->wrong += event->time != sent.time || event->word != sent.word ||
                           event->size != sent.size ||
                           (sent.size && memcmp(event->bytes, sent.bytes, sent.size) != 0);
    }
    return receiver->taken < receiver->limit;
}

// Returns how many it sent before it was refused.
static int64_t send_all(Receiver *receiver)
{
    for (size_t i = 0; i < LONGEST; i++) {
        text[i] = (uint8_t)(i * 7 % 251);
    }
    Arena arena = {0};
    WorkerThread thread;
    worker_thread_begin(&thread);
    Sink sink = {receive, receiver};
    WriteBehind *behind = write_behind_begin(&arena, worker_current(), &sink);
    assert_non_null(behind);
    int64_t sent = 0;
    for (bool going = true; going && sent < EVENTS;) {
        MidiEvent events[AT_ONCE];
        for (size_t i = 0; i < AT_ONCE; i++) {
            events[i] = event_at(sent++);
        }
        going = sink.take(sink.context, events, AT_ONCE);
    }
    write_behind_end(behind);
    worker_thread_end(&thread);
    arena_free(&arena);
    return sent;
}

static void every_event_comes_in_order_with_its_bytes(void **state)
{
    (void)state;
    Receiver receiver = {.limit = INT64_MAX};
    assert_int_equal(send_all(&receiver), EVENTS);
    assert_int_equal(receiver.taken, EVENTS);
    assert_int_equal(receiver.wrong, 0);
}

static void a_refusal_is_final_and_reaches_the_sender(void **state)
{
    (void)state;
    Receiver receiver = {.limit = 1000};
    assert_true(send_all(&receiver) < EVENTS);
    assert_in_range(receiver.taken, 1000, 2000);
    assert_int_equal(receiver.wrong, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_event_comes_in_order_with_its_bytes),
        cmocka_unit_test(a_refusal_is_final_and_reaches_the_sender),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
