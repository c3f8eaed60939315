// The player: programs against a real clock, with reloading, an outside tempo and panic.
//
// Like the renderer, it does no I/O and reads no clock, so a test can live through an hour at
// once. One thread makes the [real-time] calls, whose times are nanoseconds that never go back.
// The main thread hands it acts and takes them back, and neither ever waits for the other.
#ifndef TUILE_CORE_ENGINE_PLAYER_H
#define TUILE_CORE_ENGINE_PLAYER_H

#include "base/duration.h"
#include "core/engine/act.h"

#define PLAYER_FINISHED INT64_MIN

enum {
    ACT_LIMIT = 32,    // At once. Past it, the oldest stops ringing out.
    LATE_NS = 2000000, // An event sent later than this is counted.
};

typedef struct Player Player;

typedef enum { START_NOW, START_FIRST_NOTE, START_CLOCK } StartRule;
typedef enum { SYNC_NONE, SYNC_CLOCK, SYNC_TRANSPORT } SyncSource;

// Every call is [real-time], and an event lasts for the call.
typedef struct {
    void *context;
    void (*send)(void *context, const MidiEvent *event);
    // An input event, or a release that was made up for a player who could not give it.
    void (*heard)(void *context, const MidiEvent *event);
    // Time has begun, or beats now pass at another rate.
    void (*paced)(void *context, int64_t time, Ratio rate);
    // There is an act to collect, or an understudy to replace.
    void (*call)(void *context);
} PlayerHost;

typedef struct {
    size_t inputs;
    size_t outputs;
    Ratio bpm; // Until an outside tempo is known.
    StartRule start;
    SyncSource sync;
    const Duration *length; // Or NULL.
    bool stays;             // It waits for another act when one has finished.
    uint64_t clock_outputs; // A bit for each output that is sent our own clock.
    Cue panic;              // Its status is 0 for none. Its input is told by the next field.
    uint64_t panic_inputs;
    PlayerHost host;
} PlayerOptions;

// A transport shared with other programs, as it stands at `time`.
typedef struct {
    int64_t time;
    int64_t position; // Nanoseconds into the song.
    bool rolling;
    double bpm; // 0 if it has no beats.
    double beat;
} Transport;

typedef enum { MOTION_WAITING, MOTION_STOPPED, MOTION_ROLLING } Motion;

typedef struct {
    Motion motion;
    int scene; // Or -1.
    double bpm;
    uint64_t held;    // Notes, on all outputs.
    uint64_t keys[2]; // A bit for each of their pitches.
    uint64_t late;
    uint64_t dropped; // By stages.
    Losses losses;    // Of all acts so far.
} PlayerStatus;

// Takes `first` over, unless it fails: then it is NULL, and has said why.
Player *player_new(const PlayerOptions *options, Act *first, const Report *report);

// Finish it and collect its acts first.
void player_free(Player *player);

// For the main thread.

// `act` takes over at the next advance. Returns an earlier offer that was never taken, or NULL.
Act *player_offer(Player *player, Act *act);

// An outside song can leap, and then a fresh act of the same program must be ready at once.
// Returns the understudy that this one replaces, or NULL.
Act *player_set_understudy(Player *player, Act *act);
bool player_needs_understudy(const Player *player);

// The acts that are over, chained by `next`.
Act *player_collect(Player *player);

// For any thread: acted on at the next advance.
void player_ask_panic(Player *player);

// [real-time] All the rest.

// Sends what is due up to `now`. Returns the next deadline, TIME_FAR or PLAYER_FINISHED.
int64_t player_play(Player *player, int64_t now);

// Call player_play() after a run of these.
void player_hear(Player *player, const MidiEvent *event);
void player_lose_input(Player *player, size_t input, int64_t now);
void player_end_inputs(Player *player, int64_t now);
void player_resend(Player *player, size_t output, int64_t now);
void player_follow(Player *player, const Transport *transport);

// Releases everything, and gives up its acts. Returns the time at which the music ended.
int64_t player_stop(Player *player, int64_t now);

PlayerStatus player_status(const Player *player);

#endif
