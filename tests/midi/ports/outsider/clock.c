// When to play, and when to end.
#include "tests/midi/ports/outsider/outsider.h"

#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <sys/select.h>
#include <time.h>
#include <unistd.h>

#define MILLISECOND INT64_C(1000000)
#define PATIENCE (120000 * MILLISECOND) // For a peer, or for the next of the counted messages.

enum { RUN_LENGTH = 64 };

static const struct timespec a_moment = {.tv_nsec = 10 * MILLISECOND};
static atomic_bool interrupted;

static void interrupt(int number)
{
    (void)number;
    interrupted = true;
}

int64_t monotonic_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_nsec + 1000 * MILLISECOND * now.tv_sec;
}

void wait_for_peer(const Plug *plug, int *tries)
{
    if (++*tries > PATIENCE / a_moment.tv_nsec) {
        give_up("cannot connect %s to %s", plug->name, plug->peer);
    }
    nanosleep(&a_moment, NULL);
}

void await_start(const Outsider *outsider)
{
    const struct sigaction action = {.sa_handler = interrupt};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    FILE *file = outsider->ready ? fopen(outsider->ready, "w") : NULL;
    if (outsider->ready && (!file || fclose(file) != 0)) {
        give_up("cannot make %s", outsider->ready);
    }
    while (outsider->go && access(outsider->go, F_OK) != 0 && !interrupted) {
        nanosleep(&a_moment, NULL);
    }
}

void keep_tally(Outsider *outsider)
{
    const size_t heard = outsider->heard;
    if (outsider->tally && heard != outsider->tallied &&
        truncate(outsider->tally, (off_t)heard) != 0) {
        give_up("cannot write %s", outsider->tally);
    }
    outsider->tallied = heard;
}

const ScriptLine *due_line(const Outsider *outsider, int64_t time)
{
    const ScriptLine *line = &outsider->script.lines[outsider->played];
    return outsider->played < outsider->script.count && line->time <= time ? line : NULL;
}

bool is_over(const Outsider *outsider, int64_t time)
{
    const int64_t quiet = time - outsider->last_activity;
    if (interrupted || outsider->played < outsider->script.count) {
        return interrupted;
    }
    if (outsider->wanted > 0) {
        return outsider->heard >= outsider->wanted || quiet > PATIENCE;
    }
    return outsider->script.count > 0 && quiet >= outsider->linger;
}

static void sleep_for_input(const Polled *polled, int64_t time)
{
    fd_set set;
    FD_ZERO(&set);
    for (size_t i = 0; i < polled->descriptor_count; i++) {
        FD_SET(polled->descriptors[i], &set);
    }
    pselect(FD_SETSIZE, &set, NULL, NULL, &(struct timespec){.tv_nsec = time > 0 ? time : 0}, NULL);
}

void run_polled(Outsider *outsider, const Polled *polled)
{
    sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){.sched_priority = outsider->priority});
    await_start(outsider);
    const int64_t origin = monotonic_now();
    for (int64_t now = 0; !is_over(outsider, now); now = monotonic_now() - origin) {
        const ScriptLine *line = NULL;
        bool full = false;
        for (int i = 0; !full && i < RUN_LENGTH && (line = due_line(outsider, now)); i++) {
            const int64_t before = monotonic_now() - origin;
            full = !polled->play(polled->self, line);
            if (!full) {
                note_played(outsider, before);
            }
        }
        const int64_t horizon = now + 50 * MILLISECOND;
        line = due_line(outsider, horizon);
        const int64_t pause = (line ? line->time : horizon) - (monotonic_now() - origin);
        sleep_for_input(polled, full ? MILLISECOND : pause);
        polled->listen(polled->self, outsider, origin);
        keep_tally(outsider);
    }
    // What was sent before it was told to stop may still lie in a buffer.
    while (interrupted && polled->has_more && polled->has_more(polled->self)) {
        polled->listen(polled->self, outsider, origin);
    }
}
