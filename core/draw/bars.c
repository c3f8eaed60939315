#include "core/draw/bars.h"

#include "core/draw/sketch.h"
#include "midi/text/position.h"

#define SLACK 1e-7 // Of a bar: less than any tick, and more than an error of rounding.

static bool add_run(Bars *bars, Arena *arena, BarRun run)
{
    BarRun *runs = arena_grow(arena, bars->runs, bars->count, sizeof *runs);
    if (runs) {
        runs[bars->count++] = run;
        bars->runs = runs;
    }
    return runs != NULL;
}

bool bars_begin(Bars *bars, Arena *arena, double start, Ratio bar)
{
    *bars = (Bars){0};
    return add_run(bars, arena, (BarRun){start, 0, bar});
}

bool bars_change(Bars *bars, Arena *arena, double time, uint32_t metre)
{
    const Ratio bar = ratio(metre_bar_length(metre), BEAT_LENGTH);
    BarRun *last = &bars->runs[bars->count - 1];
    const double before = bars_begun(bars, time);
    if (before <= last->before) {
        last->bar = bar;
    }
    return ratio_equal(bar, last->bar) || add_run(bars, arena, (BarRun){time, before, bar});
}

// The last run that has begun by a time, or with `by_index` by a bar. Else the first.
static const BarRun *find_run(const Bars *bars, double value, bool by_index)
{
    size_t low = 0;
    for (size_t high = bars->count; high - low > 1;) {
        const size_t middle = low + (high - low) / 2;
        const BarRun *run = &bars->runs[middle];
        if ((by_index ? run->before : run->start) <= value + SLACK) {
            low = middle;
        } else {
            high = middle;
        }
    }
    return &bars->runs[low];
}

static double bars_at(const Bars *bars, double time)
{
    const BarRun *run = find_run(bars, time, false);
    return run->before + (time - run->start) / ratio_double(run->bar);
}

double bars_ended(const Bars *bars, double time)
{
    return whole_below(bars_at(bars, time) + SLACK);
}

double bars_begun(const Bars *bars, double time)
{
    return whole_above(bars_at(bars, time) - SLACK);
}

const BarRun *bars_run_of(const Bars *bars, double index)
{
    return find_run(bars, index, true);
}

double bars_line(const Bars *bars, double index)
{
    const BarRun *run = bars_run_of(bars, index);
    return run->start + (index - run->before) * ratio_double(run->bar);
}
