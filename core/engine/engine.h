// The engine plays programs against a clock, with swaps, an outside tempo and panic. The library,
// `tuile live`, `--as-live` and scores all drive this one.
//
// Like the renderer, it does no I/O and reads no clock, so a test can live through an hour at
// once. One thread makes the [real-time] calls, whose times are nanoseconds that never go back.
// The main thread hands it instances and takes them back, and neither ever waits for the other.
//
// It plays from one deadline to the next, however long the steps of its caller are, so what it
// sends does not depend on them.
#ifndef TUILE_CORE_ENGINE_ENGINE_H
#define TUILE_CORE_ENGINE_ENGINE_H

#include "base/duration.h"
#include "core/engine/instance.h"

#define ENGINE_FINISHED INT64_MIN

enum {
    INSTANCE_LIMIT = 32, // Of swapped programs at once. Past it, the oldest stops ringing out.
    SCENE_GROUPS = 16,   // Calls of `scenes` whose scene can be read and set.
};

typedef struct Engine Engine;

typedef enum { START_NOW, START_FIRST_NOTE, START_CLOCK } StartRule;
typedef enum { SYNC_NONE, SYNC_CLOCK, SYNC_TRANSPORT } SyncSource;

// A cue that the engine itself answers.
typedef struct {
    Cue cue;         // Its input is told by the next field.
    uint64_t inputs; // A bit for each that it listens to. 0 for no cue.
} EngineButton;

enum { BUTTON_PANIC, BUTTON_TAP, ENGINE_BUTTONS };

// Every call is [real-time], and an event lasts for the call. Any may be NULL.
typedef struct {
    void *context;
    // False ends the run.
    bool (*send)(void *context, const MidiEvent *event);
    // An input event, or a release that was made up for a player who could not give it.
    void (*heard)(void *context, const MidiEvent *event);
    // Time has begun, or beats now pass at another rate.
    void (*rate_changed)(void *context, int64_t time, Ratio rate);
    // Asks the main thread to free old instances, or to tell of new losses.
    void (*wake)(void *context);
} EngineHost;

typedef struct {
    size_t inputs;
    size_t outputs;
    Ratio bpm;    // Until an outside tempo is known.
    size_t notes; // Sounding at once, of all instances together.
    StartRule start;
    SyncSource sync;
    Duration length;        // After which it finishes, in beats or seconds. Zeroed for none.
    bool stays;             // It waits for another program when one has ended.
    uint64_t clock_outputs; // A bit for each output that is sent our own clock.
    Ratio clock_ratios[PORT_LIMIT]; // Of each one's tempo to ours. Zeroed for 1.
    EngineButton buttons[ENGINE_BUTTONS];
    int64_t merge_window; // Among instances; see MixerOptions.
    bool side_by_side;    // It takes engine_join(), and no offers.
    // For a file, whose ticks must stay exact: time counts the steps of the one instance's
    // resolution, not nanoseconds, and that instance has a sink of its own.
    bool counts_steps;
    EngineHost host;
} EngineOptions;

// Where an outside song stands at `time`.
typedef struct {
    int64_t time;
    int64_t position; // Nanoseconds into the song.
    bool rolling;
    double bpm;           // 0 if it has no beats.
    double beat;          // Beats into the song,
    double beat_error;    // give or take this.
    double bar;           // Beats in a bar, or 0 if it has no bars.
    double bar_line;      // The beat at which the present bar began.
    int64_t bar_number;   // Its number from 1, or 0 if that is not known.
    bool has_no_position; // It gives only its tempo, and whether it rolls.
    bool exact;           // Its beat is taken at once, and not steered towards.
} Transport;

typedef enum { TRANSPORT_WAITING, TRANSPORT_STOPPED, TRANSPORT_ROLLING } TransportState;

// Of all instances so far.
typedef struct {
    Losses losses;
    uint64_t dropped; // By transforms.
} EngineLosses;

typedef struct {
    TransportState state;
    double bpm;
    double beat;        // Into the song.
    double bar_line;    // The beat at which the present bar began.
    double bar;         // Its length in beats,
    int64_t bar_number; // and its number from 1.
    uint64_t held;      // Notes, on all outputs.
    uint64_t keys[2];   // A bit for each of their pitches.
    // Since the time 0 of the current instance, in its time base.
    double program_time;
} EngineStatus;

// For the main thread.

// NULL after an error.
Engine *engine_new(const EngineOptions *options, const Report *report);

// Stop it and collect its instances first, unless they play side by side.
void engine_free(Engine *engine);

// The instances that are over, chained by `next`.
ProgramInstance *engine_collect(Engine *engine);

// [real-time] For any thread. What they ask is done at the start of the next call with a time.

// The instance takes over from the one that is playing. Under an outside tempo the song can seek,
// and then the program must start afresh while it still rings: give it a `spare`, a second instance
// of the same program. The two then take turns, and the spare also answers the player while the
// song stands still. An offer that was never taken is over.
void engine_offer(Engine *engine, ProgramInstance *instance);

void engine_ask_panic(Engine *engine);

// As its cue would, or with `at_once` not waiting for the grid. One that does not exist is ignored.
void engine_ask_scene(Engine *engine, size_t group, int scene, bool at_once);

// From 0, or -1. One that has been asked for counts.
int engine_scene(const Engine *engine, size_t group);

// [any] For a slider, a count or a memory: see core/formula/knob_values.h. What is set waits for a
// program that has that knob. NaN is for one that is neither set nor playing.
void engine_ask_knob(Engine *engine, uint64_t identity, double value);
double engine_knob(const Engine *engine, uint64_t identity);

// As of the last engine_advance() or engine_stop().
EngineLosses engine_losses(const Engine *engine);

// Events that were not played, of all kinds.
uint64_t engine_losses_total(const EngineLosses *losses);

// [real-time] For the one thread that plays.

// Sends what is due before `time`. False if it has finished.
bool engine_reach(Engine *engine, int64_t time);

// Sends what is due up to and at `now`. Returns the next deadline, TIME_FAR or ENGINE_FINISHED.
int64_t engine_advance(Engine *engine, int64_t now);

// Call engine_advance() after a run of the calls below.

// The event comes at `time`. Its own time counts only if its input is a file of the program's,
// and is then a tick of that file.
void engine_hear(Engine *engine, int64_t time, const MidiEvent *event);

// The input's device is gone: its notes, pedals and bends end as if the player had let go.
void engine_lose_input(Engine *engine, size_t input, int64_t now);

// Nothing more will come from the input. Once all have ended, it finishes with its program.
// `tick` is as the time of an event of engine_hear().
void engine_end_input(Engine *engine, size_t input, int64_t now, int64_t tick);

// Sends an output the programs and controllers in force.
void engine_resend(Engine *engine, size_t output, int64_t now);
void engine_follow(Engine *engine, const Transport *transport);

// Instances that play side by side each have their own time 0, and stay their maker's. One that
// joins is given the inputs' programs and controllers.
void engine_join(Engine *engine, ProgramInstance *instance, int64_t now);
void engine_leave(Engine *engine, ProgramInstance *instance, int64_t now);

// Releases everything, and gives up its instances. Returns the time at which the music ended.
int64_t engine_stop(Engine *engine, int64_t now);

EngineStatus engine_status(const Engine *engine);

// The most that the pools of the program that is playing have used, in bytes.
size_t engine_peak_memory(const Engine *engine);

// For instances that share one limit on their work.
Work *engine_work(Engine *engine);

#endif
