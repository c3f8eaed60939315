// A scheduler plays one list of commands into one mixer: the program's own, or a stage's.
//
// Each command starts as a spawner, which stands at a repeat and makes a new one for each pass
// when that falls due. A spawner that stands at a window turns into a voice, which reads a tape.
// All of them sleep in one agenda, so a command that is not playing costs nothing.
//
// A task is due at the date of its next event, or when that event arrives if that is later.
// All but set-up is [real-time].
#ifndef TUILE_CORE_RENDER_SCHEDULER_H
#define TUILE_CORE_RENDER_SCHEDULER_H

#include "core/compile/walk.h"
#include "core/render/agenda.h"
#include "core/render/keys.h"
#include "core/render/tape.h"
#include "core/render/time_map.h"
#include "core/render/wind_down.h"

typedef struct StageRun StageRun;
typedef struct StagePool StagePool;

// What all the schedulers of a renderer draw on.
typedef struct {
    History history;
    Pool voices;
    Pool pendings;
    Pool holds;
    Pool seats;
    Pool open_notes;
    NoteTable notes;
    Heap heap;
    Losses losses;
    Work *work;
    uint64_t passes_left;
    uint64_t voices_opened;
    bool cue_has_come; // Since spawners last looked for their stops.
    bool no_short_cut;
    bool live;
    bool has_loopers;  // Then a file too may give a source whose end is not known beforehand.
    bool thru;         // The program plays one live input on arrival, through one stage at most.
    Repeats *repeats;  // NULL if no voice has a twin.
    Tape *cue_tapes;   // One for each switch of the catalogue.
    KnobValues *knobs; // NULL if no knob follows the player.
    WindDown wind_down;
    Origins origins;
    SettingValue settings[SETTING_LIMIT];
} Pools;

// Where the records of a source are found. One of the two is set.
typedef struct {
    Tape *tape;
    StagePool *stages; // Lends a stage to each voice.
} Supply;

// A command, made ready for one resolution.
typedef struct {
    const Command *command;
    Supply supply;
    Rate rate;
    TimeMap arrival; // From the source's ticks to real time.
    uint64_t gain;
    uint64_t path;
    uint64_t order;
    Word match;       // The parts of a record that decide where it goes, but for its key.
    uint16_t *copied; // See Holder.
    bool feeds_alone; // It is all that a stage reads, and changes no note: see lone_voice.c.
    bool sparse;      // It takes no channel message.
} BoundCommand;

typedef struct {
    Pools *pools;
    const BoundCommand *commands;
    size_t command_count;
    Mixer *mixer;
    Agenda agenda;
    int64_t now;
    int64_t until;      // It is being advanced to this time.
    int64_t origin;     // For a stage's: where its time 0 lies in the piece.
    int64_t lag;        // Its time t is real time t + lag.
    TimeMap fine;       // From fine ticks to its own resolution.
    List voices;        // Spawners too.
    size_t busy;        // Their number.
    int64_t hands_over; // For a stage's: from when its tile is over, if another goes on from there.
    StageRun *thru;     // Its only stage, if that and its one voice play all on arrival. Else NULL.
    bool mutes_song;    // It plays no command that is `of_song`.
    List stages;        // The live ones that it keeps in step.
} Scheduler;

// How a voice sends the notes of one channel: see route_cache.h. Zeroed, it holds for none.
typedef struct {
    Word match; // What an on has of BoundCommand's `match`.
    Word shift; // From a record's word to the event's.
    Seat *seat;
    const NoteMap *map;
    uint8_t low; // It holds for `keys` keys from this one.
    uint8_t keys;
    bool adjusts; // There is a map or a gain.
} RouteCache;

enum { HELD_STAGE_LIMIT = 32 };

typedef struct {
    Task task;
    Scheduler *scheduler;
    const BoundCommand *bound;
    Tape *tape;
    Head head;
    int64_t first; // The ticks at which its notes may begin, ends included.
    int64_t last;
    int64_t closes; // When it ends, if it has no note down by then.
    int64_t cut;    // When it ends in any case.
    TimeMap time_map;
    uint64_t path;
    Holder holder;
    bool must_chase;
    int64_t last_key_up; // Past its window; or else when that closes.
    uint16_t turn;       // Voices that share a reading take turns at each pedal: see play.c.
    int64_t turn_at;     // The time at which it has come to that turn.
    Link waiting;
    Tape *awaited;
    Link in_scheduler;
    StageRun *stage; // Lent to it.
    union {
        RouteCache route_caches[MIDI_CHANNELS];
        struct {
            Window window;
            int64_t edge;          // Notes that end after this tick are all cut alike.
            NoteSet open;          // Notes whose end it has not read yet.
            struct Pending *stack; // Backwards: what is due later, the earliest on top.
            int64_t ends;          // When its last event is due.
            int64_t stops;         // No note begins after this time.
            uint32_t count;
            bool gathered;
        } mirror;
        struct {
            Head ahead;   // Looks for the next stop.
            int64_t stop; // Its tick, once found.
            bool has_begun;
            size_t held_count;
            StageRun *held[HELD_STAGE_LIMIT]; // See stages_hold().
        } repeat;                             // Of a spawner.
    };
    Walk walk;
} Voice;

// An event that a mirrored voice has read and not yet played.
typedef struct Pending {
    union {
        NoteEntry open;
        Task task; // On the stack, its sibling is the one under it.
    };
    Voice *voice;
    Record record;
    int64_t ends;   // For a note.
    uint32_t patch; // That it began with, if that changed before its end. Else UNSET.
    uint8_t off_status;
    uint8_t off_velocity;
    bool late;
} Pending;

// Tasks of one instant run spawners first, in the order of their commands, then voices by turn and
// by age. The bits below the age order one voice's pending events.
enum { ORDER_AGE_SHIFT = 22, ORDER_TURN_SHIFT = 52, TURN_LIMIT = 1 << 11 };
#define ORDER_VOICE ((uint64_t)1 << 63)
#define ORDER_TURN ((uint64_t)(TURN_LIMIT - 1) << ORDER_TURN_SHIFT)

// scheduler.c

// NULL when memory runs out, or with `*overflow` set when a command is too fine for the resolution.
BoundCommand *bind_commands(Arena *arena, const CommandList *list, const Supply *supplies,
                            Resolution resolution, bool *overflow);
void scheduler_init(Scheduler *scheduler, Pools *pools, const BoundCommand *commands, size_t count,
                    Mixer *mixer, Resolution resolution);

// The first position that is not before `time`.
Wide bound_position(const BoundCommand *bound, int64_t time);

// With `skips`, what is dated before `now` is left out. Else it is played then.
void scheduler_start(Scheduler *scheduler, const Passes *outside, int64_t now, bool skips);
int64_t scheduler_deadline(const Scheduler *scheduler);

// Runs all that is due up to and at `until`. The mixer may keep some of it in its batch.
void scheduler_advance(Scheduler *scheduler, int64_t until);

// Releases everything, and drops every task.
void scheduler_clear(Scheduler *scheduler);

// Releases everything, and skips what its voices have heard and not yet played.
void scheduler_silence(Scheduler *scheduler);

// Cuts each command short as wind_down_cut() says.
void scheduler_wind_down(Scheduler *scheduler);

// Whether a command that it spares may have more to play.
bool scheduler_lingers(const Scheduler *scheduler);

// Stops the cued pass that a stage's scheduler was started in.
void scheduler_stop_pass(Scheduler *scheduler, int cue_depth, int64_t stop);

// For a voice that is opening a window with this offset.
uint64_t voice_path(const Voice *voice, Wide offset);

// Marks what its voices will read, and returns their number.
size_t scheduler_keep(Scheduler *scheduler);

// The scheduler's time at a real time, in ticks of `map`. What is due before 0 is done at 0, and a
// stage that catches up then must still date it rightly.
static inline int64_t scheduler_time_at(const Scheduler *scheduler, const TimeMap *map,
                                        int64_t tick)
{
    const int64_t real = tick >= 0                 ? time_map_at(map, tick)
                         : scheduler->mixer->chain ? -time_map_at(map, -tick)
                                                   : 0;
    return real - scheduler->lag;
}

static inline int64_t bound_arrival(const BoundCommand *bound, const Scheduler *scheduler,
                                    const Tape *tape, int64_t tick)
{
    return scheduler_time_at(scheduler, &bound->arrival, time_min(tick, TIME_FAR - 1) + tape->lag);
}

// spawner.c

// Stops the passes that a cue has ended, in its stages too, so that none plays on into the instant.
void spawners_find_stops(Scheduler *scheduler);

// Puts a spawner in the agenda. NULL if it has nothing to play, or there is no room for it.
Voice *spawner_new(Scheduler *scheduler, const BoundCommand *bound, const Walk *walk);
void spawner_run(Voice *spawner);

// Applies what has changed in its walk. It may be retired.
void voice_narrow(Voice *voice);
void voice_stop_pass(Voice *voice, int cue_depth, int64_t stop);

// Marks the ticks that a spawner's passes will read.
void spawner_keep(Voice *spawner);
void bound_keep(Pools *pools, const BoundCommand *bound, int level, Range ticks,
                const Passes *outside, const Range passes[REPEAT_DEPTH_LIMIT]);

// voice.c
void voice_open(Voice *voice);
void voice_aim(Voice *voice, const Window *window);
void voice_retire(Voice *voice);

// The last tick that lands at or before `position`; when it plays backwards, at or after.
int64_t window_tick(const Command *command, const Window *window, Wide position);

// play.c
void voice_run(Voice *voice);

// Plays all that its live tape has, as if it were due.
void voice_catch_up(Voice *voice);

// lone_voice.c

// For a voice that feeds alone: plays the head's record and those after it in its chunk up to
// `until`, for as long as they are of notes. False if it has stopped at another.
bool voice_feed(Voice *voice, int64_t until);

// Whether the only command of a stage can.
bool command_feeds_alone(const Command *command, size_t buses);

// send.c

// The voice's head is just past the record, if that is on its tape.
void voice_play(Voice *voice, const Record *record);

// The same for a note that it takes. Unless `patch` is UNSET, this one note has that patch.
void voice_strike(Voice *voice, const Record *record, uint32_t patch);

// For a pedal past its window.
void voice_follow_pedal(Voice *voice, const Record *record);

// Whether the voice leaves its pedals and bend to the stage that goes on after its own.
static inline bool voice_hands_over(const Voice *voice)
{
    return voice->bound->command->hands_over &&
           voice->holder.closes >= voice->scheduler->hands_over;
}

// chase.c

// Sends the state of its source before the head's record, which is at `tick` or later.
void voice_chase(Voice *voice, Head head, int64_t tick);
void voice_restore(Voice *voice, Setting setting, SettingValue value);

// After the voice has reset an instrument, the others that are open send their state again.
void voice_restore_others(Voice *voice);

// conductor.c
void voice_chase_conductor(Voice *voice, int64_t tick);
void voice_send_conductor(Voice *voice, MidiType type, int64_t tick);
void mixer_conduct(Mixer *mixer, const Command *command, MidiType type, SmfChange change);

// mpe.c, for a mixer that has zones

// The channel for a note's message: the member that it has borrowed.
uint8_t voice_place_key(Voice *voice, const Record *record, Word message);

// The same for a setting. False if it must wait for its note.
bool voice_place_setting(Voice *voice, uint8_t origin, Setting *setting);

// mirror.c
void mirror_open(Voice *voice, const Window *window);
void mirror_run(Voice *voice);
void mirror_drop(Voice *voice);
void pending_run(Pending *pending);

static inline void voice_sleep(Voice *voice, int64_t due)
{
    agenda_add(&voice->scheduler->agenda, &voice->task, due);
}

// Sleeps until a live tape has more, or until `due`.
static inline void voice_await(Voice *voice, Tape *tape, int64_t due)
{
    voice->awaited = tape;
    list_append(&tape->waiting, &voice->waiting);
    if (due < TIME_FAR) {
        voice_sleep(voice, due);
    }
}

static inline void voice_stop_waiting(Voice *voice)
{
    if (voice->awaited) {
        list_remove(&voice->awaited->waiting, &voice->waiting);
        voice->awaited = NULL;
    }
}

// The tape has news of `tick`.
static inline void tape_wake(Tape *tape, int64_t tick)
{
    for (Link *link = tape->waiting.first; link; link = link->next) {
        Voice *voice = OWNER_OF(link, Voice, waiting);
        Scheduler *scheduler = voice->scheduler;
        const int64_t arrival = bound_arrival(voice->bound, scheduler, tape, tick);
        voice->awaited = NULL;
        agenda_hasten(&scheduler->agenda, &voice->task, time_max(arrival, scheduler->now));
    }
    tape->waiting = (List){0};
}

// A message of the voice's source, on the output's track, bus and port.
static inline Word voice_routed(const Voice *voice, Word word)
{
    const Command *command = voice->bound->command;
    const uint8_t port = command->ports ? command->ports[word_port(word)] : command->port;
    return (word & (WORD_CHANNEL | WORD_DATA1 | WORD_DEED)) |
           (Word)command_track(command, word) << AT_TRACK |
           (Word)mixer_bus(voice->scheduler->mixer, word_bus(word)) << AT_BUS |
           (Word)port << AT_PORT;
}

#endif
