// jack_client CLIENT IN OUT FRAMES: in freewheel, plays the raw stereo floats of IN into the
// client's inputs, and records so many frames of its outputs to OUT. With - for IN it strikes a4 at
// frame 0 instead, and releases it at frame 24000.
//
// The player and the recorder are two clients, so the server runs all three in order in each
// period.
#define _GNU_SOURCE // For jack_open.h.
#include "tests/midi/ports/jack_open.h"

#include <jack/jack.h>
#include <jack/midiport.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CHANNELS = 2, RELEASE_FRAME = 24000, IDLE_PERIODS = 8 };

typedef struct {
    jack_client_t *client;
    jack_port_t *ports[CHANNELS];
    float *frames;
    size_t count;
    atomic_size_t at;
} Side;

static Side player, recorder;
static bool plays_notes;
static atomic_int periods_rolling = -1;

static void need(bool done, const char *what)
{
    if (!done) {
        fprintf(stderr, "jack_client: cannot %s\n", what);
        exit(1);
    }
}

static void send_notes(jack_nframes_t length, bool rolls)
{
    void *buffer = jack_port_get_buffer(player.ports[0], length);
    jack_midi_clear_buffer(buffer);
    for (jack_nframes_t i = 0; rolls && i < length; i++) {
        const size_t frame = player.at + i;
        if (frame == 0 || frame == RELEASE_FRAME) {
            jack_midi_event_write(buffer, i, (const uint8_t[]){0x90, 69, frame ? 0 : 100}, 3);
        }
    }
}

static int play(jack_nframes_t length, void *unused)
{
    (void)unused;
    // New connections take effect a period or two later.
    const bool rolls = periods_rolling >= 0 && periods_rolling++ >= IDLE_PERIODS;
    if (plays_notes) {
        send_notes(length, rolls);
    }
    for (size_t c = 0; !plays_notes && c < CHANNELS; c++) {
        float *out = jack_port_get_buffer(player.ports[c], length);
        for (size_t i = 0, frame = player.at; i < length; i++, frame++) {
            out[i] = rolls && frame < player.count ? player.frames[frame * CHANNELS + c] : 0;
        }
    }
    player.at += rolls ? length : 0;
    return 0;
}

static int record(jack_nframes_t length, void *unused)
{
    (void)unused;
    if (player.at == 0) {
        return 0;
    }
    for (size_t c = 0; c < CHANNELS; c++) {
        const float *in = jack_port_get_buffer(recorder.ports[c], length);
        for (size_t i = 0, frame = recorder.at; i < length && frame < recorder.count;
             i++, frame++) {
            recorder.frames[frame * CHANNELS + c] = in[i];
        }
    }
    recorder.at += length;
    return 0;
}

static void join(Side *side, const char *peer)
{
    const bool plays = side == &player;
    const bool notes = plays && plays_notes;
    side->client = open_in_turn(plays ? "player" : "recorder");
    need(side->client, "reach the server");
    for (int c = 0; c < CHANNELS; c++) {
        side->ports[c] =
            jack_port_register(side->client, c ? "right" : "left",
                               notes ? JACK_DEFAULT_MIDI_TYPE : JACK_DEFAULT_AUDIO_TYPE,
                               plays ? JackPortIsOutput : JackPortIsInput, 0);
    }
    jack_set_process_callback(side->client, plays ? play : record, NULL);
    need(jack_activate(side->client) == 0, "start");
    for (int c = 0; c < (notes ? 1 : CHANNELS); c++) {
        char other[256];
        const char *own = jack_port_name(side->ports[c]);
        snprintf(other, sizeof other, notes ? "%s:%s" : "%s:%s_%d", peer, plays ? "in" : "out",
                 c + 1);
        need(jack_connect(side->client, plays ? own : other, plays ? other : own) == 0, "connect");
    }
}

int main(int argc, char **argv)
{
    need(argc == 5, "read the arguments");
    const size_t frame_size = CHANNELS * sizeof(float);
    plays_notes = strcmp(argv[2], "-") == 0;
    recorder.count = strtoul(argv[4], NULL, 10);
    player.frames = calloc(recorder.count, frame_size);
    recorder.frames = calloc(recorder.count, frame_size);
    FILE *in = fopen(plays_notes ? "/dev/null" : argv[2], "rb");
    FILE *out = fopen(argv[3], "wb");
    need(player.frames && recorder.frames && in && out, "open the files");
    player.count = fread(player.frames, frame_size, recorder.count, in);
    fclose(in);

    join(&player, argv[1]);
    join(&recorder, argv[1]);
    need(jack_set_freewheel(player.client, 1) == 0, "freewheel");
    periods_rolling = 0;
    while (recorder.at < recorder.count) {
        poll(NULL, 0, 5);
    }
    jack_set_freewheel(player.client, 0);
    close_in_time(recorder.client);
    close_in_time(player.client);
    need(fwrite(recorder.frames, frame_size, recorder.count, out) == recorder.count, "write");
    return fclose(out) != 0;
}
