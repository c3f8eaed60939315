// The outsider on named pipes, devices and serial lines of its own.
#include "tests/midi/ports/outsider/outsider.h"

#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

typedef struct {
    int descriptors[MOST_PLUGS];
    size_t written;  // Of the line being played.
    int64_t free_at; // When a cable would have carried all that was read.
    bool was_idle;
    const Polled *polled;
} Files;

static bool play(void *self, const ScriptLine *line)
{
    Files *files = self;
    const ssize_t size = write(files->descriptors[line->plug], line->bytes + files->written,
                               line->size - files->written);
    files->written = (files->written + (size > 0 ? (size_t)size : 0)) % line->size;
    return size > 0 && files->written == 0;
}

// A cable gains nothing by lying idle. But a reader that has only overslept catches up.
static size_t await_cable(Files *files, int64_t speed)
{
    const int64_t now = monotonic_now();
    files->free_at = files->was_idle && files->free_at < now ? now : files->free_at;
    nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
    return (size_t)((monotonic_now() - files->free_at) * speed / 1000000000);
}

static void listen(void *self, Outsider *outsider, int64_t origin)
{
    Files *files = self;
    const int64_t speed = outsider->speed;
    for (size_t plug = 0; plug < outsider->plug_count; plug++) {
        uint8_t bytes[1 << 16];
        if (outsider->plugs[plug].plays) {
            continue;
        }
        const size_t most = speed ? await_cable(files, speed) % sizeof bytes : sizeof bytes;
        const ssize_t size = read(files->descriptors[plug], bytes, most);
        files->was_idle = size < (ssize_t)most;
        if (size > 0) {
            files->free_at += speed ? size * 1000000000 / speed : 0;
            note_heard(outsider, monotonic_now() - origin, plug, bytes, (size_t)size);
        }
    }
}

static bool has_more(void *self)
{
    const Polled *polled = ((const Files *)self)->polled;
    bool more = false;
    for (size_t i = 0; i < polled->descriptor_count; i++) {
        struct pollfd file = {polled->descriptors[i], POLLIN, 0};
        more |= poll(&file, 1, 0) > 0 && file.revents == POLLIN;
    }
    return more;
}

// The link goes through /proc, so that once this process ends it leads to nobody else's terminal.
static int make_serial_line(const char *link)
{
    const int near = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
    const int far = near >= 0 && unlockpt(near) == 0 ? open(ptsname(near), O_RDWR | O_NOCTTY) : -1;
    char target[64];
    snprintf(target, sizeof target, "/proc/%d/fd/%d", (int)getpid(), far);
    unlink(link);
    if (far < 0 || symlink(target, link) != 0) {
        give_up("cannot make the serial line %s", link);
    }
    return near;
}

// A pipe that it listens to is opened both ways, so that it never reads an end.
static int open_peer(const Plug *plug)
{
    const int flags = (plug->plays ? O_WRONLY : O_RDWR) | O_NONBLOCK | O_NOCTTY;
    int descriptor = -1;
    for (int tries = 0; (descriptor = open(plug->peer, flags)) < 0;) {
        wait_for_peer(plug, &tries);
    }
    return descriptor;
}

void run_raw(Outsider *outsider)
{
    Files files = {.was_idle = true};
    Polled polled = {.self = &files, .play = play, .listen = listen, .has_more = has_more};
    files.polled = &polled;
    for (size_t i = 0; i < outsider->plug_count; i++) {
        const Plug *plug = &outsider->plugs[i];
        files.descriptors[i] = plug->peer ? open_peer(plug) : make_serial_line(outsider->name);
        if (!plug->plays) {
            polled.descriptors[polled.descriptor_count++] = files.descriptors[i];
        }
    }
    run_polled(outsider, &polled);
}
