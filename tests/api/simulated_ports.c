// Linked with the objects of `tuile`, this gives `tuile live --backend raw` a simulated clock, so
// that a test can play to it at exact times and with no waiting. The linker sends the calls here.
//
// Standard input is TimedMessages, whose bytes reach the command through a pipe when they are due.
// Each message that it sends is also written to descriptor SENT_DESCRIPTOR, with its time.
#include "tests/api/timed_message.h"

#include "base/system/system.h"
#include "midi/ports/ports.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

static const int64_t epoch = 77 * SECOND + 1;
static _Atomic int64_t elapsed;
static int script;
static int keyboard;
static TimedMessage next;

static void read_next(void)
{
    if (read(script, &next, sizeof next) != sizeof next) {
        next.time = INT64_MAX;
    }
}

__attribute__((constructor)) static void plug_in(void)
{
    int ends[2];
    if ((script = dup(STDIN_FILENO)) < 0 || pipe(ends) != 0 || dup2(ends[0], STDIN_FILENO) < 0) {
        abort();
    }
    keyboard = ends[1];
    read_next();
}

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
int64_t __wrap_system_now(void);
int64_t __wrap_system_thread_time(void);
void __wrap_alarm_wait(Alarm *alarm, struct pollfd *watched, size_t count, int64_t deadline);
bool __wrap_ports_send(Ports *ports, const MidiEvent *event);
bool __real_ports_send(Ports *ports, const MidiEvent *event);

int64_t __wrap_system_now(void)
{
    return epoch + elapsed;
}

int64_t __wrap_system_thread_time(void)
{
    return 0;
}

void __wrap_alarm_wait(Alarm *alarm, struct pollfd *watched, size_t count, int64_t deadline)
{
    (void)alarm;
    const int64_t due = deadline - epoch < next.time ? deadline - epoch : next.time;
    elapsed = due > elapsed ? due : elapsed;
    for (; next.time <= elapsed; read_next()) {
        if (write(keyboard, next.bytes, next.size) != next.size) {
            abort();
        }
    }
    poll(watched, count, 0);
}

bool __wrap_ports_send(Ports *ports, const MidiEvent *event)
{
    const TimedMessage sent = timed_message(event, elapsed);
    if (write(SENT_DESCRIPTOR, &sent, sizeof sent) != sizeof sent) {
        abort();
    }
    return __real_ports_send(ports, event);
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
