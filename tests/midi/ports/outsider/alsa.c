// The outsider on the ALSA sequencer. Its port numbers are those of its plugs.
#include "tests/midi/ports/outsider/outsider.h"

#include <alsa/asoundlib.h>

enum { BUFFER_SIZE = 1 << 16, CELLS = 2000 };

typedef struct {
    snd_seq_t *sequencer;
    snd_midi_event_t *coder;
} Client;

static bool play(void *self, const ScriptLine *line)
{
    const Client *client = self;
    const uint8_t first = line->bytes[0];
    snd_seq_event_t event = {0};
    if (first < 0x80 || first == 0xF0 || first == 0xF7) {
        event = (snd_seq_event_t){.type = SND_SEQ_EVENT_SYSEX,
                                  .flags = SND_SEQ_EVENT_LENGTH_VARIABLE,
                                  .data.ext = {(unsigned)line->size, (void *)line->bytes}};
    } else {
        snd_midi_event_encode(client->coder, line->bytes, (long)line->size, &event);
    }
    snd_seq_ev_set_source(&event, (unsigned char)line->plug);
    snd_seq_ev_set_subs(&event);
    snd_seq_ev_set_direct(&event);
    const int code = snd_seq_event_output_direct(client->sequencer, &event);
    if (code < 0) {
        give_up("a message was refused: %s", snd_strerror(code));
    }
    return true;
}

static void listen(void *self, Outsider *outsider, int64_t origin)
{
    const Client *client = self;
    snd_seq_event_t *event = NULL;
    int code = 0;
    while ((code = snd_seq_event_input(client->sequencer, &event)) >= 0) {
        const int64_t time = monotonic_now() - origin;
        uint8_t bytes[BUFFER_SIZE];
        const long size = snd_midi_event_decode(client->coder, bytes, sizeof bytes, event);
        if (size > 0) {
            note_heard(outsider, time, event->dest.port, bytes, (size_t)size);
        }
    }
    if (code != -EAGAIN) {
        give_up("input was lost: %s", snd_strerror(code));
    }
}

static bool connect_plug(snd_seq_t *sequencer, const Plug *plug, int port)
{
    snd_seq_addr_t peer;
    return snd_seq_parse_address(sequencer, &peer, plug->peer) == 0 &&
           (plug->plays ? snd_seq_connect_to : snd_seq_connect_from)(sequencer, port, peer.client,
                                                                     peer.port) == 0;
}

void run_alsa(Outsider *outsider)
{
    Client client;
    if (snd_seq_open(&client.sequencer, "default", SND_SEQ_OPEN_DUPLEX, SND_SEQ_NONBLOCK) < 0 ||
        snd_midi_event_new(BUFFER_SIZE, &client.coder) < 0) {
        give_up("no ALSA sequencer");
    }
    snd_midi_event_no_status(client.coder, 1);
    snd_seq_set_client_name(client.sequencer, outsider->name);
    snd_seq_set_client_pool_input(client.sequencer, CELLS);
    for (size_t i = 0; i < outsider->plug_count; i++) {
        const Plug *plug = &outsider->plugs[i];
        const int port = snd_seq_create_simple_port(
            client.sequencer, plug->name,
            plug->plays ? SND_SEQ_PORT_CAP_READ | SND_SEQ_PORT_CAP_SUBS_READ
                        : SND_SEQ_PORT_CAP_WRITE | SND_SEQ_PORT_CAP_SUBS_WRITE,
            SND_SEQ_PORT_TYPE_MIDI_GENERIC | SND_SEQ_PORT_TYPE_APPLICATION);
        for (int tries = 0; plug->peer && !connect_plug(client.sequencer, plug, port);) {
            wait_for_peer(plug, &tries);
        }
    }
    struct pollfd watched;
    snd_seq_poll_descriptors(client.sequencer, &watched, 1, POLLIN);
    run_polled(outsider, &(Polled){&client, {watched.fd}, 1, play, listen, NULL});
    snd_midi_event_free(client.coder);
    snd_seq_close(client.sequencer);
}
