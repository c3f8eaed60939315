// What a client is made of: client.c sets it up, period.c cuts its periods into quanta, and deck.c
// plays those. swap.c prepares a reload, and takes.c records.
#ifndef TUILE_AUDIO_LIVE_JACK_H
#define TUILE_AUDIO_LIVE_JACK_H

#include "audio/file/writer.h"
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
    F(jack_free) F(jack_activate) F(jack_on_shutdown) \
    F(jack_set_process_callback) F(jack_set_latency_callback) F(jack_get_sample_rate) \
    F(jack_get_buffer_size) F(jack_recompute_total_latencies) F(jack_port_get_latency_range) \
    F(jack_port_set_latency_range) F(jack_port_register) F(jack_port_get_buffer) \
    F(jack_get_ports) F(jack_port_by_name) F(jack_port_name) F(jack_port_is_mine) F(jack_connect) \
    F(jack_set_xrun_callback) F(jack_port_flags) F(jack_midi_get_event_count) F(jack_midi_event_get)
// clang-format on

// Each controller, then the program and the bend.
enum { SETTINGS_A_CHANNEL = MIDI_KEYS + 2, IS_SET = 1 << 14, IS_NEW = 1 << 15 };

// A recording of sound.
typedef struct {
    atomic_bool is_on;
    Ring ring;
    // The rest is the main thread's.
    const char *path;
    SoundWriter *writer;
    Plane *quantum;
    int64_t written;
    int64_t lost;
} Take;

// The ports of one input, or of the output.
typedef struct {
    jack_port_t *ports[CHANNEL_LIMIT];
    void *buffers[CHANNEL_LIMIT]; // Of this period.
    int count;
    bool takes_notes;
    uint32_t notes_taken; // In this period.
    Plane *quantum;
    // The last data bytes, with IS_SET; and IS_NEW until the next program has been told.
    uint16_t settings[MIDI_CHANNELS][SETTINGS_A_CHANNEL];
    Take take;
} PortGroup;

// In their order. A deck belongs to the thread that moves it on from its state.
typedef enum {
    DECK_FREE,    // The main thread loads it.
    DECK_OFFERED, // The server's thread tells it what the player has set.
    DECK_BRIEFED, // The main thread runs it up to the present.
    DECK_READY,   // The server's thread takes it when its time comes,
    DECK_PLAYING,
    DECK_RINGING, // lets it ring out when the next has come,
    DECK_CUT,     // and fades it out if that is too long.
    DECK_RETIRED, // The main thread frees it.
} DeckState;

enum { DECK_COUNT = SOUND_PROGRAM_LIMIT };

#define NO_ORIGIN INT64_MIN

// A program, ready to be played. Times are in frames.
typedef struct {
    _Atomic DeckState state;
    const Program *program;
    AudioRenderer *audio;
    int64_t least;        // It plays so long, if only silence.
    int64_t origin;       // The client's time at its own time 0, or NO_ORIGIN if any will do.
    bool is_past_opening; // Its loops enter late, as the last program's have.
    int64_t now;
    int64_t turned; // Since its state changed, up to TURN_FRAMES.
    // Since the next took over: how long that is, and for how long it has been silent.
    int64_t rung;
    int64_t rested;
    int64_t longest_ring;
    int64_t longest_rest;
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
    Deck decks[DECK_COUNT];
    PortGroup *inputs;
    size_t input_count;
    PortGroup output;
    int64_t most; // It plays no more frames than these.
    CueTempo tempo;
    int64_t told_latency;
    Plane *run_up_quantum;
    int64_t run_up_until;
    bool lost_a_take;

    atomic_int phase;
    atomic_bool buffered; // A period is not whole quanta, so the output is one quantum later.
    atomic_bool panic_asked;
    atomic_int_least64_t latency;
    atomic_int_least64_t now;
    atomic_int_least64_t song_origin; // The frame at which the first program's time 0 is heard.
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
    Deck *playing;
    Plane *spare_quantum;
    CueState panic_state;
    bool panics;
    bool is_hushed;
};

// deck.c. A message comes `late` frames into the next quantum.
void deck_begin(SoundClient *client); // Ends the wait for a first note or sound.
void deck_hear(SoundClient *client, const MidiEvent *event, size_t late);
void deck_swap(SoundClient *client);
void deck_play_quantum(SoundClient *client);
Deck *deck_in_state(SoundClient *client, DeckState state); // NULL if there is none.
void deck_play_unheard(const SoundClient *client, Deck *deck, Plane *spare, size_t count);

// swap.c
bool deck_load(const SoundClient *client, Deck *deck, const Program *program,
               const FileOptions *options);
bool client_run_up(SoundClient *client); // True if it has more to do.

// takes.c
void take_add(PortGroup *group, int64_t frame); // [real-time]
void client_write_takes(SoundClient *client, bool ends);
void client_free_takes(SoundClient *client);

// period.c
int client_play_period(jack_nframes_t length, void *argument); // [real-time]
void client_tell_latency(jack_latency_callback_mode_t mode, void *argument);

#endif
