// The outsider on JACK. What it plays through another client comes back one period later.
#define _GNU_SOURCE // For jack_open.h.
#include "tests/midi/ports/jack_open.h"
#include "tests/midi/ports/outsider/outsider.h"

#include <jack/jack.h>
#include <jack/midiport.h>
#include <time.h>

enum { PERIOD_ROOM = 32000, EVENT_ROOM = 24 }; // PipeWire takes less than it says.
enum { SETTLING_PERIODS = 8 }; // For the new connections to take effect, and be noticed.

typedef struct {
    Outsider *outsider;
    jack_client_t *client;
    jack_port_t *ports[MOST_PLUGS];
    int64_t rate;
    int64_t frame;
    int periods;
    atomic_bool started, over;
} Client;

static int64_t time_of(const Client *client, int64_t offset)
{
    return (client->frame + offset) * 1000000000 / client->rate;
}

static void listen(Client *client, size_t plug, void *buffer)
{
    jack_midi_event_t event;
    for (uint32_t i = 0; jack_midi_event_get(&event, buffer, i) == 0; i++) {
        note_heard(client->outsider, time_of(client, event.time), plug, event.buffer, event.size);
    }
}

static void play(Client *client, void *const *buffers, jack_nframes_t frames)
{
    size_t used = 0;
    for (const ScriptLine *line;
         (line = due_line(client->outsider, time_of(client, frames - 1)));) {
        const int64_t due = line->time * client->rate / 1000000000 - client->frame;
        const jack_nframes_t offset = due > 0 ? (jack_nframes_t)due : 0;
        used += EVENT_ROOM + line->size;
        if (used > PERIOD_ROOM ||
            jack_midi_event_write(buffers[line->plug], offset, line->bytes, line->size) != 0) {
            return;
        }
        note_played(client->outsider, time_of(client, offset));
    }
}

static int process(jack_nframes_t frames, void *argument)
{
    Client *client = argument;
    const bool running = client->started && !client->over;
    const bool settled = running && client->periods++ >= SETTLING_PERIODS;
    void *buffers[MOST_PLUGS];
    for (size_t i = 0; i < client->outsider->plug_count; i++) {
        buffers[i] = jack_port_get_buffer(client->ports[i], frames);
        if (client->outsider->plugs[i].plays) {
            jack_midi_clear_buffer(buffers[i]);
        } else if (!client->over) {
            listen(client, i, buffers[i]);
        }
    }
    if (settled) {
        client->over = is_over(client->outsider, time_of(client, 0));
        play(client, buffers, frames);
        client->frame += frames;
    }
    return 0;
}

static void server_died(void *argument)
{
    Client *client = argument;
    client->over = true;
}

static void say_nothing(const char *text)
{
    (void)text;
}

static bool connect_plug(const Client *client, size_t index)
{
    const Plug *plug = &client->outsider->plugs[index];
    const char *ours = jack_port_name(client->ports[index]);
    return jack_connect(client->client, plug->plays ? ours : plug->peer,
                        plug->plays ? plug->peer : ours) == 0;
}

void run_jack(Outsider *outsider)
{
    jack_set_error_function(say_nothing);
    Client client = {.outsider = outsider, .client = open_in_turn(outsider->name)};
    if (!client.client) {
        give_up("no JACK server");
    }
    client.rate = jack_get_sample_rate(client.client);
    for (size_t i = 0; i < outsider->plug_count; i++) {
        const Plug *plug = &outsider->plugs[i];
        client.ports[i] = jack_port_register(client.client, plug->name, JACK_DEFAULT_MIDI_TYPE,
                                             plug->plays ? JackPortIsOutput : JackPortIsInput, 0);
    }
    jack_set_process_callback(client.client, process, &client);
    jack_on_shutdown(client.client, server_died, &client);
    jack_activate(client.client);
    for (size_t i = 0; i < outsider->plug_count; i++) {
        for (int tries = 0; outsider->plugs[i].peer && !connect_plug(&client, i);) {
            wait_for_peer(&outsider->plugs[i], &tries);
        }
    }
    await_start(outsider);
    client.started = true;
    while (!client.over) {
        nanosleep(&(struct timespec){.tv_nsec = 10000000}, NULL);
        keep_tally(outsider);
    }
    keep_tally(outsider);
    close_in_time(client.client);
}
