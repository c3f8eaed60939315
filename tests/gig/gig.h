// A random gig, through tuile.h on a simulated clock: stage.c is the host, judge.c knows what may
// sound, and test_gig.c is the player.
//
// Each part of the program has a channel of its own, so every note that comes out is known by its
// channel, pitch and velocity. A second output has several parts on one channel.
#ifndef TUILE_TESTS_GIG_GIG_H
#define TUILE_TESTS_GIG_GIG_H

#include "tests/core/engine/host.h"

enum { KEYS, FEET };     // Its inputs,
enum { JUDGED, SHARED }; // and its outputs.

// The channels of JUDGED, from 0. The free looper's is one higher in odd versions of the program.
enum { AFTER, WITHIN, ECHO, ARP, RIFF, SCENE_LOOP, FREE_LOOP };

// The controllers of FEET.
enum {
    RECORD = 20,
    UNDO,
    STOP,
    CLEAR,
    SCENE_RECORD,
    SCENE_CLEAR,
    FIRST_SWITCH = 30, // Five, each of which takes turns between two scenes.
    RIFF_START = 40,
    RIFF_STOP,
};

enum { SWITCH_FIRST, SWITCH_SECOND, SWITCH_OUTER, SWITCH_INNER, SWITCH_LOOPER, SWITCHES };
enum { LOWEST_KEY = 36, KEY_COUNT = 60, VERSIONS = 3, VERSION_IN_SECONDS = 2, TRAIL = 40 };

// What the player has done with one key.
typedef struct {
    bool down;
    uint8_t velocity;
    uint8_t pitches[2]; // That it has in AFTER and WITHIN,
    bool owed[2];       // and has yet to sound at.
    int64_t struck_at;
    int64_t rings_until;
    uint16_t echoes[MIDI_KEYS];    // Still to come, by velocity.
    bool in_scene_loop[MIDI_KEYS]; // May be, by velocity.
} PlayedKey;

// The player never puts one key twice in the free loop.
typedef struct {
    bool recorded;
    uint8_t velocity;
    size_t layer;
    double beat;    // At which it was last played, by the player or the loop,
    unsigned epoch; // if this is still the gig's.
} LoopedKey;

typedef struct {
    TuileLooperState state;
    size_t layers;
    bool audible; // The transport has not silenced it.
    double length;
    double began; // Its open layer: at this beat,
    unsigned began_epoch;
    int64_t pressed_at;
    LoopedKey keys[MIDI_KEYS];
} FreeLoop;

typedef struct {
    uint64_t seed;
    uint64_t first_seed;
    TuileSync sync;
    TuileEngine *engine;
    TuileProgram *programs[VERSIONS];
    size_t version;
    size_t memory;
    size_t memory_at_rest[VERSIONS];

    int64_t now;
    int64_t deadline;
    int64_t next_pulse;
    bool woken;
    bool rolling;
    double bpm;
    double beat;      // Since the gig began, through every stop and seek.
    double song_beat; // Where the song stands.
    int64_t song_time;
    unsigned epoch; // Rises whenever a loop's next note need not be one length after its last.

    PlayedKey keys[MIDI_KEYS];
    bool pedal;
    bool scenes[SWITCHES];
    int riffs;
    FreeLoop loop;

    bool down[2][MIDI_CHANNELS][MIDI_KEYS];
    bool levers[2][MIDI_CHANNELS][2]; // The pedal is down, and the bend off centre.
    size_t notes[MIDI_CHANNELS];      // Judged so far.
    size_t timed;                     // Of the free loop's, those whose time was too.
    char trail[TRAIL][64];            // The last things done, for a failure.
    size_t deeds;
} Gig;

#define REQUIRE(gig, condition, ...) ((condition) ? (void)0 : gig_fail(gig, __VA_ARGS__))

// ---- stage.c ----

void gig_begin(Gig *gig, uint64_t seed, TuileSync sync);
void gig_end(Gig *gig);

__attribute__((format(printf, 2, 3))) void gig_note(Gig *gig, const char *format, ...);
__attribute__((format(printf, 2, 3))) void gig_fail(Gig *gig, const char *format, ...);

// Meets every deadline, and sends the master's clock if there is one.
void gig_wait(Gig *gig, int64_t duration);

// These take a microsecond.
void gig_send(Gig *gig, size_t input, int status, int data1, int data2);
void gig_unplug(Gig *gig, size_t input);
void gig_follow(Gig *gig);
void gig_reload(Gig *gig, size_t version);
void gig_save_and_restore(Gig *gig);

TuileLooper gig_looper(Gig *gig, size_t index);

// ---- judge.c ----

void judge_strike(Gig *gig, int key, uint8_t velocity);
void judge_press(Gig *gig, int button);

// After that press, or anything else that may have stopped the free looper.
void judge_state(Gig *gig);
void judge_stop_loop(Gig *gig);
void judge_restore(Gig *gig);

void judge_note(Gig *gig, int channel, int pitch, uint8_t velocity);

// Between two things that the player does.
void judge_moment(Gig *gig);

#endif
