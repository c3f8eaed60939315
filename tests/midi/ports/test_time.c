// JACK's frames, and the alarm of systems other than Linux.
#include "midi/ports/jack/frames.h"
#include "tests/support/test.h"

static const int64_t rates[] = {8000, 44100, 48000, 96000, 192000};

// Up to a year after the origin.
static void a_delay_is_the_same_number_of_frames_at_any_time(void **state)
{
    (void)state;
    static const int64_t eighth_of_a_second[] = {1000, 5513, 6000, 12000, 24000};
    uint64_t seed = 1;
    for (int i = 0; i < 100000; i++) {
        const FrameClock clock = {.frame = i, .time = i * MILLISECOND, .rate = rates[i % 5]};
        const int64_t frame =
            i + random_below(&seed, 365 * 86400) * clock.rate + random_below(&seed, 192000);
        const int64_t time = frame_time(&clock, frame);
        assert_int_equal(frame_at(&clock, time), frame);
        assert_int_equal(frame_at(&clock, time + SECOND / 8), frame + eighth_of_a_second[i % 5]);
    }
}

static void the_alarm_ends_at_a_deadline_or_a_wakeup(void **state)
{
    (void)state;
    Alarm alarm;
    Wakeup wakeup;
    assert_true(alarm_open(&alarm));
    assert_true(wakeup_open(&wakeup));
    struct pollfd watched[2] = {{.fd = wakeup.descriptor, .events = POLLIN}};
    for (int64_t wait = 0; wait < 4 * MILLISECOND; wait += 700 * MICROSECOND) {
        const int64_t deadline = system_now() + wait;
        alarm_wait(&alarm, watched, 1, deadline);
        assert_true(system_now() >= deadline);
        assert_int_equal(watched[0].revents, 0);
    }
    wakeup_send(&wakeup);
    alarm_wait(&alarm, watched, 1, INT64_MAX);
    assert_int_equal(watched[0].revents, POLLIN);
    wakeup_clear(&wakeup);
    alarm_wait(&alarm, watched, 1, 0);
    assert_int_equal(watched[0].revents, 0);
    wakeup_close(&wakeup);
    alarm_close(&alarm);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_delay_is_the_same_number_of_frames_at_any_time),
        cmocka_unit_test(the_alarm_ends_at_a_deadline_or_a_wakeup),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
