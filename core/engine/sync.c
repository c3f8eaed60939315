// Follows an outside tempo: MIDI clock, or a transport shared with other programs.
//
// Our own time never jumps to catch up. It is steered, a little faster or slower, towards where
// the master will soon be, so errors do not add up. Only a transport that is exact is taken at its
// word.
#include "core/engine/state.h"

#include <math.h>
#include <stdlib.h>

#define CLOCK_PATIENCE (NANOSECONDS / 2)
#define GRID (FINE_TICKS / 48)               // The beats that a host is likely to mean.
#define TRANSPORT_SLACK (NANOSECONDS / 1000) // A position further off than this has moved.

static void stop(Engine *engine)
{
    if (engine->state == TRANSPORT_ROLLING) {
        loops_settle(engine);
        loops_pause(engine);
        transport_halt(engine);
        swap_silence(engine, false);
    }
}

// The rate that covers `ticks` in `time`, kept within reason of the master's tempo.
static Ratio steering(double ticks, double time, double bpm)
{
    const double wanted = ticks / FINE_TICKS / time * 60 * NANOSECONDS;
    return rate_near_bpm(fmin(fmax(wanted, bpm / 8), bpm * 4));
}

// Finds the tick that a pulse stands for.
static void place_pulse(Engine *engine)
{
    Master *master = &engine->master;
    Timeline *beats = &engine->beats;
    if (master->cued && master->seeks_to >= 0) {
        const double seconds = (double)master->seeks_to * 60 / clock_filter_bpm(&master->filter);
        transport_seek(engine, master->seeks_to, (int64_t)seconds);
        master->tick = beats->song + master->seeks_to;
        master->seeks_to = -1;
    } else if (master->locked) {
        master->tick += PULSE;
    } else {
        const int64_t position = clock_tick(&beats->clock, engine->now) - beats->song;
        master->tick = beats->song + (position + PULSE / 2) / PULSE * PULSE;
    }
    if (engine->state == TRANSPORT_STOPPED) {
        beats->clock = (Clock){engine->now, time_max(beats->clock.tick, master->tick), RATIO_ZERO};
    }
    master->locked = true;
}

static void hear_pulse(Engine *engine)
{
    Master *master = &engine->master;
    const ClockFilter *filter = &master->filter;
    clock_filter_hear(&master->filter, engine->now, master->cued);
    master->lapses = engine->now + CLOCK_PATIENCE;
    instances_tell_tempo(engine, clock_filter_bpm(filter));
    if (!master->cued && engine->state != TRANSPORT_ROLLING) {
        return;
    }
    place_pulse(engine);
    master->cued = false;
    const int64_t ahead = master->tick + 2 * PULSE - clock_tick(&engine->beats.clock, engine->now);
    const double time = fmax(filter->offset + 2 * filter->period, filter->period / 2);
    transport_roll(engine, steering((double)ahead, time, clock_filter_bpm(filter)));
}

// A song that is told to go on from where it is keeps its instance, and with it what that has
// captured.
static void hear_position(Engine *engine, int sixteenths)
{
    Master *master = &engine->master;
    const int64_t position = (int64_t)sixteenths * PULSES_A_SIXTEENTH * PULSE;
    const bool there = master->locked && master->tick + PULSE - engine->beats.song == position;
    master->seeks_to = there ? -1 : position;
    master->cued |= engine->state == TRANSPORT_ROLLING;
}

void sync_hear_clock(Engine *engine, const MidiEvent *event)
{
    Master *master = &engine->master;
    if (master->input >= 0 && master->input != event->port) {
        return;
    }
    if (event->status == MIDI_CLOCK) {
        master->input = event->port;
        hear_pulse(engine);
    } else if (event->status == MIDI_START) {
        master->seeks_to = 0;
        master->cued = true;
    } else if (event->status == MIDI_CONTINUE) {
        master->cued = true;
    } else if (event->status == MIDI_STOP) {
        master->cued = false;
        stop(engine);
    } else if (event->status == MIDI_SONG_POSITION) {
        hear_position(engine, event->data2 << 7 | event->data1);
    }
}

// The music goes on at the last tempo, and any input may be the next master.
void sync_lose_clock(Engine *engine)
{
    Master *master = &engine->master;
    master->input = -1;
    master->lapses = TIME_FAR;
    clock_filter_forget(&master->filter);
    if (engine->state == TRANSPORT_ROLLING) {
        master->locked = false;
        transport_set_rate(engine, rate_near_bpm(clock_filter_bpm(&master->filter)));
    }
}

// A host starts on a frame, which may lie just past the beat that it means: the notes there would
// be left out.
static int64_t tick_meant(double tick, double bpm)
{
    const double frame = bpm / 60 * FINE_TICKS / 20000;
    const int64_t before = (int64_t)tick / GRID * GRID;
    return tick - (double)before < frame ? before : llround(tick);
}

// A note that is written on a bar line comes on the nearest frame. If that is just before the line,
// it must still belong to the new bar. The same goes for the milliseconds of a program in seconds.
bool sync_reach_input(Engine *engine, int64_t time)
{
    if (!engine->transport.exact || engine->state != TRANSPORT_ROLLING) {
        return engine_reach(engine, time);
    }
    const bool in_seconds = engine->current && engine->current->program->base != BASE_BEATS;
    Timeline *line = in_seconds ? &engine->seconds : &engine->beats;
    const int64_t grid = in_seconds ? FINE_TICKS / 1000 : GRID;
    const double error =
        engine->transport.beat_error * FINE_TICKS * (in_seconds ? 60 / engine->bpm : 1);
    if (time < line->clock.time) {
        // The clock is waiting. If that is only for this frame, no step may come before the note.
        const double wait =
            (double)(line->clock.time - engine->now) * ratio_double(line->clock.rate);
        return engine_reach(engine, wait < 2 * error ? engine->now : time);
    }
    const int64_t tick = clock_tick(&line->clock, time);
    const int64_t meant = line->song + (tick - line->song + grid / 2) / grid * grid;
    if ((double)llabs(tick - meant) > error || meant <= line->played) {
        return engine_reach(engine, time);
    }
    const bool goes_on = engine_reach(engine, clock_time(&line->clock, meant) - 1);
    line->heard = time_max(line->heard, meant);
    return goes_on;
}

static bool has_moved(const Engine *engine, const Transport *transport, int64_t expected)
{
    return !engine->has_position ||
           (!transport->has_no_position && llabs(transport->position - expected) > TRANSPORT_SLACK);
}

// Ticks cannot go back, so a clock that is ahead stands still until the song has come.
static void catch_up(const Engine *engine, Clock *clock, int64_t behind)
{
    const Clock true_clock = {engine->now, clock_tick(clock, engine->now) + behind, clock->rate};
    const int64_t tick = true_clock.tick + time_max(-behind, 0);
    *clock = (Clock){clock_time(&true_clock, tick), tick, clock->rate};
}

void sync_follow_transport(Engine *engine, const Transport *transport)
{
    const Transport last = engine->transport;
    const int64_t expected = last.position + (last.rolling ? transport->time - last.time : 0);
    const bool moved = has_moved(engine, transport, expected);
    const double bpm = transport->bpm > 0 ? transport->bpm : ratio_double(engine->options.bpm);
    engine->transport = *transport;
    engine->has_position = transport->rolling || !moved;
    if (!transport->rolling) {
        engine->transport.position = expected;
        stop(engine);
        instances_tell_tempo(engine, bpm);
        return;
    }
    const bool has_beats = transport->bpm > 0 && !transport->has_no_position;
    const double seconds = (double)transport->position / NANOSECONDS;
    const double tick = (has_beats ? transport->beat : seconds * bpm / 60) * FINE_TICKS;
    double behind =
        tick - (double)(clock_tick(&engine->beats.clock, engine->now) - engine->beats.song);
    const bool leaps = moved || (has_beats && fabs(behind) > FINE_TICKS);
    transport_follow_bars(engine, transport, leaps);
    if (leaps) {
        const int64_t meant = tick_meant(fmax(tick, 0), bpm);
        transport_seek(engine, meant, llround(fmax(seconds, 0) * FINE_TICKS));
        behind = transport->exact ? tick - (double)meant : 0;
    }
    instances_tell_tempo(engine, bpm);
    const double slack = fmax(transport->exact ? 0 : transport->beat_error, 1e-6) * FINE_TICKS;
    const bool is_off = has_beats && fabs(behind) >= slack;
    transport_roll(engine, is_off && !transport->exact
                               ? steering(FINE_TICKS + behind, 60 * NANOSECONDS / bpm, bpm)
                               : rate_near_bpm(bpm));
    if (is_off && transport->exact) {
        catch_up(engine, &engine->beats.clock, llround(behind));
    }
    if (leaps && transport->exact && seconds < 0) {
        catch_up(engine, &engine->seconds.clock, llround(seconds * FINE_TICKS));
    }
}
