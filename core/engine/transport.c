// Time starts, stops and seeks. While it is stopped, the song's two timelines stand still.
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

void transport_roll(Engine *engine, Ratio rate)
{
    const bool goes_on = engine->state == TRANSPORT_STOPPED && !engine->must_restart;
    if (engine->state != TRANSPORT_ROLLING || engine->must_restart) {
        clock_out_start(engine, engine->must_restart || engine->state == TRANSPORT_WAITING);
    }
    engine->state = TRANSPORT_ROLLING;
    clock_set_rate(&engine->seconds.clock, engine->now, rate_at_bpm(ratio_int(60)));
    transport_set_rate(engine, rate);
    if (goes_on && engine->current) {
        pause_end(engine);
        loops_resume(engine);
        input_restate_held(engine, engine->current);
    }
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

void transport_follow_bars(Engine *engine, const Transport *transport, bool moved)
{
    const SongBars last = engine->bars;
    SongBars bars = {ratio_near(transport->bar), llround(transport->bar_line * FINE_TICKS),
                     transport->bar_number - 1};
    if (bars.number < 0 && bars.length.num > 0) {
        const SongBars from = !moved && last.length.num > 0 ? last : (SongBars){bars.length, 0, 0};
        const double passed = (double)(bars.line - from.line) / FINE_TICKS;
        // A bar that is cut short is still a bar.
        bars.number = from.number + (int64_t)ceil(passed / ratio_double(from.length) - 1e-3);
    }
    bars.number = time_max(bars.number, 0);
    engine->bars = bars;
    if (!moved) {
        instances_tell_bars(engine);
    }
}

void transport_place(const Engine *engine, EngineStatus *status)
{
    const Timeline *beats = &engine->beats;
    const Program *program = engine->current ? engine->current->program : NULL;
    const Ratio own = program ? ratio_div(program->bar, program->beat) : ratio_int(4);
    const SongBars bars = engine->bars.length.num > 0 ? engine->bars : (SongBars){own, 0, 0};
    const int64_t tick = time_max(clock_last_tick(&beats->clock, engine->now) - beats->song, 0);
    const Wide length = (Wide)bars.length.num * FINE_TICKS;
    const int64_t passed = (int64_t)wide_floor((Wide)(tick - bars.line) * bars.length.den, length);
    status->beat = (double)tick / FINE_TICKS;
    status->bar = ratio_double(bars.length);
    status->bar_line = (double)bars.line / FINE_TICKS + (double)passed * status->bar;
    status->bar_number = time_max(bars.number + passed, 0) + 1;
}
