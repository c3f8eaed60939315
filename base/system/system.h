// What the ports need of the operating system. All of it is plain POSIX but the alarm, which has
// one file for Linux and one for the rest.
#ifndef TUILE_BASE_SYSTEM_SYSTEM_H
#define TUILE_BASE_SYSTEM_SYSTEM_H

#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MICROSECOND INT64_C(1000)
#define MILLISECOND INT64_C(1000000)
#define SECOND INT64_C(1000000000)

// [real-time] Nanoseconds: on the monotonic clock, and spent running by the calling thread.
int64_t system_now(void);
int64_t system_thread_time(void);

// The thread takes no signals. It has real-time priority if that is asked for and allowed.
bool system_start_thread(pthread_t *thread, void *(*run)(void *), void *argument, bool real_time);
void system_raise_priority(pthread_t thread);

// Keeps the present pages in memory, if that is allowed.
void system_lock_memory(void);

// Between these two, threads that a library starts inherit a mask that takes no signals, and its
// writes to a server that has died cannot end the process.
sigset_t system_hold_signals(void);
void system_release_signals(const sigset_t *before);

// Wakes a thread that sleeps in poll().
typedef struct {
    int descriptor; // Readable from a send until the next clear.
    int write_end;
    bool open;
} Wakeup;

bool wakeup_open(Wakeup *wakeup);
void wakeup_close(Wakeup *wakeup);
void wakeup_send(const Wakeup *wakeup);  // [real-time] Also from a signal handler.
void wakeup_clear(const Wakeup *wakeup); // [real-time]

// Sleeps until a send, or for so long, or for ever if that is negative. Then clears it.
void wakeup_wait(const Wakeup *wakeup, int milliseconds);

// A poll() that ends at an absolute time.
typedef struct {
    int descriptor;
    int64_t deadline;
    bool open;
} Alarm;

bool alarm_open(Alarm *alarm);
void alarm_close(Alarm *alarm);

// [real-time] `watched` has room for one more. A deadline of INT64_MAX is none, and 0 is at once.
void alarm_wait(Alarm *alarm, struct pollfd *watched, size_t count, int64_t deadline);

#endif
