#include "core/compile/walk.h"

enum { EMPTY_PASS_LIMIT = 4096 };

static Range passes_within(const Level *repeat, const Gate *gate)
{
    const Range passes = steps_within(extent_moves(repeat->content, gate->keep), repeat->step);
    return range_meet(passes, (Range){repeat->first, repeat->last});
}

static const Passes no_passes = {.stops = {NO_STOP, NO_STOP, NO_STOP, NO_STOP}};

// Keeps out what begins once a cued pass has stopped.
static void stop(Gate *gate, const Level *level, int64_t pass, int64_t tick)
{
    const bool own_time = level->kind == LEVEL_REPEAT;
    const Wide step = own_time ? level->step : -level->step;
    const Wide edge = far_add(level->origin, far_times(step, own_time ? tick - pass : tick));
    if (step > 0) {
        gate->keep.starts.high = wide_min(gate->keep.starts.high, edge - 1);
    } else {
        gate->keep.ends.low = wide_max(gate->keep.ends.low, edge + 1);
    }
}

// Takes `gate` through a level whose passes are those from `first` to `last`.
static bool enter(Gate *gate, const Level *level, int64_t first, int64_t last, const int64_t *stops)
{
    const Gate moved = gate_move(gate, range_negate(range_of_steps(level->step, first, last)));
    Gate own = level->gate;
    if (level->stops && stops[level->cue_depth] != NO_STOP) {
        Gate stopped = GATE_OPEN;
        stop(&stopped, level, first, stops[level->cue_depth]);
        own = gate_compose(&stopped, &own);
    }
    *gate = gate_compose(&moved, &own);
    return !extent_is_empty(extent_meet(moved.keep, level->content));
}

static Range ticks_within(const Command *command, const Gate *gate)
{
    const Range from_offset = {-command->offset, -command->offset};
    const Range onsets = range_add(command_onsets(command, gate->keep), from_offset);
    return range_meet(steps_within(onsets, command->scale), (Range){0, command->source->length});
}

// Enters the walk's level, and goes on to the next repeat or to the window.
static bool descend(Walk *walk)
{
    const Command *command = walk->command;
    do {
        const Level *level = &command->levels[walk->level++];
        const int64_t pass = walk->passes.of[level->repeat];
        walk->shift = far_add(walk->shift, far_times(level->step, pass));
        if (!enter(&walk->gate, level, pass, pass, walk->passes.stops) || is_far(walk->shift)) {
            return false;
        }
        if (walk_at_window(walk)) {
            return !range_is_empty(ticks_within(command, &walk->gate));
        }
    } while (command->levels[walk->level].kind != LEVEL_REPEAT);

    const Range passes = passes_within(&command->levels[walk->level], &walk->gate);
    walk->first = (int64_t)passes.low;
    walk->last = (int64_t)passes.high;
    return !range_is_empty(passes) && passes.low < INT64_MAX;
}

bool walk_begin(const Command *command, const Passes *outside, Range starts, Walk *walk)
{
    *walk = (Walk){command, .gate = GATE_OPEN, .starts = starts};
    walk->passes = outside ? *outside : no_passes;
    walk->gate.keep.starts = starts;
    return descend(walk);
}

bool walk_take_cued(const Walk *repeat, int64_t start, int64_t stop, Walk *pass)
{
    const Level *level = &repeat->command->levels[repeat->level];
    *pass = *repeat;
    pass->passes.of[level->repeat] = start;
    pass->passes.stops[level->cue_depth] = stop;
    return repeat->first <= start && start <= repeat->last && start < stop && descend(pass);
}

int64_t walk_cued_at(const Walk *repeat)
{
    int64_t tick = 0;
    for (uint32_t left = repeat->command->levels[repeat->level].within; left; left &= left - 1) {
        tick += repeat->passes.of[__builtin_ctz(left)];
    }
    return tick;
}

bool walk_narrow(Walk *walk)
{
    const Walk old = *walk;
    bool holds = walk_begin(old.command, &old.passes, old.starts, walk);
    while (holds && walk->level < old.level) {
        holds = descend(walk);
    }
    walk->first = walk->first > old.first ? walk->first : old.first;
    walk->last = walk->last < old.last ? walk->last : old.last;
    if (!holds) {
        *walk = old;
    }
    return holds;
}

bool walk_take(Walk *repeat, Walk *pass)
{
    const Level *level = &repeat->command->levels[repeat->level];
    *pass = *repeat;
    pass->passes.of[level->repeat] = level->step < 0 ? repeat->last-- : repeat->first++;
    return descend(pass);
}

Wide walk_earliest(const Walk *walk)
{
    if (walk_at_window(walk)) {
        return walk_window(walk).opens;
    }
    const Level *level = &walk->command->levels[walk->level];
    const Wide move = far_times(level->step, level->step < 0 ? walk->last : walk->first);
    const Wide allowed = wide_max(walk->gate.keep.starts.low, walk->gate.clip.low);
    return far_add(wide_max(far_add(level->content.starts.low, move), allowed), walk->shift);
}

static Range ticks_ahead(const Walk *walk, Range passes[REPEAT_DEPTH_LIMIT])
{
    const Command *command = walk->command;
    Gate gate = walk->gate;
    for (int i = walk->level; i < command->level_count; i++) {
        const Level *level = &command->levels[i];
        Range *own = &passes[level->repeat];
        if (level->kind == LEVEL_REPEAT) {
            *own =
                i == walk->level ? (Range){walk->first, walk->last} : passes_within(level, &gate);
        }
        if (range_is_empty(*own) ||
            !enter(&gate, level, (int64_t)own->low, (int64_t)own->high, walk->passes.stops)) {
            return (Range){1, 0};
        }
    }
    return ticks_within(command, &gate);
}

Range walk_ahead(const Walk *walk, Range passes[REPEAT_DEPTH_LIMIT])
{
    for (int i = 0; i < REPEAT_DEPTH_LIMIT; i++) {
        passes[i] = (Range){walk->passes.of[i], walk->passes.of[i]};
    }
    return ticks_ahead(walk, passes);
}

Range walk_ticks(const Walk *walk)
{
    Range passes[REPEAT_DEPTH_LIMIT];
    return walk_ahead(walk, passes);
}

Range command_ticks(const Command *command, const Passes *outside, Range passes[REPEAT_DEPTH_LIMIT])
{
    const Walk walk = {command, .gate = GATE_OPEN, .passes = *outside};
    return ticks_ahead(&walk, passes);
}

Window walk_window(const Walk *walk)
{
    const Command *command = walk->command;
    const Range ticks = ticks_within(command, &walk->gate);
    const Gate gate = gate_move(&walk->gate, (Range){walk->shift, walk->shift});
    const Wide offset = far_add(command->offset, walk->shift);
    const Range source = range_add(range_of_steps(command->scale, 0, command->source->length),
                                   (Range){offset, offset});
    Window window = {gate, offset, (int64_t)ticks.low, (int64_t)ticks.high, 0, 0};
    window.opens = wide_max(wide_max(gate.keep.starts.low, gate.clip.low), source.low);
    window.closes = wide_min(wide_min(gate.keep.ends.high, gate.clip.high), source.high);
    if (command->scale > 0) {
        window.closes = wide_min(window.closes, far_add(gate.keep.starts.high, 1));
    }
    window.closes = wide_max(window.closes, window.opens);
    return window;
}

size_t walk_first(const Command *command, const Passes *outside, Walk *found, size_t most)
{
    Walk walks[REPEAT_DEPTH_LIMIT + 1];
    int depth = walk_begin(command, outside, RANGE_ALL, &walks[0]) ? 0 : -1;
    size_t count = 0;
    for (int empty = 0; depth >= 0 && count < most && empty < EMPTY_PASS_LIMIT;) {
        if (walk_at_window(&walks[depth])) {
            found[count++] = walks[depth--];
        } else if (walk_is_spent(&walks[depth])) {
            depth--;
        } else if (walk_take(&walks[depth], &walks[depth + 1])) {
            depth++;
        } else {
            empty++;
        }
    }
    return count;
}

size_t walk_first_windows(const Command *command, const Passes *outside, Window *windows,
                          size_t most)
{
    Walk walks[FIRST_WINDOW_LIMIT];
    const size_t count =
        walk_first(command, outside, walks, most < FIRST_WINDOW_LIMIT ? most : FIRST_WINDOW_LIMIT);
    for (size_t i = 0; i < count; i++) {
        windows[i] = walk_window(&walks[i]);
    }
    return count;
}
