#include "audio/instrument/synth.h"
#include "audio/live/jack.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { PORT_NAME_SIZE = 128, MESSAGE_BYTES = 1 << 16 };

static bool join_server(SoundClient *client, const char *name)
{
    return library_load(&client->call, JACK_LIBRARY, SOUND_JACK_FUNCTIONS(LIBRARY_NAME),
                        "jackd2 or pipewire-jack", NOWHERE, client->report) &&
           (client->jack = jack_join(name, &client->server, client->report));
}

SoundClient *sound_client_open(const char *name, const Report *report)
{
    SoundClient *client = calloc(1, sizeof *client);
    if (!client) {
        report_no_memory(report);
        return NULL;
    }
    client->report = report;
    if (!join_server(client, name)) {
        sound_client_free(client);
        return NULL;
    }
    return client;
}

static void leave_server(SoundClient *client)
{
    if (client->jack) {
        jack_leave(client->jack, client->server);
    }
    client->jack = NULL;
}

void sound_client_free(SoundClient *client)
{
    if (client) {
        leave_server(client);
        for (int i = 0; i < DECK_COUNT; i++) {
            audio_renderer_free(client->decks[i].audio);
        }
        client_free_takes(client);
        ring_free(&client->messages);
        arena_free(&client->arena);
        free(client);
    }
}

int sound_client_rate(const SoundClient *client)
{
    return (int)client->call.jack_get_sample_rate(client->jack);
}

static bool make_group(SoundClient *client, PortGroup *group, const char *name, bool takes_notes)
{
    const bool is_output = group == &client->output;
    group->takes_notes = takes_notes;
    group->count = takes_notes ? 1 : client->program->sound.format.channels;
    if (!(group->quantum = ARENA_NEW(&client->arena, Plane, (size_t)group->count))) {
        return report_no_memory(client->report);
    }
    for (int c = 0; c < group->count; c++) {
        char own[PORT_NAME_SIZE];
        snprintf(own, sizeof own, takes_notes ? "%.100s" : "%.100s_%d", name, c + 1);
        group->ports[c] = client->call.jack_port_register(
            client->jack, own, takes_notes ? JACK_DEFAULT_MIDI_TYPE : JACK_DEFAULT_AUDIO_TYPE,
            is_output ? JackPortIsOutput : JackPortIsInput, 0);
        if (!group->ports[c]) {
            return report_error(client->report, NOWHERE,
                                "cannot make the JACK port \"%s\": give each input a short name of "
                                "its own, or use fewer --channels",
                                own);
        }
    }
    return true;
}

static void server_died(void *argument)
{
    jack_pulse_shut_down(&((SoundClient *)argument)->pulse);
}

static bool is_orphaned(const SoundClient *client)
{
    return jack_pulse_health(&client->pulse, client->server) == PULSE_DEAD;
}

static int count_xrun(void *argument)
{
    ((SoundClient *)argument)->xruns++;
    return 0;
}

bool sound_client_load(SoundClient *client, const Program *program, const FileOptions *options,
                       const SoundClientOptions *own)
{
    client->program = program;
    client->options = *own;
    client->playing = client->decks;
    client->inputs = ARENA_NEW(&client->arena, PortGroup, program->input_count);
    const size_t channels = (size_t)program->sound.format.channels;
    client->spare_quantum = ARENA_NEW(&client->arena, Plane, channels);
    client->run_up_quantum = ARENA_NEW(&client->arena, Plane, channels);
    client->playing->state = DECK_PLAYING;
    client->playing->turned = TURN_FRAMES;
    bool done = ((client->inputs && client->spare_quantum && client->run_up_quantum &&
                  ring_init(&client->messages, MESSAGE_BYTES)) ||
                 report_no_memory(client->report)) &&
                deck_load(client, client->playing, program, options) &&
                make_group(client, &client->output, DEFAULT_OUTPUT, false);
    for (size_t i = 0; done && i < program->input_count; i++) {
        const Source *input = &program->inputs[client->input_count++];
        done = make_group(client, &client->inputs[i], input->name, !input->sound);
    }
    if (!done) {
        return false;
    }
    soundfont_advise(program, client->report);
    client->most =
        options->length
            ? program_frames(program, ratio_double(program_duration(program, *options->length)))
            : TIME_FAR;
    client->tempo = (CueTempo){program_frames(program, ratio_double(program->beat)),
                               program->sound.format.rate};
    client->latency = client->song_origin = audio_renderer_latency(client->playing->audio);
    client->buffered = client->call.jack_get_buffer_size(client->jack) % QUANTUM != 0;
    client->told_latency = client->latency + (client->buffered ? QUANTUM : 0);
    client->call.jack_set_xrun_callback(client->jack, count_xrun, client);
    client->call.jack_on_shutdown(client->jack, server_died, client);
    return (client->call.jack_set_process_callback(client->jack, client_play_period, client) == 0 &&
            client->call.jack_set_latency_callback(client->jack, client_tell_latency, client) ==
                0 &&
            client->call.jack_activate(client->jack) == 0) ||
           report_error(client->report, NOWHERE,
                        "the JACK server will not run our client: see its log");
}

const char *sound_client_input(const SoundClient *client, size_t index, bool *takes_notes)
{
    *takes_notes = index < client->input_count && client->inputs[index].takes_notes;
    return index < client->input_count ? client->program->inputs[index].name : NULL;
}

int sound_client_channels(const SoundClient *client)
{
    return client->output.count;
}

void sound_client_panic(SoundClient *client)
{
    client->panic_asked = true;
}

bool sound_client_message(SoundClient *client, MidiEvent *event, const char **port)
{
    size_t size = 0;
    const MidiEvent *next = ring_peek(&client->messages, &size);
    if (next) {
        *event = *next;
        *port = client->program->inputs[event->port].name;
        ring_drop(&client->messages);
    }
    return next != NULL;
}

// The ports that one group is connected to.
typedef struct {
    const char *names[CHANNEL_LIMIT];
    int count;
} Peers;

// A whole name matches one port. Part of a name matches at most one port for each channel.
static void add_peers(const SoundClient *client, const char **all, const char *pattern,
                      int channels, Peers *peers)
{
    bool whole = false;
    for (const char **name = all; name && *name; name++) {
        whole |= strcmp(*name, pattern) == 0;
    }
    const int most = (int)fewer((size_t)peers->count + (size_t)channels, CHANNEL_LIMIT);
    for (const char **name = all; name && *name && peers->count < most; name++) {
        const jack_port_t *port = client->call.jack_port_by_name(client->jack, *name);
        if (port && !client->call.jack_port_is_mine(client->jack, port) &&
            (whole ? strcmp(*name, pattern) == 0 : strstr(*name, pattern) != NULL)) {
            peers->names[peers->count++] = *name;
        }
    }
}

// PipeWire has no client "system", as JACK calls the sound card. There the name stands for the
// default device, or with no session manager to choose one, for the first that is hardware.
static void add_system_peers(const SoundClient *client, const char **all, const char *pattern,
                             const PortGroup *group, Peers *peers)
{
    const char *role = group == &client->output ? "playback" : "capture";
    const int most = (int)fewer((size_t)peers->count + (size_t)group->count, CHANNEL_LIMIT);
    const char **next = all;
    bool has_default = false;
    for (int number = 1; number <= CHANNEL_LIMIT && peers->count < most; number++) {
        char alias[PORT_NAME_SIZE];
        snprintf(alias, sizeof alias, "system:%s_%d", role, number);
        const jack_port_t *port =
            group->takes_notes ? NULL : client->call.jack_port_by_name(client->jack, alias);
        has_default |= port != NULL;
        for (; !port && !has_default && next && *next; next++) {
            port = client->call.jack_port_by_name(client->jack, *next);
            port = port && client->call.jack_port_flags(port) & JackPortIsPhysical ? port : NULL;
        }
        if (port && strncmp(pattern, "system", strlen("system")) == 0 && strstr(alias, pattern)) {
            peers->names[peers->count++] = client->call.jack_port_name(port);
        }
    }
}

// The shorter side goes round again, so one microphone feeds both channels.
static bool connect_peers(const SoundClient *client, const PortGroup *group, const Peers *peers)
{
    const bool is_output = group == &client->output;
    for (int i = 0; peers->count > 0 && (i < peers->count || i < group->count); i++) {
        const char *own = client->call.jack_port_name(group->ports[i % group->count]);
        const char *peer = peers->names[i % peers->count];
        const int error =
            client->call.jack_connect(client->jack, is_output ? own : peer, is_output ? peer : own);
        if (error && error != EEXIST) {
            return report_error(client->report, NOWHERE, "JACK will not connect %s to %s", own,
                                peer);
        }
    }
    return true;
}

bool sound_client_connect(SoundClient *client, size_t port, const char *const *patterns,
                          size_t count)
{
    const bool input = port != SOUND_OUTPUT;
    const PortGroup *group = input ? &client->inputs[port] : &client->output;
    const char **all = client->call.jack_get_ports(
        client->jack, NULL, group->takes_notes ? JACK_DEFAULT_MIDI_TYPE : JACK_DEFAULT_AUDIO_TYPE,
        input ? JackPortIsOutput : JackPortIsInput);
    Peers peers = {0};
    bool done = true;
    for (size_t i = 0; done && i < count; i++) {
        const int before = peers.count;
        add_peers(client, all, patterns[i], group->count, &peers);
        if (peers.count == before) {
            add_system_peers(client, all, patterns[i], group, &peers);
        }
        done = peers.count > before ||
               report_error(client->report, NOWHERE,
                            "no JACK port that %s %s is named \"%s\": jack_lsp lists them",
                            input ? "gives" : "takes", group->takes_notes ? "MIDI" : "sound",
                            patterns[i]);
    }
    done = done && connect_peers(client, group, &peers);
    if (all) {
        client->call.jack_free((void *)all);
    }
    return done;
}

void sound_client_start(SoundClient *client, bool waits)
{
    client->call.jack_recompute_total_latencies(client->jack);
    client->phase = waits ? CLIENT_WAITING : CLIENT_PLAYING;
}

double sound_client_seconds(const SoundClient *client)
{
    return (double)client->now / client->program->sound.format.rate;
}

bool sound_client_tend(SoundClient *client, SoundStatus *status)
{
    const Program *program = client->program;
    const double rate = program->sound.format.rate;
    const int64_t latency = client->latency + (client->buffered ? QUANTUM : 0);
    if (!is_orphaned(client) && latency != client->told_latency) {
        client->told_latency = latency;
        client->call.jack_recompute_total_latencies(client->jack);
    }
    client_write_takes(client, false);
    *status = (SoundStatus){.waits = client->phase == CLIENT_WAITING,
                            .is_busy = client_run_up(client),

                            .bpm = ratio_double(program_bpm(program)),
                            .bar = ratio_double(program->bar) / ratio_double(program->beat),
                            .latency = (double)latency / rate,
                            .input_peak = atomic_exchange(&client->peaks[0], 0),
                            .output_peak = atomic_exchange(&client->peaks[1], 0),
                            .clipped = client->clipped,
                            .xruns = client->xruns,
                            .panics = client->panic_count};
    return !is_orphaned(client) && client->phase != CLIENT_ENDED;
}

bool sound_client_stop(SoundClient *client)
{
    leave_server(client);
    audio_renderer_report(client->playing->audio);
    client_write_takes(client, true);
    if (client->untold > 0) {
        report_say(client->report, SEVERITY_WARNING, NOWHERE,
                   "%" PRIu64
                   " messages came too fast to be shown or recorded, though they were played",
                   (uint64_t)client->untold);
    }
    if (client->clipped > 0) {
        report_say(client->report, SEVERITY_WARNING, NOWHERE,
                   "%" PRIu64 " samples were over full scale, and a sound card clips those: lower "
                   "the gain",
                   (uint64_t)client->clipped);
    }
    return is_orphaned(client)
               ? report_error(client->report, NOWHERE,
                              "the JACK server has stopped: start it, then this command, again")
               : !client->lost_a_take;
}
