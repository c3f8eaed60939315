// Opens the files, at the start and again when they return.
#include "midi/ports/raw/raw.h"

#include "midi/ports/match.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

enum { LOOK_MILLISECONDS = 100 };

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

// A serial line must pass every byte as it is. Its speed stays as the user set it.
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

// Returns 0 or an errno. The standard streams are shared with others, so their flags are left.
static int plug(Cable *cable, int flags)
{
    const bool is_input = cable->direction == PORT_INPUT;
    flags |= (is_input ? O_RDONLY : O_WRONLY) | O_NONBLOCK | O_NOCTTY | O_CLOEXEC;
    cable->descriptor = cable_is_standard(cable)
                            ? fcntl(is_input ? STDIN_FILENO : STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
                            : open(cable->path, flags, 0666);
    struct stat file;
    if (cable->descriptor < 0 || fstat(cable->descriptor, &file) != 0) {
        return errno;
    }
    if (S_ISDIR(file.st_mode)) {
        close(cable->descriptor);
        cable->descriptor = -1;
        return EISDIR;
    }
    cable->is_device =
        S_ISCHR(file.st_mode) && !cable_is_standard(cable) && strcmp(cable->path, "/dev/null") != 0;
    if (cable->is_device) {
        make_transparent(cable->descriptor);
    }
    return 0;
}

// An output may be a new file, but not where a device is only absent, nor at the end of a link.
static int creation_flags(const Cable *cable)
{
    struct stat file;
    if (cable->direction == PORT_INPUT) {
        return 0;
    }
    const bool in_dev =
        strncmp(cable->path, "/dev/", 5) == 0 && strncmp(cable->path, "/dev/shm/", 9) != 0;
    return in_dev || lstat(cable->path, &file) == 0 ? O_TRUNC : O_CREAT;
}

static bool has_open(const Cable *cable, const struct stat *file)
{
    struct stat other;
    return fstat(cable->descriptor, &other) == 0 && other.st_dev == file->st_dev &&
           other.st_ino == file->st_ino;
}

// Opening such an output would empty the file, or feed the pipe for ever. Inputs are opened first.
static bool is_also_input(const Raw *raw, const Cable *output)
{
    struct stat file;
    if (cable_is_standard(output) || stat(output->path, &file) != 0 || S_ISCHR(file.st_mode)) {
        return false;
    }
    for (const Cable *input = raw->cables; input->direction == PORT_INPUT; input++) {
        if (has_open(input, &file)) {
            return true;
        }
    }
    return false;
}

// Outputs to one file share the first one's cable. Opened twice, a file would be written over, and
// a device might be busy.
static bool share_cable(Raw *raw, Cable *output)
{
    struct stat file;
    const bool exists = !cable_is_standard(output) && stat(output->path, &file) == 0;
    for (Cable *other = raw->cables; other < output; other++) {
        if (other->direction == PORT_OUTPUT &&
            (strcmp(other->path, output->path) == 0 || (exists && has_open(other, &file)))) {
            raw->outputs[output->port] = raw->outputs[other->port];
            output->state = CABLE_FINISHED;
            raw->outputs[output->port]->outputs |= PORT_BIT(output->port);
            return true;
        }
    }
    return false;
}

static bool plug_first(Ports *ports, Cable *cable, const Report *report)
{
    if (cable->direction == PORT_OUTPUT && cable_is_standard(cable) && isatty(STDOUT_FILENO)) {
        return report_error(report, NOWHERE,
                            "raw MIDI would garble the terminal: name an output, or pipe it");
    }
    if (cable->direction == PORT_OUTPUT && is_also_input(ports->state, cable)) {
        return report_error(report, NOWHERE,
                            "%s is both an input and an output: write to another file",
                            cable->path);
    }
    if (cable->direction == PORT_OUTPUT && share_cable(ports->state, cable)) {
        return true;
    }
    const int flags = creation_flags(cable);
    const int code = plug(cable, flags);
    // ENXIO is a named pipe with no reader, a device's file with nothing behind it, or a socket.
    struct stat file;
    const mode_t kind = code == ENXIO && stat(cable->path, &file) == 0 ? file.st_mode : 0;
    const bool absent =
        (code == ENOENT && flags != O_CREAT) || code == ENODEV || code == EBUSY || S_ISCHR(kind);
    if (absent) {
        watcher_say(ports, true, cable->direction, cable->port, "waits for %s: %s", cable->path,
                    strerror(code));
    } else if (code != 0 && !S_ISFIFO(kind)) {
        return report_error(report, NOWHERE, "cannot open %s as an %s: %s", cable->path,
                            direction_name(cable->direction), strerror(code));
    }
    if (code == 0 && cable->is_device) {
        watcher_say(ports, false, cable->direction, cable->port, "is connected to %s", cable->path);
    }
    cable->state = code == 0 ? CABLE_OPEN : absent ? CABLE_ABSENT : CABLE_UNHEARD;
    return true;
}

static bool add_cable(Raw *raw, PortDirection direction, size_t port, const char *path)
{
    Cable *cable = &raw->cables[raw->count++];
    *cable = (Cable){.direction = direction, .port = port, .path = path, .descriptor = -1};
    if (direction == PORT_OUTPUT) {
        raw->outputs[port] = cable;
        cable->outputs = PORT_BIT(port);
        return true;
    }
    raw->unfinished_inputs++;
    return midi_stream_init(&cable->stream, MIDI_SYSEX_LIMIT);
}

// A side's only port, if it is not bound, is the standard stream.
static bool add_cables(Ports *ports, PortDirection direction, size_t port, const Report *report)
{
    Raw *raw = ports->state;
    const char *name = ports->names[direction][port];
    const size_t before = raw->count;
    for (size_t i = 0; i < ports->binding_count; i++) {
        const Binding *binding = &ports->bindings[i];
        if (binding->direction == direction && binding->port == port &&
            !add_cable(raw, direction, port, binding->pattern)) {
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
    return raw->count > before || add_cable(raw, direction, port, "-") || ports_no_memory(report);
}

static bool open_ports(Ports *ports, const Report *report)
{
    Raw *raw = ports->state = calloc(1, sizeof *raw);
    bool opened = raw || ports_no_memory(report);
    for (PortDirection direction = PORT_INPUT; direction <= PORT_OUTPUT; direction++) {
        for (size_t port = 0; opened && port < ports->counts[direction]; port++) {
            opened = add_cables(ports, direction, port, report);
        }
    }
    for (size_t i = 0; opened && i < raw->count; i++) {
        opened = plug_first(ports, &raw->cables[i], report);
    }
    ports->input_ended = ports->counts[PORT_INPUT] == 0;
    return opened;
}

static void close_ports(Ports *ports)
{
    Raw *raw = ports->state;
    for (size_t i = 0; i < raw->count; i++) {
        if (raw->cables[i].descriptor >= 0) {
            close(raw->cables[i].descriptor);
        }
        midi_stream_free(&raw->cables[i].stream);
    }
    free(raw);
}

// True while it must be looked for.
static bool tend_cable(Ports *ports, Cable *cable)
{
    const CableState state = cable->state;
    if (state == CABLE_BROKEN) {
        close(cable->descriptor);
        cable->descriptor = -1;
        cable->state = CABLE_ABSENT;
        watcher_say(ports, true, cable->direction, cable->port, "has lost %s, and waits for it",
                    cable->path);
        return true;
    }
    if (state != CABLE_ABSENT && state != CABLE_UNHEARD) {
        return false;
    }
    if (plug(cable, 0) != 0) {
        return true;
    }
    cable->state = CABLE_OPEN;
    if (state == CABLE_ABSENT) {
        ports->returned_outputs |= cable->outputs;
        watcher_say(ports, false, cable->direction, cable->port, "is connected to %s", cable->path);
    }
    ports_wake(ports);
    return false;
}

static int tend(Ports *ports)
{
    Raw *raw = ports->state;
    bool looking = false;
    for (size_t i = 0; i < raw->count; i++) {
        looking |= tend_cable(ports, &raw->cables[i]);
    }
    return looking ? LOOK_MILLISECONDS : TEND_ON_CALL;
}

const Backend raw_backend = {
    .name = "raw",
    .list = list,
    .open = open_ports,
    .close = close_ports,
    .tend = tend,
    .write = raw_write,
    .watch = raw_watch,
    .read = raw_read,
};
