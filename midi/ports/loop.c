// The real-time thread of the back ends that bring none. Each turn, it sleeps until input, a
// deadline or a wakeup, and then calls the client.
//
// An output wired back into an input would never let it sleep, and with real-time priority nothing
// else would run on its processor, not even the thread that stops it. So when it has hardly slept
// for a while, it pauses its input for a moment, and keeps only its deadlines.
#include "midi/ports/backend.h"

#define BUSY_SPAN (100 * MILLISECOND)
#define REST (10 * MILLISECOND)
#define FIRST_RETRY (250 * MICROSECOND) // Of a backlog. The wait grows while it is stuck.
#define SLOWEST_RETRY (20 * MILLISECOND)

typedef enum { PLAYING, RESTING, DRAINING } LoopState;

typedef struct {
    Ports *ports;
    bool more_input, more_output;
    int64_t stuck_since; // When the backlog first failed to move, or 0.
    int64_t span_began;
    int64_t thread_time; // When it began.
    int64_t rest_ends;
    struct pollfd watched[1 + BINDINGS_LIMIT + 1]; // The wakeup, the back end's, the alarm.
} Loop;

static int64_t earlier(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static bool is_resting(Loop *loop, int64_t now)
{
    if (now - loop->span_began >= BUSY_SPAN) {
        const int64_t thread_time = system_thread_time();
        if (thread_time - loop->thread_time > (now - loop->span_began) / 10 * 8) {
            loop->rest_ends = now + REST;
        }
        loop->span_began = now;
        loop->thread_time = thread_time;
    }
    return now < loop->rest_ends;
}

// When there will be work other than the client's.
static int64_t next_own_work(const Loop *loop, int64_t now, LoopState state)
{
    if (state == RESTING) {
        return loop->rest_ends;
    }
    if (loop->more_input && state == PLAYING) {
        return 0;
    }
    if (!backlogs_waiting(loop->ports)) {
        return PORTS_NO_DEADLINE;
    }
    const int64_t pause = earlier(FIRST_RETRY + (now - loop->stuck_since) / 4, SLOWEST_RETRY);
    return loop->more_output ? 0 : now + pause;
}

static void turn(Loop *loop, int64_t now, int64_t deadline, LoopState state)
{
    Ports *ports = loop->ports;
    const Backend *backend = ports->backend;
    const bool paused = state != PLAYING;
    const size_t count = backend->watch ? backend->watch(ports, loop->watched + 1, paused) : 0;
    alarm_wait(&ports->alarm, loop->watched, 1 + count,
               earlier(deadline, next_own_work(loop, now, state)));
    if (loop->watched[0].revents) {
        wakeup_clear(&ports->realtime_wakeup);
    }
    loop->more_output =
        !backlogs_waiting(ports) || (state != RESTING && backlogs_flush(ports, system_now(), 0));
    if (loop->more_output || loop->stuck_since == 0) {
        loop->stuck_since = loop->more_output ? 0 : now;
    }
    loop->more_input = backend->read(ports, loop->watched + 1, paused);
}

static void play(Loop *loop)
{
    Ports *ports = loop->ports;
    realtime_advance(ports, system_now());
    while (!realtime_should_finish(ports)) {
        turn(loop, ports->now, ports->deadline, is_resting(loop, ports->now) ? RESTING : PLAYING);
        const int64_t now = system_now();
        realtime_tell_changes(ports, atomic_exchange(&ports->lost_inputs, 0),
                              atomic_exchange(&ports->returned_outputs, 0), now);
        realtime_advance(ports, now);
    }
    realtime_finish(ports, system_now());
    for (int64_t now = ports->now; !backlogs_drained(ports, now); now = system_now()) {
        turn(loop, now, PORTS_NO_DEADLINE, DRAINING);
    }
}

void *loop_run(void *argument)
{
    Ports *ports = argument;
    while (!ports->started && !ports->stopping) {
        wakeup_wait(&ports->realtime_wakeup, -1);
    }
    if (ports->started) {
        Loop loop = {.ports = ports, .more_input = true, .more_output = true};
        loop.watched[0] =
            (struct pollfd){.fd = ports->realtime_wakeup.descriptor, .events = POLLIN};
        play(&loop);
    }
    realtime_end(ports);
    return NULL;
}
