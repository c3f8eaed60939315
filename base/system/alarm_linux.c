// The alarm as a timerfd, which takes an absolute time and has no slack.
#include "base/system/system.h"

#include <sys/timerfd.h>
#include <unistd.h>

bool alarm_open(Alarm *alarm)
{
    alarm->descriptor = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC);
    alarm->deadline = INT64_MAX;
    alarm->open = alarm->descriptor >= 0;
    return alarm->open;
}

void alarm_close(Alarm *alarm)
{
    if (alarm->open) {
        close(alarm->descriptor);
    }
    alarm->open = false;
}

// Setting the timer also clears it, so it is never read. With no deadline it is not even watched.
void alarm_wait(Alarm *alarm, struct pollfd *watched, size_t count, int64_t deadline)
{
    if (deadline > 0 && deadline < INT64_MAX) {
        if (deadline != alarm->deadline) {
            const struct itimerspec when = {.it_value = {deadline / SECOND, deadline % SECOND}};
            timerfd_settime(alarm->descriptor, TFD_TIMER_ABSTIME, &when, NULL);
            alarm->deadline = deadline;
        }
        watched[count++] = (struct pollfd){.fd = alarm->descriptor, .events = POLLIN};
    }
    poll(watched, count, deadline > 0 ? -1 : 0);
}
