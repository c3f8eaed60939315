#include "base/system/system.h"

#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

enum { PRIORITY = 40 }; // Under the threads of interrupts (50) and of audio servers.

// All of a stack is locked. Only a real-time thread runs plugins.
// As on the thread of a JACK client. Stages nested to their limit take a quarter of it.
enum { REAL_TIME_STACK = 512 << 10, OTHER_STACK = 128 << 10 };

static int64_t read_clock(clockid_t clock)
{
    struct timespec time;
    clock_gettime(clock, &time);
    return time.tv_sec * SECOND + time.tv_nsec;
}

int64_t system_now(void)
{
    return read_clock(CLOCK_MONOTONIC);
}

int64_t system_thread_time(void)
{
    return read_clock(CLOCK_THREAD_CPUTIME_ID);
}

// A user's limit may allow some priority, but less than we would like.
void system_raise_priority(pthread_t thread)
{
    struct sched_param wish = {.sched_priority = PRIORITY};
    while (wish.sched_priority > 0 && pthread_setschedparam(thread, SCHED_FIFO, &wish) != 0) {
        wish.sched_priority--;
    }
}

bool system_start_thread(pthread_t *thread, void *(*run)(void *), void *argument, bool real_time)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0) {
        return false;
    }
#ifdef M_ARENA_MAX
    // Else its first malloc() maps 64 MiB, which count against the limit of locked memory.
    mallopt(M_ARENA_MAX, 1);
#endif
    pthread_attr_setstacksize(&attributes, real_time ? REAL_TIME_STACK : OTHER_STACK);
    const sigset_t before = system_hold_signals();
    const bool started = pthread_create(thread, &attributes, run, argument) == 0;
    system_release_signals(&before);
    pthread_attr_destroy(&attributes);
    if (started && real_time) {
        system_raise_priority(*thread);
    }
    return started;
}

void system_lock_memory(void)
{
#ifdef __GLIBC__
    malloc_trim(0);
#endif
    mlockall(MCL_CURRENT);
}

sigset_t system_hold_signals(void)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    return before;
}

void system_release_signals(const sigset_t *before)
{
    sigset_t signals;
    if (sigpending(&signals) == 0 && sigismember(&signals, SIGPIPE)) {
        int taken = 0;
        sigemptyset(&signals);
        sigaddset(&signals, SIGPIPE);
        sigwait(&signals, &taken);
    }
    pthread_sigmask(SIG_SETMASK, before, NULL);
}

bool wakeup_open(Wakeup *wakeup)
{
    int ends[2];
    if (pipe(ends) != 0) {
        return false;
    }
    for (int i = 0; i < 2; i++) {
        fcntl(ends[i], F_SETFL, O_NONBLOCK);
        fcntl(ends[i], F_SETFD, FD_CLOEXEC);
    }
    *wakeup = (Wakeup){.descriptor = ends[0], .write_end = ends[1], .open = true};
    return true;
}

void wakeup_close(Wakeup *wakeup)
{
    if (wakeup->open) {
        close(wakeup->descriptor);
        close(wakeup->write_end);
    }
    wakeup->open = false;
}

void wakeup_send(const Wakeup *wakeup)
{
    const int before = errno;
    if (write(wakeup->write_end, "", 1) < 0) {
        errno = before; // A full pipe is readable already.
    }
}

void wakeup_clear(const Wakeup *wakeup)
{
    char rings[256];
    while (read(wakeup->descriptor, rings, sizeof rings) == sizeof rings) {
    }
}

void wakeup_wait(const Wakeup *wakeup, int milliseconds)
{
    poll(&(struct pollfd){.fd = wakeup->descriptor, .events = POLLIN}, 1, milliseconds);
    wakeup_clear(wakeup);
}
