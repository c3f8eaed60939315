// An event's delay is its output time less its input time. Through any chain of levels, output time
// is slope * input time + a bounded term. So the delay is bounded exactly when the source's window
// is, or when the slope is 1.
#include "core/compile/needs.h"

#include "core/compile/sound.h"
#include "core/compile/walk.h"

#include <math.h>

typedef struct {
    double low;
    double high;
} Span;

// A position y at one level lies within slope * y + spread at a level further out.
typedef struct {
    double slope;
    Span spread;
} Drift;

static double least(double a, double b)
{
    return a < b ? a : b;
}

static double most(double a, double b)
{
    return a > b ? a : b;
}

static double real(Wide position)
{
    return !is_far(position) ? (double)position : position < 0 ? -INFINITY : INFINITY;
}

static Span span_of(Range range)
{
    return (Span){real(range.low), real(range.high)};
}

static Span span_add(Span a, Span b)
{
    return (Span){a.low + b.low, a.high + b.high};
}

// The factors are differences of ratios of whole numbers, so one this small is a rounding error.
static Span span_times(Span span, double factor)
{
    if (factor > -1e-13 && factor < 1e-13) {
        return (Span){0, 0};
    }
    return factor > 0 ? (Span){span.low * factor, span.high * factor}
                      : (Span){span.high * factor, span.low * factor};
}

static Drift drift_then(Drift inner, Drift outer)
{
    return (Drift){inner.slope * outer.slope,
                   span_add(span_times(inner.spread, outer.slope), outer.spread)};
}

static int portion_of(const Command *command, int repeat)
{
    for (int i = repeat + 1; i < command->level_count; i++) {
        const Level *level = &command->levels[i];
        if (level->repeat == command->levels[repeat].repeat && level->step != 0) {
            return i;
        }
    }
    return 0;
}

// Where notes begin behind a level's gate, with the open end of the window counted in.
static Span onsets_of(const Command *command, const Level *level)
{
    if (source_is_sound(command->source)) {
        return span_of(sound_bounds(level->content));
    }
    Range onsets = command_onsets(command, level->content);
    const Range window = command_onsets(command, level->gate.keep);
    if (command->scale > 0 && onsets.high == window.high) {
        onsets.high = far_add(onsets.high, 1);
    } else if (command->scale < 0 && onsets.low == window.low) {
        onsets.low = far_add(onsets.low, -1);
    }
    return span_of(onsets);
}

// Through the levels from `first` up to `end`. A repeat and its portion enclose whole pairs.
static Drift drift_through(const Command *command, int first, int end)
{
    Drift drift = {1, {0, 0}};
    for (int i = first; i < end; i++) {
        const Level *level = &command->levels[i];
        if (level->kind != LEVEL_REPEAT) {
            continue;
        }
        const int portion = portion_of(command, i);
        Drift own = {1, span_of(range_of_steps(level->step, level->first, level->last))};
        if (portion) {
            const Drift body = drift_through(command, i + 1, portion);
            const Span window = onsets_of(command, &command->levels[portion - 1]);
            own.slope = -(double)level->step / (double)command->levels[portion].step;
            own.spread = span_add(span_times(window, body.slope - own.slope), body.spread);
            i = portion;
        }
        drift = drift_then(own, drift);
    }
    return drift;
}

// The part of the source that is read, in the time base from its start.
static Span read_span(const Command *command)
{
    Walk walk;
    const Range ticks =
        walk_begin(command, NULL, RANGE_ALL, &walk) ? walk_ticks(&walk) : (Range){0, -1};
    const double tick = ratio_double(command->source->tick);
    return (Span){(double)ticks.low * tick,
                  ticks.high == TICK_ENDLESS ? INFINITY : (double)(ticks.high + 1) * tick};
}

static Span delays(const Command *command, Span read)
{
    const Drift drift = drift_through(command, 0, command->level_count);
    const double offset = drift.slope * (double)command->offset;
    const Span fixed = span_add(drift.spread, (Span){offset, offset});
    const double den = (double)command->den;
    return span_add(span_times(read, drift.slope * ratio_double(command->stretch) - 1),
                    (Span){fixed.low / den, fixed.high / den});
}

Reach reach_of(const Command *command)
{
    const Span read = read_span(command);
    const Span delay = delays(command, read);
    return (Reach){delay.low, delay.high, read.high - read.low};
}

// How much of the source one cued pass reads.
static double captured_on_cue(const Command *command)
{
    Walk walk;
    bool holds = command->cued && walk_begin(command, NULL, RANGE_ALL, &walk);
    if (!holds || walk_at_window(&walk) || !command->levels[walk.level].cues) {
        return INFINITY;
    }
    walk.last = walk.first;
    const Range ticks = walk_ticks(&walk);
    return ticks.high >= command->source->length
               ? INFINITY
               : (double)(ticks.high + 1 - ticks.low) * ratio_double(command->source->tick);
}

static bool ends_when_stopped(const Command *command)
{
    for (int i = 0; i < command->level_count && command->levels[i].last != REPEAT_ENDLESS; i++) {
        if (command->levels[i].cues && command->levels[i].stops) {
            return true;
        }
    }
    return false;
}

static bool piles_up(const Command *command)
{
    for (int i = 0; i < command->level_count; i++) {
        const Level *level = &command->levels[i];
        if (level->last == REPEAT_ENDLESS && !level->cues && is_far(level->content.starts.high)) {
            return true;
        }
    }
    return false;
}

Needs needs_of(const CommandList *list)
{
    Needs needs = {.first = INFINITY, .last = -INFINITY};
    Span replayed = {INFINITY, 0}; // What commands with a bounded window read long after it came.
    double longest = 0;
    for (size_t i = 0; i < list->count; i++) {
        const Command *command = &list->commands[i];
        if (command->types == TYPES_CONDUCTOR) {
            continue;
        }
        const Span starts = span_of(command->levels[0].content.starts);
        needs.first = least(needs.first, real(command->heard.low) / (double)command->den);
        if (isinf(starts.high) && ends_when_stopped(command)) {
            needs.loops_on_cue = true;
        } else {
            needs.last = most(needs.last, starts.high / (double)command->den);
        }
        if (command->level_count > 1 && !command->levels[1].cues) {
            const Level *repeat = &command->levels[1];
            needs.passes = most(needs.passes, (double)(repeat->last - repeat->first) + 1);
        }
        needs.piles_up |= piles_up(command);
        if (command->source->kind != SOURCE_INPUT) {
            continue;
        }
        const Span read = read_span(command);
        const Span delay = delays(command, read);
        needs.reads_ahead = most(needs.reads_ahead, -delay.low);
        needs.looks_ahead = most(needs.looks_ahead, command->latency - delay.low);
        longest = most(longest, delay.high);
        const double captured = captured_on_cue(command);
        if (captured < delay.high) {
            needs.remembers = most(needs.remembers, captured);
            needs.each_cue = true;
        } else if (delay.high <= read.high - read.low) {
            needs.remembers = most(needs.remembers, delay.high);
        } else {
            replayed = (Span){least(replayed.low, read.low), most(replayed.high, read.high)};
        }
    }
    needs.remembers = least(needs.remembers + most(replayed.high - replayed.low, 0), longest);
    return needs;
}
