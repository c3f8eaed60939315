// The lock-free ring, between two threads.
#include "midi/ports/ring.h"
#include "tests/support/test.h"

#include <pthread.h>
#include <sched.h>
#include <string.h>

enum { RING_SIZE = 4096, LARGEST = RING_SIZE / 2 - 32, RECORDS = 20000 };

static size_t next_size(uint64_t *seed)
{
    return (size_t)(random_below(seed, 50) == 0 ? LARGEST : random_below(seed, 40));
}

static void *write_records(void *argument)
{
    uint64_t seed = 1;
    for (int i = 0; i < RECORDS; i++) {
        const size_t size = next_size(&seed);
        void *room = NULL;
        while (!(room = ring_reserve(argument, size < LARGEST ? size + 100 : size))) {
            sched_yield();
        }
        memset(room, i, size);
        ring_commit(argument, size);
    }
    return NULL;
}

static void records_arrive_whole_and_in_order(void **state)
{
    (void)state;
    Ring ring;
    pthread_t writer;
    assert_true(ring_init(&ring, RING_SIZE));
    assert_int_equal(pthread_create(&writer, NULL, write_records, &ring), 0);
    uint64_t seed = 1;
    size_t size = 0;
    for (int i = 0; i < RECORDS; i++) {
        const void *record = NULL;
        while (!(record = ring_peek(&ring, &size))) {
            sched_yield();
        }
        uint8_t expected[LARGEST];
        assert_int_equal(size, next_size(&seed));
        assert_int_equal(memcmp(record, memset(expected, i, size), size), 0);
        ring_drop(&ring);
    }
    pthread_join(writer, NULL);
    assert_null(ring_peek(&ring, &size));
    ring_free(&ring);
}

static void an_empty_ring_takes_the_largest_record_anywhere(void **state)
{
    (void)state;
    for (int moved = 0; moved < RING_SIZE / 8; moved++) {
        Ring ring;
        assert_true(ring_init(&ring, RING_SIZE));
        for (int i = 0; i < moved; i++) {
            assert_true(ring_push(&ring, "", 0));
            ring_drop(&ring);
        }
        assert_non_null(ring_reserve(&ring, LARGEST));
        assert_null(ring_reserve(&ring, RING_SIZE));
        ring_free(&ring);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(records_arrive_whole_and_in_order),
        cmocka_unit_test(an_empty_ring_takes_the_largest_record_anywhere),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
