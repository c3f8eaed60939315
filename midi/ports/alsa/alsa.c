// Opens and closes our client of the sequencer.
#include "midi/ports/alsa/alsa.h"

enum {
    INPUT_CELLS = 2000, // The most that the kernel gives.
    INBOX_SIZE = 1 << 21,
    CODER_SIZE = 16,
};

static void say_nothing(const char *file, int line, const char *function, int code,
                        const char *format, va_list arguments)
{
    (void)file, (void)line, (void)function, (void)code, (void)format, (void)arguments;
}

static bool open_sequencer(Alsa *alsa, const Report *report)
{
    const AlsaLibrary *call = &alsa->call;
    if (!library_load(&alsa->call, ALSA_LIBRARY, ALSA_FUNCTIONS(LIBRARY_NAME), "libasound2",
                      NOWHERE, report)) {
        return false;
    }
    const snd_local_error_handler_t before = call->snd_lib_error_set_local(say_nothing);
    const int code =
        call->snd_seq_open(&alsa->sequencer, "default", SND_SEQ_OPEN_DUPLEX, SND_SEQ_NONBLOCK);
    call->snd_lib_error_set_local(before);
    if (code < 0) {
        alsa->sequencer = NULL;
        return report_error(report, NOWHERE,
                            "cannot open the ALSA sequencer, /dev/snd/seq (%s): %s",
                            call->snd_strerror(code),
                            code == -EACCES || code == -EPERM
                                ? "join the group audio (sudo adduser $USER audio) and log in again"
                                : "load it with sudo modprobe snd-seq, pass /dev/snd into the "
                                  "container, or use --backend jack or raw");
    }
    struct pollfd watched = {.fd = -1};
    call->snd_seq_poll_descriptors(alsa->sequencer, &watched, 1, POLLIN);
    alsa->descriptor = watched.fd;
    alsa->client = call->snd_seq_client_id(alsa->sequencer);
    return true;
}

static bool list(PortList *outside, const Report *report)
{
    Alsa alsa = {0};
    if (!open_sequencer(&alsa, report)) {
        return false;
    }
    const bool listed = alsa_list_ports(&alsa, outside) || ports_no_memory(report);
    alsa.call.snd_seq_close(alsa.sequencer);
    return listed;
}

static bool make_port(Alsa *alsa, const char *name, unsigned abilities, const Report *report)
{
    const unsigned type =
        SND_SEQ_PORT_TYPE_MIDI_GENERIC | SND_SEQ_PORT_TYPE_SOFTWARE | SND_SEQ_PORT_TYPE_APPLICATION;
    const bool hidden = abilities & SND_SEQ_PORT_CAP_NO_EXPORT;
    const int code =
        alsa->call.snd_seq_create_simple_port(alsa->sequencer, name, abilities, hidden ? 0 : type);
    return code >= 0 || report_error(report, NOWHERE, "cannot make the ALSA port \"%.64s\": %s",
                                     name, alsa->call.snd_strerror(code));
}

static bool make_ports(Ports *ports, Alsa *alsa, const Report *report)
{
    static const unsigned abilities[] = {
        [PORT_INPUT] = SND_SEQ_PORT_CAP_WRITE | SND_SEQ_PORT_CAP_SUBS_WRITE,
        [PORT_OUTPUT] = SND_SEQ_PORT_CAP_READ | SND_SEQ_PORT_CAP_SUBS_READ,
    };
    for (PortDirection direction = PORT_INPUT; direction <= PORT_OUTPUT; direction++) {
        for (size_t port = 0; port < ports->counts[direction]; port++) {
            if (!make_port(alsa, ports->names[direction][port], abilities[direction], report)) {
                return false;
            }
        }
    }
    return make_port(alsa, "news", SND_SEQ_PORT_CAP_WRITE | SND_SEQ_PORT_CAP_NO_EXPORT, report);
}

static bool allocate(Ports *ports, Alsa *alsa)
{
    const AlsaLibrary *call = &alsa->call;
    alsa->sysex_count = ports->counts[PORT_INPUT] + ALSA_SPARE_SYSEXES;
    for (size_t i = 0; i < alsa->sysex_count; i++) {
        if (!midi_stream_init(&alsa->sysexes[i].stream, MIDI_SYSEX_LIMIT)) {
            return false;
        }
    }
    return ring_init(&alsa->inbox, INBOX_SIZE) &&
           call->snd_midi_event_new(CODER_SIZE, &alsa->coder) == 0 &&
           call->snd_seq_set_input_buffer_size(alsa->sequencer, ALSA_READ_SIZE) == 0 &&
           call->snd_seq_set_client_pool_input(alsa->sequencer, INPUT_CELLS) == 0;
}

static bool open_ports(Ports *ports, const Report *report)
{
    Alsa *alsa = ports->state = calloc(1, sizeof *alsa);
    if (!alsa) {
        return ports_no_memory(report);
    }
    if (!open_sequencer(alsa, report)) {
        return false;
    }
    if (!allocate(ports, alsa)) {
        return ports_no_memory(report);
    }
    if (!gauges_open(&alsa->gauges, ports, alsa->descriptor)) {
        return report_error(report, NOWHERE, "cannot start a thread: see the limits in ulimit -a");
    }
    alsa->call.snd_midi_event_no_status(alsa->coder, 1);
    alsa->call.snd_seq_set_client_name(alsa->sequencer, ports->name);
    if (!make_ports(ports, alsa, report) || !wiring_begin(ports->wiring, report)) {
        return false;
    }
    // Only now, so that the first connections do not count as devices that have returned.
    const int code =
        alsa->call.snd_seq_connect_from(alsa->sequencer, alsa_announce_port(ports),
                                        SND_SEQ_CLIENT_SYSTEM, SND_SEQ_PORT_SYSTEM_ANNOUNCE);
    return code >= 0 || report_error(report, NOWHERE, "cannot follow ALSA's devices: %s",
                                     alsa->call.snd_strerror(code));
}

static void close_ports(Ports *ports)
{
    Alsa *alsa = ports->state;
    gauges_close(&alsa->gauges);
    if (alsa->sequencer) {
        alsa->call.snd_seq_close(alsa->sequencer);
    }
    if (alsa->coder) {
        alsa->call.snd_midi_event_free(alsa->coder);
    }
    for (size_t i = 0; i < alsa->sysex_count; i++) {
        midi_stream_free(&alsa->sysexes[i].stream);
    }
    ring_free(&alsa->inbox);
    free(alsa);
}

const Backend alsa_backend = {
    .name = "alsa",
    .takes_pieces = true,
    .graph = &alsa_graph,
    .list = list,
    .open = open_ports,
    .close = close_ports,
    .refresh = wiring_refresh,
    .write = alsa_write,
    .watch = alsa_watch,
    .read = alsa_read,
};
