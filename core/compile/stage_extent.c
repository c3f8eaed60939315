// Works out when a stage begins and ends, and whether it is live.
#include "core/compile/compiler.h"
#include "core/transform/cursor.h"
#include "core/transform/stage.h"

#include <math.h>

// A stage may go on for so many units of the time base after its input has ended, or for its
// longest duration argument.
enum { TAIL_LIMIT = 256 };

static int64_t whole_units(Wide units)
{
    const Wide limit = INT64_MAX / 4 / FINE_TICKS;
    return units >= limit ? TICK_ENDLESS : (int64_t)wide_max(units, -limit) * FINE_TICKS;
}

static bool waits_for_cue(const Command *command)
{
    bool waits = false;
    for (int i = 0; i < command->level_count; i++) {
        waits |= command->levels[i].cues != NULL;
    }
    return waits;
}

Range stage_heard(const CommandList *list, MidiTypes types, double tick)
{
    Range ticks = RANGE_NONE;
    for (size_t i = 0; i < list->count; i++) {
        const Command *command = &list->commands[i];
        if (!(command->types & types) || range_is_empty(command->heard)) {
            continue;
        }
        const double size = tick * (double)command->den;
        const double low = ceil((double)command->heard.low / size - 1e-6);
        const double high = fmax(floor((double)command->heard.high / size + 1e-6), low);
        ticks.low = wide_min(ticks.low, (Wide)fmax(fmin(low, 0x1p61), -0x1p61));
        ticks.high = wide_max(ticks.high, high < 0x1p61 ? (Wide)fmax(high, -0x1p61) : FAR);
    }
    return ticks;
}

static Wide tail_units(const Stage *stage, int least)
{
    const TuileParam *params = stage->transform->params;
    Wide longest = (Wide)least * FINE_TICKS;
    for (size_t i = 0; i < stage->transform->param_count; i++) {
        if (params[i].type == TUILE_DURATION) {
            longest = wide_max(longest, stage->args[i].whole);
        }
    }
    for (size_t i = 0; i < stage->knob_count; i++) {
        const Knob *knob = &stage->knobs[i];
        if (params[knob->param].type == TUILE_DURATION) {
            longest = wide_max(longest, (Wide)knob->reach.high);
        }
    }
    return wide_ceil(longest, FINE_TICKS);
}

// A window over an endless stage does not say when its last notes end, but they do.
static Wide last_unit(const Command *command)
{
    const Extent content = command->levels[0].content;
    const Wide end = wide_ceil(content.ends.high, command->den);
    const bool ends = is_far(content.ends.high) && !is_far(content.starts.high) &&
                      command->source->plan && !command->source->plan->has_input;
    return ends ? wide_ceil(content.starts.high, command->den) + PLUGIN_DURATION_LIMIT : end;
}

static void measure(Source *source, StagePlan *plan, const Tile *tile, bool live, int64_t *latest)
{
    const Ratio dur = ratio_is_finite(tile->dur) ? tile->dur : RATIO_ZERO;
    Range units = {0, wide_max(ratio_ceil(dur), 0)};
    Wide lasts = units.high;
    for (size_t i = 0; i < plan->list.count; i++) {
        const Command *command = &plan->list.commands[i];
        const Extent content = command->levels[0].content;
        int64_t first = 0;
        int64_t last = 0;
        source->live |= command->source->live || (live && waits_for_cue(command));
        plan->has_lyrics |= command->types & TYPE_BIT(TYPE_LYRIC) &&
                            source_has(command->source, TYPE_LYRIC, &first, &last);
        if (!plan->sysex && command->types & TYPE_BIT(TYPE_SYSEX) &&
            source_has(command->source, TYPE_SYSEX, &first, &last)) {
            plan->sysex = command->source->plan ? command->source->plan->sysex : command;
        }
        units.low = wide_min(units.low, wide_floor(content.starts.low, command->den));
        const Wide end = last_unit(command);
        const StagePlan *inner = command->source->plan;
        plan->height = inner && inner->height >= plan->height ? inner->height + 1 : plan->height;
        units.high = wide_max(units.high, end);
        lasts = wide_max(lasts, inner ? (Wide)ratio_ceil(dur) + inner->lasts / FINE_TICKS : end);
    }
    if (plan->looper) {
        source->live |= live;
        units.high = FAR;
    }
    if (stage_is_cursor(plan->stages[0])) {
        units.high = wide_max(cursor_last_unit(plan->stages[0], units.high, live), ratio_ceil(dur));
    }
    for (size_t i = 0; i < plan->stage_count; i++) {
        units.low -= wide_ceil(stage_lead(plan->stages[i]), FINE_TICKS);
        units.high += tail_units(plan->stages[i], TAIL_LIMIT);
        lasts += tail_units(plan->stages[i], 0);
        latest[i] = whole_units(units.high);
        plan->latency += plan->stages[i]->latency;
    }
    // One that is hurried could not keep up with a clock of its own, so it is run as it is read.
    source->live |= live && plan->listens && !plan->is_hurried;
    plan->latest = latest;
    plan->lasts = whole_units(lasts - units.low);
    plan->start = whole_units(units.low);
    plan->dur = (int64_t)wide_min(wide_floor((Wide)dur.num * FINE_TICKS, dur.den), INT64_MAX / 4);
    source->length = whole_units(units.high - units.low);
}

// How far before its input a transform may play, as its rhythm has a pickup.
static int64_t borrowed_pickup(const Stage *stage)
{
    for (size_t i = 0; i < stage->transform->param_count; i++) {
        if (stage->transform->params[i].type == TUILE_RHYTHM && stage->args[i].number < 0) {
            return stage->latency;
        }
    }
    return 0;
}

// A pickup of notes is then searched for, so all that the stage might make can count: its tail, or
// something from nothing. One of sound is taken on trust, so in an instrument only the stage's
// input does.
static Range heard_ticks(const Source *source, bool in_instrument)
{
    const StagePlan *plan = source->plan;
    Range moved = {-plan->start, -plan->start};
    if (stage_is_cursor(plan->stages[0])) {
        return (Range){-plan->start, source->length};
    }
    for (size_t i = 0; i < plan->stage_count; i++) {
        moved.low -= borrowed_pickup(plan->stages[i]);
    }
    const Range fed = range_add(stage_heard(&plan->list, TYPES_ALL, 1.0 / FINE_TICKS), moved);
    return in_instrument ? fed
                         : (Range){plan->list.count > 0 ? fed.low : -plan->start, source->length};
}

void stage_measure(Source *source, StagePlan *plan, const Tile *tile, const CompileOptions *options,
                   int64_t *latest)
{
    measure(source, plan, tile, options->live, latest);
    plan->heard = heard_ticks(source, options->surround != NULL);
}
