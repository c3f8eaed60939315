// Reads and writes the open files, never blocking.
#include "midi/ports/raw/raw.h"

#include <errno.h>
#include <unistd.h>

enum {
    READ_SIZE = 256,
    WRITE_SIZE = 512,    // What a pipe that is ready takes without blocking, on any system.
    BACKLOG_HIGH = 4096, // Messages. Past it, pipes and files wait to be read.
};

static void unplug(Ports *ports, Cable *cable)
{
    cable->state = CABLE_BROKEN;
    bell_ring(&ports->watcher_bell);
}

static void break_output(Ports *ports, Cable *cable, int code)
{
    if (code != ENOSPC && code != EFBIG && !cable_is_standard(cable)) {
        unplug(ports, cable);
        return;
    }
    cable->state = CABLE_FINISHED;
    player_fail(ports, code == EPIPE ? "the program that read the raw output has ended"
                                     : "cannot write the raw output: the disk may be full");
}

// Whether one of these outputs has a message waiting, or with `begun` one that is partly written.
static bool any_waits(const Ports *ports, PortSet outputs, bool begun)
{
    for (const Outlet *outlet = ports->outlets; outputs; outlet++, outputs >>= 1) {
        if (outputs & 1 && (begun ? outlet->sent : outlet->waiting) > 0) {
            return true;
        }
    }
    return false;
}

size_t raw_write(Ports *ports, const Parcel *parcel)
{
    const Raw *raw = ports->state;
    Cable *cable = raw->outputs[parcel->port];
    const CableState state = cable->state;
    if (state != CABLE_OPEN) {
        return state == CABLE_UNHEARD ? 0 : parcel->size;
    }
    if (any_waits(ports, cable->outputs & ~PORT_BIT(parcel->port), true) ||
        poll(&(struct pollfd){.fd = cable->descriptor, .events = POLLOUT}, 1, 0) <= 0) {
        return 0;
    }
    const ssize_t written = write(cable->descriptor, parcel->bytes,
                                  parcel->size < WRITE_SIZE ? parcel->size : WRITE_SIZE);
    if (written >= 0 || errno == EAGAIN || errno == EINTR) {
        return written > 0 ? (size_t)written : 0;
    }
    break_output(ports, cable, errno);
    return parcel->size;
}

static bool is_swamped(const Ports *ports)
{
    bool swamped = false;
    for (size_t port = 0; port < ports->counts[PORT_OUTPUT]; port++) {
        swamped |= ports->outlets[port].waiting > BACKLOG_HIGH;
    }
    return swamped;
}

// An output with nothing to send is still watched, for its far end's going.
size_t raw_watch(Ports *ports, struct pollfd *watched, bool deaf)
{
    const Raw *raw = ports->state;
    const bool swamped = is_swamped(ports);
    for (size_t i = 0; i < raw->count; i++) {
        const Cable *cable = &raw->cables[i];
        watched[i] = (struct pollfd){.fd = cable->state == CABLE_OPEN ? cable->descriptor : -1};
        if (cable->direction == PORT_OUTPUT) {
            watched[i].events = !deaf && any_waits(ports, cable->outputs, false) ? POLLOUT : 0;
        } else if (deaf || (swamped && !cable->is_device)) {
            watched[i].fd = -1;
        } else {
            watched[i].events = POLLIN;
        }
    }
    return raw->count;
}

// A device that ends may come back. A pipe or a file has ended for good.
static void read_cable(Ports *ports, Cable *cable)
{
    Raw *raw = ports->state;
    uint8_t bytes[READ_SIZE];
    const int64_t now = system_now();
    const ssize_t size = read(cable->descriptor, bytes, sizeof bytes);
    if (size > 0) {
        player_receive(ports, cable->port, &cable->stream, bytes, (size_t)size, now);
    } else if (size == 0 || (errno != EAGAIN && errno != EINTR)) {
        player_reset_stream(ports, &cable->stream);
        if (cable->is_device) {
            unplug(ports, cable);
        } else {
            cable->state = CABLE_FINISHED;
            ports->input_ended = --raw->unfinished_inputs == 0;
        }
        player_tell_changes(ports, PORT_BIT(cable->port), 0, now);
    }
}

bool raw_read(Ports *ports, const struct pollfd *watched, bool deaf)
{
    (void)deaf;
    Raw *raw = ports->state;
    for (size_t i = 0; i < raw->count; i++) {
        Cable *cable = &raw->cables[i];
        if (!watched[i].revents || cable->state != CABLE_OPEN) {
            continue;
        }
        if (cable->direction == PORT_INPUT) {
            read_cable(ports, cable);
        } else if (watched[i].revents != POLLOUT) {
            break_output(ports, cable, EPIPE);
        }
    }
    return false;
}
