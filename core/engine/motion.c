// Time starts, stops and leaps, and the clock that we send says so.
//
// While it is stopped, both timelines stand still. Input is still stamped a tick further each
// time, so whatever the program does at once still happens.
#include "core/engine/state.h"

enum { SONG_POSITION_LIMIT = 0x3FFF };

static void announce(Player *player, int64_t time, uint8_t status, int64_t value)
{
    cast_send(
        player, player->options.clock_outputs,
        (MidiEvent){time, .status = status, .data1 = value & 0x7F, .data2 = value >> 7 & 0x7F});
}

int64_t motion_next_pulse(const Player *player)
{
    return player->options.clock_outputs && player->motion == MOTION_ROLLING
               ? pace_time(&player->beats.pace, player->next_pulse)
               : TIME_FAR;
}

void motion_send_pulses(Player *player, int64_t until)
{
    for (int64_t due = 0; (due = motion_next_pulse(player)) <= until; player->next_pulse += PULSE) {
        announce(player, due, MIDI_CLOCK, 0);
    }
}

// Others can join only at a sixteenth note, so after a leap our clock waits for the next.
static void announce_start(Player *player, bool leapt)
{
    const int64_t sixteenth = PULSE * PULSES_A_SIXTEENTH;
    const int64_t position = pace_tick(&player->beats.pace, player->now) - player->beats.song;
    const int64_t sixteenths = (time_max(position, 0) + sixteenth - 1) / sixteenth;
    if (leapt) {
        player->next_pulse = player->beats.song + sixteenths * sixteenth;
    }
    if (leapt && sixteenths > 0) {
        announce(player, player->now, MIDI_SONG_POSITION,
                 time_min(sixteenths, SONG_POSITION_LIMIT));
    }
    announce(player, player->now, leapt && sixteenths == 0 ? MIDI_START : MIDI_CONTINUE, 0);
}

void motion_set_rate(Player *player, Ratio rate)
{
    if (!ratio_equal(rate, player->beats.pace.rate)) {
        pace_change(&player->beats.pace, player->now, rate);
        player->options.host.paced(player->options.host.context, player->now, rate);
    }
}

// Keys struck while time stood still share one instant, and their echoes would be a cluster.
static void forget_still_notes(Player *player)
{
    if (player->played_still && player->act->program->needs.remembers > 0) {
        cast_silence(player, false);
    }
    player->played_still = false;
}

void motion_roll(Player *player, Ratio rate)
{
    forget_still_notes(player);
    if (player->motion != MOTION_ROLLING || player->adrift) {
        announce_start(player, player->adrift || player->motion == MOTION_WAITING);
    }
    player->motion = MOTION_ROLLING;
    pace_change(&player->seconds.pace, player->now, rate_at_bpm(ratio_int(60)));
    motion_set_rate(player, rate);
    cast_renew(player);
}

void motion_halt(Player *player)
{
    if (player->motion != MOTION_ROLLING) {
        return;
    }
    pace_change(&player->beats.pace, player->now, RATIO_ZERO);
    pace_change(&player->seconds.pace, player->now, RATIO_ZERO);
    player->motion = MOTION_STOPPED;
    announce(player, player->now, MIDI_STOP, 0);
}

// The timeline first makes up the ticks that input has taken.
static void leap(Timeline *timeline, int64_t now, int64_t position)
{
    timeline->pace = (Pace){now, timeline_tick(timeline, now), timeline->pace.rate};
    timeline->song = timeline->pace.tick - position;
}

void motion_leap(Player *player, int64_t beat_tick, int64_t second_tick)
{
    motion_halt(player);
    forget_still_notes(player);
    leap(&player->beats, player->now, beat_tick);
    leap(&player->seconds, player->now, second_tick);
    player->adrift = true;
}
