// What a Player is made of, for the files of core/live. All the functions are [real-time], and
// act at the player's `now`.
#ifndef TUILE_CORE_ENGINE_STATE_H
#define TUILE_CORE_ENGINE_STATE_H

#include "core/engine/dials.h"
#include "core/engine/follower.h"
#include "core/engine/hands.h"
#include "core/engine/player.h"

#include <stdatomic.h>

#define PULSE (FINE_TICKS / PULSES_A_BEAT)
enum { MIDI_SONG_POSITION = 0xF2, PULSES_A_SIXTEENTH = 6 };

// The MIDI clock that is being followed.
typedef struct {
    Follower follower;
    int input;        // Whose it is, or -1 while there is none.
    int64_t lapses;   // When it will count as gone, or TIME_FAR.
    bool cued;        // The song goes on at the next pulse,
    int64_t leaps_to; // from this tick of it, or with -1 from where it is.
    bool locked;
    int64_t tick; // If so, the tick that the last pulse stands for.
} Master;

struct Player {
    Arena arena;
    PlayerOptions options;
    Merger merger;
    Hands *hands;
    Dials dials;
    Timeline beats;
    Timeline seconds;
    int64_t now;
    const Timeline *end_line; // NULL with no length.
    int64_t end;

    Motion motion;
    bool opened; // Its first call has come.
    bool inputs_ended;
    bool over;
    bool adrift;       // The song has leapt, and the act has not.
    bool played_still; // A key was struck while time stood still.
    double bpm;        // As plugins were last told.
    Master master;
    Transport transport; // As last seen.
    int64_t next_pulse;  // The tick of our own clock's.

    uint8_t panic_values[MIDI_CHANNELS]; // The last of its cue, if that is a controller.

    Act *act; // The others in the merger are winding down.
    size_t act_count;
    PlayerStatus past; // What was late, and what the acts that are over lost.

    _Atomic(Act *) offer;
    _Atomic(Act *) understudy;
    _Atomic(Act *) retired;
    atomic_bool panic_asked;
};

static inline Act *oldest_act(const Player *player)
{
    Link *link = player->merger.inputs.first;
    return link ? OWNER_OF(link, Act, member.link) : NULL;
}

static inline Act *newer_act(const Act *act)
{
    Link *link = act->member.link.next;
    return link ? OWNER_OF(link, Act, member.link) : NULL;
}

// Brings the music up to the instant before `time`, which becomes `now`. False if it has ended.
bool player_reach(Player *player, int64_t time);

// Also ends what others have left down on our instruments.
void player_panic(Player *player);

// In cast.c: the acts that are playing.

// The renderer's time for something that it is about to be given.
int64_t cast_stamp(const Player *player, const Act *act);

// Sends what is due before now, or with `inclusive` at it too.
void cast_play(Player *player, bool inclusive);
int64_t cast_deadline(const Player *player);

// Takes the act that is on offer, and the understudy if the song has leapt.
void cast_renew(Player *player);
void cast_retire_finished(Player *player);

// Releases every note and forgets the echoes. `for_good` also stops triggered tiles.
void cast_silence(Player *player, bool for_good);
void cast_let_go(Player *player, size_t input);
void cast_tell_tempo(Player *player, double bpm);
void cast_stop(Player *player);

// Dates what the mixer is given next.
void cast_move_mixer(Player *player, int64_t time);

// Sends a message of the player's own to each of `outputs`.
void cast_send(Player *player, uint64_t outputs, MidiEvent event);

// In motion.c: time starts, stops and leaps, and our own clock says so.

void motion_roll(Player *player, Ratio rate);
void motion_halt(Player *player);
void motion_leap(Player *player, int64_t beat_tick, int64_t second_tick);
void motion_set_rate(Player *player, Ratio rate);
int64_t motion_next_pulse(const Player *player);
void motion_send_pulses(Player *player, int64_t until);

// In sync.c: an outside tempo.

void sync_hear_clock(Player *player, const MidiEvent *event);
void sync_lose_clock(Player *player);
void sync_follow_transport(Player *player, const Transport *transport);

#endif
