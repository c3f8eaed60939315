// The alarm from poll() and nanosleep() alone. poll() counts whole milliseconds, so the last one
// before a deadline is slept through in short naps.
#include "base/system/system.h"

#include <time.h>

#define NAP (200 * MICROSECOND)

bool alarm_open(Alarm *alarm)
{
    alarm->open = true;
    return true;
}

void alarm_close(Alarm *alarm)
{
    alarm->open = false;
}

// The longest wait that cannot pass the deadline, since poll() may overrun by a thousandth.
static int safe_milliseconds(int64_t left)
{
    return (int)((left < SECOND ? left - left / 512 : SECOND - 2 * MILLISECOND) / MILLISECOND);
}

void alarm_wait(Alarm *alarm, struct pollfd *watched, size_t count, int64_t deadline)
{
    (void)alarm;
    for (;;) {
        const int64_t now = system_now();
        const int64_t left = deadline > now ? deadline - now : 0;
        const int timeout = deadline == INT64_MAX ? -1 : safe_milliseconds(left);
        if (poll(watched, (nfds_t)count, timeout) != 0 || left == 0) {
            return;
        }
        if (timeout == 0) {
            nanosleep(&(struct timespec){.tv_nsec = left < NAP ? left : NAP}, NULL);
        }
    }
}
