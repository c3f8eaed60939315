// Reads and writes the open files, never blocking.
#include "midi/ports/raw/raw.h"

#include <errno.h>
#include <unistd.h>

enum {
    READ_SIZE = 256,
    WRITE_SIZE = 512, // What a pipe that is ready takes without blocking, on any system.
};

static void mark_broken(Ports *ports, RawFile *file)
{
    file->state = RAW_BROKEN;
    wakeup_send(&ports->watcher_wakeup);
}

static void break_output(Ports *ports, RawFile *file, int code)
{
    if (code != ENOSPC && code != EFBIG && !file_is_standard(file)) {
        mark_broken(ports, file);
        return;
    }
    file->state = RAW_FINISHED;
    realtime_fail(ports, code == EPIPE ? "the program that read the raw output has ended"
                                       : "cannot write the raw output: the disk may be full");
}

// Whether one of these outputs has a message waiting, or with `begun` one that is partly written.
static bool any_waits(const Ports *ports, PortSet outputs, bool begun)
{
    for (const Backlog *backlog = ports->backlogs; outputs; backlog++, outputs >>= 1) {
        if (outputs & 1 && (begun ? backlog->sent : backlog->waiting) > 0) {
            return true;
        }
    }
    return false;
}

size_t raw_write(Ports *ports, const Outgoing *outgoing)
{
    const Raw *raw = ports->state;
    RawFile *file = raw->outputs[outgoing->port];
    const RawFileState state = file->state;
    if (state != RAW_OPEN) {
        return state == RAW_NO_READER ? 0 : outgoing->size;
    }
    if (any_waits(ports, file->outputs & ~PORT_BIT(outgoing->port), true) ||
        poll(&(struct pollfd){.fd = file->descriptor, .events = POLLOUT}, 1, 0) <= 0) {
        return 0;
    }
    const ssize_t written = write(file->descriptor, outgoing->bytes,
                                  outgoing->size < WRITE_SIZE ? outgoing->size : WRITE_SIZE);
    if (written >= 0 || errno == EAGAIN || errno == EINTR) {
        return written > 0 ? (size_t)written : 0;
    }
    break_output(ports, file, errno);
    return outgoing->size;
}

// An output with nothing to send is still watched, for its far end's going.
size_t raw_watch(Ports *ports, struct pollfd *watched, bool paused)
{
    const Raw *raw = ports->state;
    const bool swamped = backlogs_swamped(ports);
    for (size_t i = 0; i < raw->count; i++) {
        const RawFile *file = &raw->files[i];
        watched[i] = (struct pollfd){.fd = file->state == RAW_OPEN ? file->descriptor : -1};
        if (file->direction == PORT_OUTPUT) {
            watched[i].events = !paused && any_waits(ports, file->outputs, false) ? POLLOUT : 0;
        } else if (paused || (swamped && !file->is_device)) {
            watched[i].fd = -1;
        } else {
            watched[i].events = POLLIN;
        }
    }
    return raw->count;
}

// A device that ends may come back. A pipe or a file has ended for good.
static void read_file(Ports *ports, RawFile *file)
{
    Raw *raw = ports->state;
    uint8_t bytes[READ_SIZE];
    const int64_t now = system_now();
    const ssize_t size = read(file->descriptor, bytes, sizeof bytes);
    if (size > 0) {
        realtime_receive(ports, file->port, &file->stream, bytes, (size_t)size, now);
    } else if (size == 0 || (errno != EAGAIN && errno != EINTR)) {
        realtime_reset_stream(ports, &file->stream);
        if (file->is_device) {
            mark_broken(ports, file);
        } else {
            file->state = RAW_FINISHED;
            ports->input_ended = --raw->unfinished_inputs == 0;
        }
        realtime_tell_changes(ports, PORT_BIT(file->port), 0, now);
    }
}

bool raw_read(Ports *ports, const struct pollfd *watched, bool paused)
{
    (void)paused;
    Raw *raw = ports->state;
    for (size_t i = 0; i < raw->count; i++) {
        RawFile *file = &raw->files[i];
        if (!watched[i].revents || file->state != RAW_OPEN) {
            continue;
        }
        if (file->direction == PORT_INPUT) {
            read_file(ports, file);
        } else if (watched[i].revents != POLLOUT) {
            break_output(ports, file, EPIPE);
        }
    }
    return false;
}
