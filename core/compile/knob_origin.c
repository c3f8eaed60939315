// Follows a path down to a stage, to find its KnobOrigin.
#include "core/compile/compiler.h"

#include <math.h>
#include <string.h>

// Units of the time base for which a transform is expected to ring on, and passes past counting.
enum { USUAL_TAIL = 16, TOO_MANY = 1000 };

// So many fine ticks, and then `time`.
static int64_t ticks_after(int64_t ticks, double time)
{
    const double sum = (double)ticks + round(time * FINE_TICKS);
    return (int64_t)fmax(fmin(sum, 0x1p60), -0x1p60);
}

// The innermost of the first `count` repeats that names this portion, or -1.
static int repeat_of(const Surround *surround, int count, const Tile *portion)
{
    int index = count - 1;
    while (index >= 0 && surround->repeats[index]->repeat.portion != portion) {
        index--;
    }
    return index;
}

void knob_origin_find(const Lister *lister, const Branch *branch, Surround *surround)
{
    const Surround *outer = &lister->surround;
    KnobOrigin *origin = &surround->knobs;
    *origin = outer->knobs;
    memcpy(surround->knob_starts, outer->knob_starts, sizeof outer->knob_starts);
    memcpy(surround->knob_repeats, outer->knob_repeats, sizeof outer->knob_repeats);
    int count = outer->count;
    int64_t base = origin->start;
    for (size_t depth = 0; depth < branch->depth; depth++) {
        const Step *step = &lister->steps[depth];
        const Tile *tile = step->tile;
        const int repeat = tile->kind == TILE_PORTION ? repeat_of(surround, count, tile) : -1;
        if (repeat >= 0) {
            base = ticks_after(surround->knob_starts[repeat], -step->place);
            origin->repeats = surround->knob_repeats[repeat];
        } else if (tile->kind == TILE_REPEAT) {
            surround->knob_starts[count] = ticks_after(base, step->place);
            surround->knob_repeats[count] = origin->repeats;
            origin->steps[count] = ticks_after(0, ratio_double(tile->repeat.step));
            origin->repeats |= (uint32_t)(!tile->repeat.portion && origin->steps[count] > 0)
                               << count;
            count++;
        }
    }
    origin->start = ticks_after(base, branch->place);
    surround->hurries = outer->hurries || branch->hurries || origin->start < 0;
    // A loop plays again what was played into it.
    if (branch->tile->has_input) {
        origin->repeats = 0;
        memset(surround->knob_repeats, 0, sizeof surround->knob_repeats);
    }
}

// How many of its passes may sound at once for one reader.
static size_t overlap_of(const StagePlan *plan)
{
    double passes = 1;
    for (uint32_t left = plan->follows & plan->written.repeats; left; left &= left - 1) {
        const double step = (double)plan->written.steps[__builtin_ctz(left)];
        passes = fmax(passes, ceil(((double)plan->lasts + USUAL_TAIL * FINE_TICKS) / step) + 1);
    }
    return (size_t)fmin(passes, TOO_MANY);
}

// Plans are only constant once the compiler has done with them.
static void add_readers(const CommandList *list, size_t readings)
{
    for (size_t i = 0; i < list->count; i++) {
        StagePlan *plan = (StagePlan *)list->commands[i].source->plan;
        if (plan) {
            plan->at_once += readings;
        }
    }
}

void knob_origin_count_runs(const CommandList *list, const Catalogue *catalogue)
{
    add_readers(list, 1);
    for (size_t i = catalogue->source_count; i-- > 0;) {
        StagePlan *plan = (StagePlan *)catalogue->sources[i]->plan;
        if (!plan) {
            continue;
        }
        const bool known = plan->one_by_one && !plan->reads && !plan->cued;
        const size_t readings = plan->at_once < TOO_MANY ? plan->at_once : TOO_MANY;
        add_readers(&plan->list, !plan->follows ? 1 : known || plan->cued ? readings : TOO_MANY);
        plan->at_once = known ? readings * overlap_of(plan) : 0;
    }
}
