// Opens the files, at the start and again when they return.
#include "midi/ports/raw/raw.h"

#include "base/system/disk.h"

#include "midi/ports/match.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

enum { LOOK_MILLISECONDS = 100 };
enum { WIDEST = 1 << 20 }; // No buffer is overrun, as a write that has no room says so.

static bool list(PortList *outside, const Report *report)
{
    static const char *const patterns[] = {"/dev/snd/midiC*D*", "/dev/midi*", "/dev/rmidi*",
                                           "/dev/umidi*"};
    bool complete = true;
    for (size_t i = 0; i < sizeof patterns / sizeof *patterns; i++) {
        glob_t found = {0};
        glob(patterns[i], 0, NULL, &found);
        for (size_t each = 0; complete && each < found.gl_pathc; each++) {
            OutsidePort port = port_named("", found.gl_pathv[each]);
            port.readable = port.writable = true;
            complete = port_list_add(outside, &port);
        }
        globfree(&found);
    }
    return complete || ports_no_memory(report);
}

// A serial line must pass every byte as it is.
static void make_transparent(int descriptor)
{
    struct termios line;
    if (tcgetattr(descriptor, &line) == 0) {
        line.c_iflag = line.c_oflag = line.c_lflag = 0;
        line.c_cflag = (line.c_cflag & ~(tcflag_t)(CSIZE | PARENB)) | CS8 | CREAD | CLOCAL;
        line.c_cc[VMIN] = 1;
        line.c_cc[VTIME] = 0;
        tcsetattr(descriptor, TCSANOW, &line);
    }
}

// Unless it is given one, a serial line keeps the speed that the user set. An adapter has a buffer
// that cannot be seen, so a line at MIDI's speed is also held to that.
static void set_up_line(Ports *ports, RawFile *file)
{
    const uint32_t baud = ports->bauds[file->direction][file->port];
    make_transparent(file->descriptor);
    if (baud && isatty(file->descriptor) && !line_set_baud(file->descriptor, baud)) {
        watcher_say(ports, true, file->direction, file->port, "cannot set %s to %u baud: %s",
                    file->path, (unsigned)baud, strerror(errno));
    }
    if (!baud && file->direction == PORT_OUTPUT &&
        line_baud(file->descriptor) == PORTS_CABLE_BAUD) {
        ports->byte_times[file->port] = CABLE_BYTE_TIME;
    }
}

// Returns 0 or an errno. The standard streams are shared with others, so their flags are left.
static int open_file(Ports *ports, RawFile *file, int flags)
{
    const bool is_input = file->direction == PORT_INPUT;
    flags |= (is_input ? O_RDONLY : O_WRONLY) | O_NONBLOCK | O_NOCTTY | O_CLOEXEC;
    file->descriptor = file_is_standard(file)
                           ? fcntl(is_input ? STDIN_FILENO : STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
                           : open(file->path, flags, 0666);
    struct stat status;
    if (file->descriptor < 0 || fstat(file->descriptor, &status) != 0) {
        return errno;
    }
    if (S_ISDIR(status.st_mode)) {
        close(file->descriptor);
        file->descriptor = -1;
        return EISDIR;
    }
    file->is_device =
        S_ISCHR(status.st_mode) && !file_is_standard(file) && strcmp(file->path, "/dev/null") != 0;
    if (file->is_device) {
        set_up_line(ports, file);
    }
    if (!is_input) {
        file->line = line_of(file->descriptor);
        file->flow = flow_new(WIDEST);
    }
    return 0;
}

// An output may be a new file, but not where a device is only absent, nor at the end of a link.
static int creation_flags(const RawFile *file)
{
    struct stat status;
    if (file->direction == PORT_INPUT) {
        return 0;
    }
    const bool in_dev =
        strncmp(file->path, "/dev/", 5) == 0 && strncmp(file->path, "/dev/shm/", 9) != 0;
    return in_dev || lstat(file->path, &status) == 0 ? O_TRUNC : O_CREAT;
}

// The standard streams have a name too, under /dev.
static bool has_open(const RawFile *file, const char *path)
{
    const char *standard = file->direction == PORT_INPUT ? "/dev/stdin" : "/dev/stdout";
    return disk_is_one_file(file_is_standard(file) ? standard : file->path, path);
}

// Opening such an output would empty the file, or feed the pipe for ever. Inputs are opened first.
static bool is_also_input(const Raw *raw, const RawFile *output)
{
    struct stat status;
    if (file_is_standard(output) || stat(output->path, &status) != 0 || S_ISCHR(status.st_mode)) {
        return false;
    }
    for (const RawFile *input = raw->files; input->direction == PORT_INPUT; input++) {
        if (has_open(input, output->path)) {
            return true;
        }
    }
    return false;
}

// Outputs to one file share one descriptor. Opened twice, a file would be written over, and
// a device might be busy.
static bool share_file(Raw *raw, RawFile *output)
{
    for (RawFile *other = raw->files; other < output; other++) {
        if (other->direction == PORT_OUTPUT &&
            (strcmp(other->path, output->path) == 0 ||
             (!file_is_standard(output) && has_open(other, output->path)))) {
            raw->outputs[output->port] = raw->outputs[other->port];
            output->state = RAW_FINISHED;
            raw->outputs[output->port]->outputs |= PORT_BIT(output->port);
            return true;
        }
    }
    return false;
}

static bool open_first(Ports *ports, RawFile *file, const Report *report)
{
    if (file->direction == PORT_OUTPUT && file_is_standard(file) && isatty(STDOUT_FILENO)) {
        return report_error(report, NOWHERE,
                            "raw MIDI would garble the terminal: name an output, or pipe it");
    }
    if (file->direction == PORT_OUTPUT && is_also_input(ports->state, file)) {
        return report_error(report, NOWHERE,
                            "%s is both an input and an output: write to another file", file->path);
    }
    if (file->direction == PORT_OUTPUT && share_file(ports->state, file)) {
        return true;
    }
    const int flags = creation_flags(file);
    const int code = open_file(ports, file, flags);
    // ENXIO is a named pipe with no reader, a device's file with nothing behind it, or a socket.
    struct stat status;
    const mode_t kind = code == ENXIO && stat(file->path, &status) == 0 ? status.st_mode : 0;
    const bool absent =
        (code == ENOENT && flags != O_CREAT) || code == ENODEV || code == EBUSY || S_ISCHR(kind);
    if (absent) {
        watcher_say(ports, true, file->direction, file->port, "waits for %s: %s", file->path,
                    strerror(code));
    } else if (code != 0 && !S_ISFIFO(kind)) {
        return report_error(report, NOWHERE, "cannot open %s as an %s: %s", file->path,
                            direction_name(file->direction), strerror(code));
    }
    if (code == 0 && file->is_device) {
        watcher_say(ports, false, file->direction, file->port, "is connected to %s", file->path);
    }
    file_set_state(ports, file, code == 0 ? RAW_OPEN : absent ? RAW_ABSENT : RAW_NO_READER);
    return true;
}

static bool add_file(Raw *raw, PortDirection direction, size_t port, const char *path)
{
    RawFile *file = &raw->files[raw->count++];
    *file = (RawFile){.direction = direction, .port = port, .path = path, .descriptor = -1};
    if (direction == PORT_OUTPUT) {
        raw->outputs[port] = file;
        file->outputs = PORT_BIT(port);
        return true;
    }
    raw->unfinished_inputs++;
    return midi_stream_init(&file->stream, MIDI_SYSEX_LIMIT);
}

// A side's only port, if it is not bound, is the standard stream.
static bool add_files(Ports *ports, PortDirection direction, size_t port, const Report *report)
{
    Raw *raw = ports->state;
    const char *name = ports->names[direction][port];
    const size_t before = raw->count;
    for (size_t i = 0; i < ports->binding_count; i++) {
        const Binding *binding = &ports->bindings[i];
        if (binding->direction == direction && binding->port == port &&
            !add_file(raw, direction, port, binding->pattern)) {
            return ports_no_memory(report);
        }
    }
    if (direction == PORT_OUTPUT && raw->count > before + 1) {
        return report_error(report, NOWHERE,
                            "the raw output \"%.64s\" has several files: give it one", name);
    }
    if (raw->count == before && ports->counts[direction] > 1) {
        return report_error(report, NOWHERE,
                            "the raw %s \"%.64s\" has no file: give -%c %.64s=PATH",
                            direction_name(direction), name, direction_name(direction)[0], name);
    }
    return raw->count > before || add_file(raw, direction, port, "-") || ports_no_memory(report);
}

// Outputs to one file are partners, and have its speed.
static void share_line(Ports *ports, const RawFile *file)
{
    int64_t byte_time = 0;
    for (PortSet rest = file->outputs; rest && !byte_time; rest &= rest - 1) {
        byte_time = ports->byte_times[__builtin_ctzll(rest)];
    }
    for (PortSet rest = file->outputs; rest; rest &= rest - 1) {
        const int port = __builtin_ctzll(rest);
        ports->partners[port] = file->outputs & ~PORT_BIT(port);
        ports->byte_times[port] = byte_time;
    }
}

static bool open_ports(Ports *ports, const Report *report)
{
    Raw *raw = ports->state = calloc(1, sizeof *raw);
    bool opened = raw || ports_no_memory(report);
    for (PortDirection direction = PORT_INPUT; direction <= PORT_OUTPUT; direction++) {
        for (size_t port = 0; opened && port < ports->counts[direction]; port++) {
            opened = add_files(ports, direction, port, report);
        }
    }
    for (size_t i = 0; opened && i < raw->count; i++) {
        opened = open_first(ports, &raw->files[i], report);
    }
    for (size_t port = 0; opened && port < ports->counts[PORT_OUTPUT]; port++) {
        share_line(ports, raw->outputs[port]);
        file_set_state(ports, raw->outputs[port], raw->outputs[port]->state);
    }
    ports->input_ended = ports->counts[PORT_INPUT] == 0;
    return opened;
}

static void close_ports(Ports *ports)
{
    Raw *raw = ports->state;
    for (size_t i = 0; i < raw->count; i++) {
        if (raw->files[i].descriptor >= 0) {
            close(raw->files[i].descriptor);
        }
        midi_stream_free(&raw->files[i].stream);
    }
    free(raw);
}

// True while it must be looked for.
static bool refresh_file(Ports *ports, RawFile *file)
{
    const RawFileState state = file->state;
    if (state == RAW_BROKEN) {
        close(file->descriptor);
        file->descriptor = -1;
        file->state = RAW_ABSENT;
        watcher_say(ports, true, file->direction, file->port, "has lost %s, and waits for it",
                    file->path);
        return true;
    }
    if (state != RAW_ABSENT && state != RAW_NO_READER) {
        return false;
    }
    if (open_file(ports, file, 0) != 0) {
        return true;
    }
    share_line(ports, file);
    file_set_state(ports, file, RAW_OPEN);
    if (state == RAW_ABSENT) {
        ports->returned_outputs |= file->outputs;
        watcher_say(ports, false, file->direction, file->port, "is connected to %s", file->path);
    }
    ports_wake(ports);
    return false;
}

static int refresh(Ports *ports)
{
    Raw *raw = ports->state;
    bool looking = false;
    for (size_t i = 0; i < raw->count; i++) {
        looking |= refresh_file(ports, &raw->files[i]);
    }
    return looking ? LOOK_MILLISECONDS : REFRESH_ON_CALL;
}

const Backend raw_backend = {
    .name = "raw",
    .takes_pieces = true,
    .list = list,
    .open = open_ports,
    .close = close_ports,
    .refresh = refresh,
    .write = raw_write,
    .watch = raw_watch,
    .read = raw_read,
};
