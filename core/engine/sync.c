// Follows an outside tempo: MIDI clock, or a transport shared with other programs.
//
// Our own time never jumps to catch up. It is steered, a little faster or slower, towards where
// the master will soon be, so errors do not add up.
#include "core/engine/state.h"

#include <math.h>
#include <stdlib.h>

#define CLOCK_PATIENCE (NANOSECONDS / 2)
#define TRANSPORT_SLACK (NANOSECONDS / 1000) // A position further off than this has leapt.

static const double beat_slack = 1.0 / 480; // A transport counts whole ticks of its own.

static void stop(Player *player)
{
    if (player->motion == MOTION_ROLLING) {
        motion_halt(player);
        cast_silence(player, false);
    }
}

// The rate that covers `ticks` in `time`, kept within reason of the master's tempo.
static Ratio steering(double ticks, double time, double bpm)
{
    const double wanted = ticks / FINE_TICKS / time * 60 * NANOSECONDS;
    return rate_near_bpm(fmin(fmax(wanted, bpm / 8), bpm * 4));
}

// Finds the tick that a pulse stands for.
static void place_pulse(Player *player)
{
    Master *master = &player->master;
    Timeline *beats = &player->beats;
    if (master->cued && master->leaps_to >= 0) {
        const double seconds = (double)master->leaps_to * 60 / follower_bpm(&master->follower);
        motion_leap(player, master->leaps_to, (int64_t)seconds);
        master->tick = beats->song + master->leaps_to;
        master->leaps_to = -1;
    } else if (master->locked) {
        master->tick += PULSE;
    } else {
        const int64_t position = pace_tick(&beats->pace, player->now) - beats->song;
        master->tick = beats->song + (position + PULSE / 2) / PULSE * PULSE;
    }
    if (player->motion == MOTION_STOPPED) {
        beats->pace = (Pace){player->now, time_max(beats->pace.tick, master->tick), RATIO_ZERO};
    }
    master->locked = true;
}

static void hear_pulse(Player *player)
{
    Master *master = &player->master;
    const Follower *follower = &master->follower;
    follower_hear(&master->follower, player->now, master->cued);
    master->lapses = player->now + CLOCK_PATIENCE;
    cast_tell_tempo(player, follower_bpm(follower));
    if (!master->cued && player->motion != MOTION_ROLLING) {
        return;
    }
    place_pulse(player);
    master->cued = false;
    const int64_t ahead = master->tick + 2 * PULSE - pace_tick(&player->beats.pace, player->now);
    const double time = fmax(follower->offset + 2 * follower->period, follower->period / 2);
    motion_roll(player, steering((double)ahead, time, follower_bpm(follower)));
}

// A song that is told to go on from where it is keeps its act, and with it what that has captured.
static void hear_position(Player *player, int sixteenths)
{
    Master *master = &player->master;
    const int64_t position = (int64_t)sixteenths * PULSES_A_SIXTEENTH * PULSE;
    const bool there = master->locked && master->tick + PULSE - player->beats.song == position;
    master->leaps_to = there ? -1 : position;
    master->cued |= player->motion == MOTION_ROLLING;
}

void sync_hear_clock(Player *player, const MidiEvent *event)
{
    Master *master = &player->master;
    if (master->input >= 0 && master->input != event->port) {
        return;
    }
    if (event->status == MIDI_CLOCK) {
        master->input = event->port;
        hear_pulse(player);
    } else if (event->status == MIDI_START) {
        master->leaps_to = 0;
        master->cued = true;
    } else if (event->status == MIDI_CONTINUE) {
        master->cued = true;
    } else if (event->status == MIDI_STOP) {
        master->cued = false;
        stop(player);
    } else if (event->status == MIDI_SONG_POSITION) {
        hear_position(player, event->data2 << 7 | event->data1);
    }
}

// The music goes on at the last tempo, and any input may be the next master.
void sync_lose_clock(Player *player)
{
    Master *master = &player->master;
    master->input = -1;
    master->lapses = TIME_FAR;
    follower_forget(&master->follower);
    if (player->motion == MOTION_ROLLING) {
        master->locked = false;
        motion_set_rate(player, rate_near_bpm(follower_bpm(&master->follower)));
    }
}

void sync_follow_transport(Player *player, const Transport *transport)
{
    Transport *last = &player->transport;
    const int64_t expected = last->position + (last->rolling ? transport->time - last->time : 0);
    const bool moved =
        last->position < 0 || llabs(transport->position - expected) > TRANSPORT_SLACK;
    if (!transport->rolling) {
        *last = (Transport){.position = moved ? -1 : expected};
        stop(player);
        return;
    }
    *last = *transport;
    const bool has_beats = transport->bpm > 0;
    const double bpm = has_beats ? transport->bpm : ratio_double(player->options.bpm);
    const double seconds = (double)transport->position / NANOSECONDS;
    const double tick = (has_beats ? transport->beat : seconds * bpm / 60) * FINE_TICKS;
    double behind =
        tick - (double)(pace_tick(&player->beats.pace, player->now) - player->beats.song);
    if (moved || (has_beats && fabs(behind) > FINE_TICKS)) {
        motion_leap(player, llround(tick), llround(seconds * FINE_TICKS));
        behind = 0;
    }
    cast_tell_tempo(player, bpm);
    const bool close = !has_beats || fabs(behind) < beat_slack * FINE_TICKS;
    motion_roll(player, close ? rate_near_bpm(bpm)
                              : steering(FINE_TICKS + behind, 60 * NANOSECONDS / bpm, bpm));
}
