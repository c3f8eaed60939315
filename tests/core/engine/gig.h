// A player on a simulated clock. Every real-time call is checked to allocate nothing, and every gig
// to end with nothing down.
#ifndef TUILE_TESTS_CORE_ENGINE_GIG_H
#define TUILE_TESTS_CORE_ENGINE_GIG_H

#include "api/engine.h"
#include "core/engine/player.h"
#include "tests/support/test.h"

#define MS INT64_C(1000000)
#define SECONDS NANOSECONDS
#define GIG_EPOCH (1000 * SECONDS) // The clock at a gig's time 0. Only the player sees it.

enum { GIG_OUTPUTS = 2, GIG_LOG_LIMIT = 1 << 19 };

typedef struct {
    Player *player;
    PlayerOptions options;
    const char *text; // Of the latest program.
    int64_t now;
    int64_t deadline;
    size_t wake_ups;
    MidiEvent *sent;
    size_t count;
    size_t read; // How many of them have been expected.
    size_t heard;
    size_t acts;                                          // Not yet collected.
    bool down[GIG_OUTPUTS][MIDI_CHANNELS][MIDI_KEYS + 1]; // The last is the sustain pedal.
} Gig;

// An act that owns its program, which has the inputs `in` and `pads`. `bpm` may be zeroed.
Act *gig_act(const char *text, Ratio bpm);

// Frees a chain of them, and returns its length.
size_t gig_drop(Act *acts);

// Of `options`, the ports and the host are filled in.
void gig_begin(Gig *gig, const char *text, PlayerOptions options);
void gig_end(Gig *gig);

// Meets every deadline up to `time`, or until the player has finished.
void gig_wait(Gig *gig, int64_t time);

// Messages in hex, such as "903C40 F8", arrive at `time`. After "1:" they come from `pads`.
void gig_play(Gig *gig, int64_t time, const char *messages);
void gig_event(Gig *gig, MidiEvent event);

void gig_reload(Gig *gig, int64_t time, const char *text);
void gig_follow(Gig *gig, Transport transport);

// Waits, makes one of the player's calls for a port, and advances.
void gig_call(Gig *gig, int64_t time, void (*call)(Player *, size_t, int64_t), size_t port);

// All that was sent since the last call, such as "0 903C40, 125 803C40 1:FC", in milliseconds.
// Clock pulses are left out.
#define assert_sent(gig, expected) assert_string_equal(gig_sent(gig, (char[4096]){0}), expected)
const char *gig_sent(Gig *gig, char text[4096]);

#endif
