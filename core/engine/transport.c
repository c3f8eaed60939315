// Time starts, stops and seeks, and the clock that we send says so.
//
// While it is stopped, both timelines stand still. Input is still stamped a tick further each
// time, so whatever the program does at once still happens.
#include "core/engine/state.h"

#include <math.h>

enum { SONG_POSITION_LIMIT = 0x3FFF };

static void announce(Engine *engine, int64_t time, uint8_t status, int64_t value)
{
    instances_send(
        engine, engine->options.clock_outputs,
        (MidiEvent){time, .status = status, .data1 = value & 0x7F, .data2 = value >> 7 & 0x7F});
}

int64_t transport_next_pulse(const Engine *engine)
{
    return engine->options.clock_outputs && engine->state == TRANSPORT_ROLLING
               ? clock_time(&engine->beats.clock, engine->next_pulse)
               : TIME_FAR;
}

void transport_send_pulses(Engine *engine)
{
    for (int64_t due = 0; (due = transport_next_pulse(engine)) <= engine->now;
         engine->next_pulse += PULSE) {
        announce(engine, due, MIDI_CLOCK, 0);
    }
}

// Others can join only at a sixteenth note, so after a seek our clock waits for the next.
static void announce_start(Engine *engine, bool moved)
{
    const int64_t sixteenth = PULSE * PULSES_A_SIXTEENTH;
    const int64_t position = clock_tick(&engine->beats.clock, engine->now) - engine->beats.song;
    const int64_t sixteenths = (time_max(position, 0) + sixteenth - 1) / sixteenth;
    if (moved) {
        engine->next_pulse = engine->beats.song + sixteenths * sixteenth;
    }
    if (moved && sixteenths > 0) {
        announce(engine, engine->now, MIDI_SONG_POSITION,
                 time_min(sixteenths, SONG_POSITION_LIMIT));
    }
    announce(engine, engine->now, moved && sixteenths == 0 ? MIDI_START : MIDI_CONTINUE, 0);
}

void transport_set_rate(Engine *engine, Ratio rate)
{
    if (!ratio_equal(rate, engine->beats.clock.rate)) {
        clock_set_rate(&engine->beats.clock, engine->now, rate);
        const EngineHost *host = &engine->options.host;
        if (host->rate_changed) {
            host->rate_changed(host->context, engine->now, rate);
        }
    }
}

// Keys struck while time stood still share one instant, and their echoes would be a cluster.
static void forget_stopped_notes(Engine *engine)
{
    if (engine->played_stopped && engine->current->program->needs.remembers > 0) {
        swap_silence(engine, false);
    }
    engine->played_stopped = false;
}

void transport_roll(Engine *engine, Ratio rate)
{
    forget_stopped_notes(engine);
    if (engine->state != TRANSPORT_ROLLING || engine->must_restart) {
        announce_start(engine, engine->must_restart || engine->state == TRANSPORT_WAITING);
    }
    engine->state = TRANSPORT_ROLLING;
    clock_set_rate(&engine->seconds.clock, engine->now, rate_at_bpm(ratio_int(60)));
    transport_set_rate(engine, rate);
    swap_take_over(engine, NULL);
}

void transport_halt(Engine *engine)
{
    if (engine->state != TRANSPORT_ROLLING) {
        return;
    }
    clock_set_rate(&engine->beats.clock, engine->now, RATIO_ZERO);
    clock_set_rate(&engine->seconds.clock, engine->now, RATIO_ZERO);
    engine->state = TRANSPORT_STOPPED;
    announce(engine, engine->now, MIDI_STOP, 0);
}

// The timeline first makes up the ticks that input has taken.
static void seek(Timeline *timeline, int64_t now, int64_t position)
{
    timeline->clock = (Clock){now, timeline_tick(timeline, now), timeline->clock.rate};
    timeline->song = timeline->clock.tick - position;
}

void transport_seek(Engine *engine, int64_t beat_tick, int64_t second_tick)
{
    transport_halt(engine);
    forget_stopped_notes(engine);
    seek(&engine->beats, engine->now, beat_tick);
    seek(&engine->seconds, engine->now, second_tick);
    engine->must_restart = true;
}

// An outside song's bar lines count only while its bars are as long.
int64_t transport_bar_line(const Engine *engine, const Timeline *line, Ratio bar, int64_t tick)
{
    const Transport *outside = &engine->transport;
    const bool theirs = line == &engine->beats && fabs(outside->bar - ratio_double(bar)) < 1e-9;
    const int64_t known = line->song + (theirs ? llround(outside->bar_line * FINE_TICKS) : 0);
    const Wide length = (Wide)bar.num * FINE_TICKS;
    const Wide bars = wide_floor((Wide)(tick - known) * bar.den, length);
    return known + (int64_t)wide_floor(bars * length, bar.den);
}
