// What a client is made of: client.c sets it up, period.c cuts its periods into quanta, and deck.c
// plays those.
#ifndef TUILE_AUDIO_LIVE_JACK_H
#define TUILE_AUDIO_LIVE_JACK_H

#include "audio/live/client.h"
#include "audio/render/renderer.h"
#include "base/system/library.h"
#include "core/tile/cue_state.h"
#include "midi/ports/jack/server.h"
#include "midi/ports/ring.h"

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
    F(jack_set_xrun_callback) F(jack_port_flags) F(jack_midi_get_event_count) F(jack_midi_event_get)
// clang-format on

// Each controller, then the program and the bend.
enum { SETTINGS_A_CHANNEL = MIDI_KEYS + 2, IS_SET = 1 << 14 };

// The ports of one input, or of the output.
typedef struct {
    jack_port_t *ports[CHANNEL_LIMIT];
    void *buffers[CHANNEL_LIMIT]; // Of this period.
    int count;
    bool takes_notes;
    uint32_t notes_taken; // In this period.
    Plane *quantum;
    uint16_t settings[MIDI_CHANNELS][SETTINGS_A_CHANNEL]; // The last data bytes, with IS_SET.
} PortGroup;

// A program, ready to be played.
typedef struct {
    const Program *program;
    AudioRenderer *audio;
    int64_t least; // It plays so many frames, if only silence.
    int64_t now;
} Deck;

typedef enum { CLIENT_IDLE, CLIENT_WAITING, CLIENT_PLAYING, CLIENT_ENDED } ClientPhase;

struct SoundClient {
    struct {
        SOUND_JACK_FUNCTIONS(LIBRARY_POINTER)
    } call;
    jack_client_t *jack;
    const Report *report;
    SoundClientOptions options;
    const Program *program; // The latest.
    Arena arena;
    Deck decks[2];
    PortGroup *inputs;
    size_t input_count;
    PortGroup output;
    int64_t most; // It plays no more frames than these.
    CueTempo tempo;
    int64_t told_latency;

    atomic_int phase;
    atomic_bool buffered;    // A period is not whole quanta, so the output is one quantum later.
    _Atomic(Deck *) next;    // For the server's thread to take,
    _Atomic(Deck *) retired; // and the one that it gives back.
    atomic_bool panic_asked;
    atomic_int_least64_t latency;
    atomic_int_least64_t program_frames;
    atomic_uint_least64_t clipped;
    atomic_uint_least64_t xruns;
    atomic_uint_least64_t untold;
    atomic_uint_least64_t panic_count;
    _Atomic float peaks[2]; // Of the inputs and the output, since they were last read.
    Ring messages;
    JackServer server;
    JackPulse pulse;

    // The server's thread has these until the client is closed.
    size_t filled; // Frames of the next quantum.
    int64_t now;
    Deck *playing;
    Deck *fading;
    int fade_left; // In quanta.
    Plane *old_quantum;
    CueState panic_state;
    bool panics;
    bool is_hushed;
};

// deck.c. A message comes `late` frames into the next quantum.
void deck_begin(SoundClient *client); // Ends the wait for a first note or sound.
void deck_hear(SoundClient *client, const MidiEvent *event, size_t late);
void deck_swap(SoundClient *client);
void deck_play_quantum(SoundClient *client);

// period.c
int client_play_period(jack_nframes_t length, void *argument); // [real-time]
void client_tell_latency(jack_latency_callback_mode_t mode, void *argument);

#endif
