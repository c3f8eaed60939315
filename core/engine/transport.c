// Time starts, stops and seeks, and the clock that we send says so.
//
// While it is stopped, both timelines stand still. Input is still stamped a tick further each
// time, so whatever the program does at once still happens.
#include "core/engine/state.h"

#include <math.h>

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
        clock_out_start(engine, engine->must_restart || engine->state == TRANSPORT_WAITING);
    }
    const bool resumes = engine->state == TRANSPORT_STOPPED && !engine->must_restart;
    engine->state = TRANSPORT_ROLLING;
    if (resumes) {
        loops_resume(engine);
    }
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
    clock_out_stop(engine);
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
