// What an Engine is made of, for the files of core/engine. All the functions are [real-time], and
// act at the engine's `now`.
#ifndef TUILE_CORE_ENGINE_STATE_H
#define TUILE_CORE_ENGINE_STATE_H

#include "core/engine/clock_filter.h"
#include "core/engine/controllers.h"
#include "core/engine/engine.h"
#include "core/engine/knobs.h"
#include "core/engine/loops.h"
#include "core/engine/taps.h"
#include "core/tile/cue_state.h"

#define PULSE (FINE_TICKS / PULSES_A_BEAT)
enum { MIDI_SONG_POSITION = 0xF2, PULSES_A_SIXTEENTH = 6 };

// The MIDI clock that is being followed.
typedef struct {
    ClockFilter filter;
    int input;        // Whose it is, or -1 while there is none.
    int64_t lapses;   // When it will count as gone, or TIME_FAR.
    bool cued;        // The song goes on at the next pulse,
    int64_t seeks_to; // from this tick of it, or with -1 from where it is.
    bool locked;
    int64_t tick; // If so, the tick that the last pulse stands for.
} Master;

// What other threads ask of the one that plays, and what it tells them.
typedef struct {
    _Atomic(ProgramInstance *) offer;
    _Atomic(ProgramInstance *) retired;
    atomic_bool asked; // Some of the next three is set.
    atomic_bool panic;
    atomic_bool restored;                   // The controllers have been replaced.
    atomic_int wanted_scenes[SCENE_GROUPS]; // See scenes.c.
    atomic_int scenes[SCENE_GROUPS];
    atomic_uint_least64_t losses[LOSS_KINDS];
    atomic_uint_least64_t dropped;
    SharedKnobs knobs;
} Shared;

// The scenes that have been asked for, at one moment.
typedef struct {
    int groups[SCENE_GROUPS];
} SceneRequests;

// See pause.c.
typedef struct {
    ProgramInstance *song; // NULL unless a stand-in is the current instance.
    int64_t section_end;   // In the stand-in's time.
    Instrument moved;      // What the players have set since it began.
} Pause;

struct Engine {
    Arena arena;
    EngineOptions options;
    Merger merger;
    HeldKeys *held; // For each input.
    Controllers controllers;
    Instrument inputs; // What the players have set.
    Timeline beats;
    Timeline seconds;
    Timeline free_beats; // These two never stop.
    Timeline free_seconds;
    int64_t now;
    bool unsent;              // Instances have been given something at `now`, and not advanced.
    bool leads;               // The current one has, and no older one must overtake that.
    const Timeline *end_line; // NULL with no length.
    int64_t end;

    TransportState state;
    bool opened; // Its first call has come.
    bool over;
    uint64_t ended_inputs; // A bit for each.
    bool must_restart;     // The transport has moved, and the program has not yet restarted.
    double bpm;            // As plugins were last told.
    Master master;
    SongBars bars;       // Of the transport. Their line counts from the start of the song.
    Transport transport; // As last seen,
    bool has_position;   // and whether the song is known to stand at its position.

    int64_t pulse_origin;            // The tick from which the clock that we send counts,
    int64_t next_pulses[PORT_LIMIT]; // and the number of each output's next pulse.

    CueState buttons[ENGINE_BUTTONS];
    uint8_t button_inputs[ENGINE_BUTTONS]; // On which each was last pressed.
    Taps taps;
    int64_t steers_until; // The beats are being brought onto them. Else TIME_FAR.

    List instances; // That are playing, oldest first.
    size_t instance_count;
    ProgramInstance *current; // The others are ringing out. NULL if they play side by side.
    ProgramInstance *spare;   // Of the same program: ringing out, or reset. May be NULL.
    Loops loops;
    Pause pause;
    EngineLosses past; // Of the instances that are over.
    Shared shared;
};

#define FOR_EACH_INSTANCE(engine, instance)                                                        \
    for (ProgramInstance * (instance) = instance_at((engine)->instances.first); (instance);        \
         (instance) = instance_at((instance)->link.next))

static inline ProgramInstance *instance_at(Link *link)
{
    return link ? OWNER_OF(link, ProgramInstance, link) : NULL;
}

static inline void engine_wake(const Engine *engine)
{
    if (engine->options.host.wake) {
        engine->options.host.wake(engine->options.host.context);
    }
}

// In input.c.

// Also ends what others have left down on our instruments.
void input_panic(Engine *engine);

// Forgets what the player of an input holds, and tells the host of the releases.
void input_let_go(Engine *engine, size_t input);

// Gives an instance the pedals and bends that the players hold.
void input_restate_held(Engine *engine, ProgramInstance *instance);

// Gives it the programs and controllers among `settings` that make up a sound.
void input_restate_sounds(Engine *engine, ProgramInstance *instance, const Instrument *settings);

// In buttons.c: the cues for panic and for the tempo.

// True if the event belongs to one, and so is not played.
bool buttons_hear(Engine *engine, const MidiEvent *event);

// When a long press will be long enough, or the beats on the taps; and acts on what now is.
int64_t buttons_due(const Engine *engine);
void buttons_reach(Engine *engine);
void buttons_lose_input(Engine *engine, size_t input);

// In pause.c: a stand-in answers the player while the song stands still.

// Before the instances are given an event of an input.
void pause_hear(Engine *engine, const MidiEvent *event);

// The song's instance is the current one again, and the stand-in rings out as the spare.
void pause_end(Engine *engine);

// The song will not go on from where it stopped, so its instance becomes the spare.
void pause_forget_song(Engine *engine);

// After a reload in a pause, a loop that is running does not wait for the next message.
void pause_keep_loops(Engine *engine);

// In instances.c: all that are playing, kept in step.

// The renderer's time for something that it is about to be given.
int64_t instances_stamp(Engine *engine, const ProgramInstance *instance);

// Its time 0 is the tick `origin` of its timeline, which instances_timeline() gives.
// It starts so many `unheard` ticks ago.
void instances_add(Engine *engine, ProgramInstance *instance, int64_t origin, int64_t unheard);
void instances_remove(Engine *engine, ProgramInstance *instance);

// The same for one that has started before, and one that is to go on later.
void instances_rejoin(Engine *engine, ProgramInstance *instance);
void instances_set_aside(Engine *engine, ProgramInstance *instance);

// Tells it of the inputs that have ended.
void instances_end_inputs(Engine *engine, ProgramInstance *instance);

Timeline *instances_timeline(Engine *engine, const ProgramInstance *instance);

// Sends what is due up to and at `until`. It may move `now`, but not past that.
void instances_play(Engine *engine, int64_t until);
int64_t instances_deadline(const Engine *engine);

void instances_tell_tempo(Engine *engine, double bpm);
void instances_tell_bars(Engine *engine);

// Sends a message of the engine's own to each of `outputs`.
void instances_send(Engine *engine, uint64_t outputs, MidiEvent event);

// In swap.c: one program takes over from another.

// Starts the instance that is on offer, or the spare if the song has moved. `scenes` may be NULL.
void swap_take_over(Engine *engine, const SceneRequests *scenes);

// Stops one that is playing. The spare is made ready to start again.
void swap_drop(Engine *engine, ProgramInstance *instance);

// Gives `next` what the player has set in `old`. `to` is the present in its time.
void swap_hand_over(Engine *engine, ProgramInstance *old, ProgramInstance *next, HandoverKind kind,
                    int64_t to);

// Stops the instances that are ringing out, or only those that have finished.
void swap_drop_older(Engine *engine, bool finished_only);

// Those that still play captured loops follow the cues of the current one.
void swap_lead_older(Engine *engine);

// Releases every note and forgets the echoes. `for_good` also stops triggered tiles.
void swap_silence(Engine *engine, bool for_good);

// Gives up every instance.
void swap_stop(Engine *engine);

// In knobs.c.

// Gives an instance what has been set, and the controllers that it has not heard. With `restored`,
// those replace all that it has. Before it starts, `stamp` is 0.
void knobs_apply(Engine *engine, const ProgramInstance *instance, int64_t stamp, bool restored);
void knobs_publish(Engine *engine, const ProgramInstance *instance);

// In scenes.c.

SceneRequests scenes_requested(const Engine *engine);
void scenes_apply(const SceneRequests *requests, const ProgramInstance *instance, int64_t stamp);

// Tells other threads the scenes. `done` are requests that no longer wait, or NULL.
void scenes_publish(Engine *engine, const SceneRequests *done);

// In transport.c: time starts, stops and seeks, and our own clock says so.

void transport_roll(Engine *engine, Ratio rate);
void transport_halt(Engine *engine);
void transport_seek(Engine *engine, int64_t beat_tick, int64_t second_tick);
void transport_set_rate(Engine *engine, Ratio rate);

// Takes the bars of a transport that is rolling. Unless it has `moved`, they are counted on.
void transport_follow_bars(Engine *engine, const Transport *transport, bool moved);

// Fills in where the song stands.
void transport_place(const Engine *engine, EngineStatus *status);

// The tick of the latest bar line on a timeline, for bars of `bar` in its base.
int64_t transport_bar_line(const Engine *engine, const Timeline *line, Ratio bar, int64_t tick);

// In sync.c: an outside tempo.

void sync_hear_clock(Engine *engine, const MidiEvent *event);
void sync_lose_clock(Engine *engine);

// engine_reach() for input, which an exact transport may move onto the beat that it means.
bool sync_reach_input(Engine *engine, int64_t time);
void sync_follow_transport(Engine *engine, const Transport *transport);

// In clock_out.c.

void clock_out_start(Engine *engine, bool moved);
void clock_out_stop(Engine *engine);
int64_t clock_out_next_pulse(const Engine *engine);
void clock_out_send_pulses(Engine *engine);

#endif
