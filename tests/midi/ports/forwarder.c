// forwarder alsa|jack: the least that a client can do to pass MIDI from its port `in` to its port
// `out`. It is what Tuile's latency is measured against, and runs until it is killed.
#define _GNU_SOURCE // For jack_open.h.
#include "tests/midi/ports/jack_open.h"

#include <alsa/asoundlib.h>
#include <jack/jack.h>
#include <jack/midiport.h>
#include <sched.h>
#include <signal.h>

enum { PRIORITY = 40 }; // As Tuile's.

static int forward_alsa(void)
{
    snd_seq_t *sequencer = NULL;
    if (snd_seq_open(&sequencer, "default", SND_SEQ_OPEN_DUPLEX, 0) < 0) {
        return 1;
    }
    sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){.sched_priority = PRIORITY});
    snd_seq_set_client_name(sequencer, "forwarder");
    snd_seq_create_simple_port(sequencer, "in",
                               SND_SEQ_PORT_CAP_WRITE | SND_SEQ_PORT_CAP_SUBS_WRITE,
                               SND_SEQ_PORT_TYPE_MIDI_GENERIC);
    const int out = snd_seq_create_simple_port(sequencer, "out",
                                               SND_SEQ_PORT_CAP_READ | SND_SEQ_PORT_CAP_SUBS_READ,
                                               SND_SEQ_PORT_TYPE_MIDI_GENERIC);
    for (snd_seq_event_t *event = NULL; snd_seq_event_input(sequencer, &event) >= 0;) {
        snd_seq_ev_set_source(event, (unsigned char)out);
        snd_seq_ev_set_subs(event);
        snd_seq_ev_set_direct(event);
        snd_seq_event_output_direct(sequencer, event);
    }
    return 1;
}

static int copy_period(jack_nframes_t frames, void *argument)
{
    jack_port_t **ports = argument;
    void *in = jack_port_get_buffer(ports[0], frames);
    void *out = jack_port_get_buffer(ports[1], frames);
    jack_midi_clear_buffer(out);
    jack_midi_event_t event;
    for (uint32_t i = 0; jack_midi_event_get(&event, in, i) == 0; i++) {
        jack_midi_event_write(out, event.time, event.buffer, event.size);
    }
    return 0;
}

static int forward_jack(void)
{
    sigset_t ends;
    sigemptyset(&ends);
    sigaddset(&ends, SIGTERM);
    sigprocmask(SIG_BLOCK, &ends, NULL);
    jack_client_t *client = open_in_turn("forwarder");
    if (!client) {
        return 1;
    }
    jack_port_t *ports[] = {
        jack_port_register(client, "in", JACK_DEFAULT_MIDI_TYPE, JackPortIsInput, 0),
        jack_port_register(client, "out", JACK_DEFAULT_MIDI_TYPE, JackPortIsOutput, 0),
    };
    jack_set_process_callback(client, copy_period, ports);
    jack_activate(client);
    int number = 0;
    sigwait(&ends, &number);
    close_in_time(client); // A server in step with its clients would wait for a dead one.
    return 0;
}

int main(int argc, char **argv)
{
    if (argc != 2 || (strcmp(argv[1], "alsa") != 0 && strcmp(argv[1], "jack") != 0)) {
        fputs("usage: forwarder alsa|jack\n", stderr);
        return 2;
    }
    return argv[1][0] == 'a' ? forward_alsa() : forward_jack();
}
