// Reads and writes the open files, never blocking.
#include "midi/ports/raw/raw.h"

#include <errno.h>
#include <unistd.h>

enum {
    READ_SIZE = 256,
    BULK_SIZE = 64,   // A player does not give so much at once.
    WRITE_SIZE = 512, // What a pipe that is ready takes without blocking, on any system.
};

static void mark_broken(Ports *ports, RawFile *file)
{
    file_set_state(ports, file, RAW_BROKEN);
    wakeup_send(&ports->watcher_wakeup);
}

static void break_output(Ports *ports, RawFile *file, int code)
{
    if (code != ENOSPC && code != EFBIG && !file_is_standard(file)) {
        mark_broken(ports, file);
        return;
    }
    file_set_state(ports, file, RAW_FINISHED);
    realtime_fail(ports, code == EPIPE ? "the program that read the raw output has ended"
                                       : "cannot write the raw output: the disk may be full");
}

static size_t room_in(const Ports *ports, RawFile *file, size_t wanted)
{
    Flow *flow = &file->flow;
    if (file->line.kind == LINE_OTHER || flow_room(flow, wanted) == wanted) {
        return wanted;
    }
    flow_look(flow, flow->written, line_unsent(file->descriptor, file->line), ports_time(ports));
    const size_t room = flow_room(flow, wanted);
    if (room == 0) {
        flow_hold(flow, ports_time(ports));
    }
    return room;
}

size_t raw_write(Ports *ports, const Outgoing *outgoing)
{
    const Raw *raw = ports->state;
    RawFile *file = raw->outputs[outgoing->port];
    const RawFileState state = file->state;
    if (state != RAW_OPEN) {
        return state == RAW_NO_READER ? 0 : outgoing->size;
    }
    const size_t size =
        room_in(ports, file, outgoing->size < WRITE_SIZE ? outgoing->size : WRITE_SIZE);
    file->is_full =
        size > 0 && poll(&(struct pollfd){.fd = file->descriptor, .events = POLLOUT}, 1, 0) <= 0;
    if (size == 0 || file->is_full) {
        return 0;
    }
    const ssize_t written = write(file->descriptor, outgoing->bytes, size);
    file->flow.written += written > 0 ? written : 0;
    if (written >= 0 || errno == EAGAIN || errno == EINTR) {
        return written > 0 ? (size_t)written : 0;
    }
    break_output(ports, file, errno);
    return outgoing->size;
}

// An output with nothing to send is still watched, for its far end's going.
size_t raw_watch(Ports *ports, struct pollfd *watched, bool paused)
{
    Raw *raw = ports->state;
    for (size_t i = 0; i < raw->count; i++) {
        RawFile *file = &raw->files[i];
        watched[i] = (struct pollfd){.fd = file->state == RAW_OPEN ? file->descriptor : -1};
        if (file->direction == PORT_OUTPUT) {
            watched[i].events = !paused && file->is_full ? POLLOUT : 0;
            file->is_full = false;
        } else if (paused ||
                   (watched[i].fd >= 0 && !file->is_device && backlogs_hold_input(ports))) {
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
        ports->bulk_time = !file->is_device && (size > BULK_SIZE || file->has_more) ? now : -1;
        file->has_more = size == READ_SIZE;
        realtime_receive(ports, file->port, &file->stream, bytes, (size_t)size, now);
    } else if (size == 0 || (errno != EAGAIN && errno != EINTR)) {
        realtime_reset_stream(ports, &file->stream);
        if (file->is_device) {
            mark_broken(ports, file);
        } else {
            file_set_state(ports, file, RAW_FINISHED);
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
