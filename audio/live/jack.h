// What a client is made of: client.c sets it up, and period.c plays it.
#ifndef TUILE_AUDIO_LIVE_JACK_H
#define TUILE_AUDIO_LIVE_JACK_H

#include "audio/live/client.h"
#include "audio/render/renderer.h"
#include "base/system/library.h"
#include "midi/ports/jack/server.h"

#include <jack/jack.h>
#include <jack/midiport.h>
#include <stdatomic.h>

// clang-format off
#define SOUND_JACK_FUNCTIONS(F) \
    F(jack_free) F(jack_client_close) F(jack_activate) F(jack_on_shutdown) \
    F(jack_set_process_callback) F(jack_set_latency_callback) F(jack_get_sample_rate) \
    F(jack_get_buffer_size) F(jack_recompute_total_latencies) F(jack_port_get_latency_range) \
    F(jack_port_set_latency_range) F(jack_port_register) F(jack_port_get_buffer) \
    F(jack_get_ports) F(jack_port_by_name) F(jack_port_name) F(jack_port_is_mine) F(jack_connect) \
    F(jack_port_flags) F(jack_midi_get_event_count) F(jack_midi_event_get)
// clang-format on

// The ports of one input, or of the output.
typedef struct {
    jack_port_t *ports[CHANNEL_LIMIT];
    void *buffers[CHANNEL_LIMIT]; // Of this period.
    int count;
    bool takes_notes;
    uint32_t notes_taken; // In this period.
    Plane *quantum;
} PortGroup;

typedef enum { CLIENT_IDLE, CLIENT_WAITING, CLIENT_PLAYING, CLIENT_ENDED } ClientPhase;

struct SoundClient {
    struct {
        SOUND_JACK_FUNCTIONS(LIBRARY_POINTER)
    } call;
    jack_client_t *jack;
    const Report *report;
    const Program *program;
    Arena arena;
    AudioRenderer *audio;
    PortGroup *inputs;
    size_t input_count;
    PortGroup output;
    int64_t least; // It plays so many frames, if only silence...
    int64_t most;  // ...and no more than these.
    bool told_buffered;

    atomic_int phase;
    atomic_bool buffered; // A period is not whole quanta, so the output is one quantum later.
    JackServer server;
    JackPulse pulse;

    // The server's thread has these until the client is closed.
    size_t filled; // Frames of the next quantum.
    int64_t now;
    uint64_t clipped;
};

// period.c
int client_play_period(jack_nframes_t length, void *argument); // [real-time]
void client_tell_latency(jack_latency_callback_mode_t mode, void *argument);

#endif
