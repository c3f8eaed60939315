#include "core/compile/reading.h"

#include <math.h>

enum { COMMANDS_ASKED = 16 }; // A stage with more is taken to be open for as long as it plays.

// Loops count as a reading so late that every other leads them.
#define LOOP_DELAY 1e6

static double in_units(const Command *command, Wide position)
{
    return is_far(position) ? copysign(INFINITY, (double)position)
                            : (double)position / (double)command->den;
}

static bool has_own_repeat(const Command *command)
{
    bool repeats = false;
    for (int i = 0; i < command->level_count; i++) {
        repeats |= command->levels[i].kind == LEVEL_REPEAT;
    }
    return repeats;
}

// What a stage is fed, in the time of the stage. Of several roots, the first stands for all.
static Reading reading_of_stage(const StagePlan *plan, const Passes *passes)
{
    Reading all = {NULL, 1, 0, INFINITY, plan->list.count > COMMANDS_ASKED ? INFINITY : -INFINITY};
    bool branched = false;
    for (size_t i = 0; i < plan->list.count && i < COMMANDS_ASKED; i++) {
        const Command *command = &plan->list.commands[i];
        Window window;
        if (walk_first_windows(command, passes, &window, 1) == 0) {
            continue;
        }
        // One stage is asked on each level, or the cost could double with every level.
        if (command->source->plan && branched) {
            all.closes = INFINITY;
            continue;
        }
        branched |= command->source->plan != NULL;
        Reading one = reading_of(command, &window, passes);
        one.closes = has_own_repeat(command) ? INFINITY : one.closes;
        const Reading *first = !all.root || reading_leads(&one, &all) ? &one : &all;
        all = (Reading){first->root, first->stretch, first->delay, fmin(all.opens, one.opens),
                        fmax(all.closes, one.closes)};
    }
    for (size_t i = 0; i < plan->stage_count; i++) {
        all.delay += plan->stages[i]->lateness;
        all.closes += plan->stages[i]->lateness;
    }
    if (all.opens == INFINITY) {
        all.opens = all.closes = 0;
    }
    if (plan->looper) {
        all.delay += LOOP_DELAY + (double)plan->looper->switch_index;
        all.closes = INFINITY;
    }
    return all;
}

Reading reading_of(const Command *command, const Window *window, const Passes *passes)
{
    const Source *source = command->source;
    const double stretch = ratio_double(command->stretch);
    const double offset = in_units(command, window->offset);
    Reading reading = {source->kind == SOURCE_PHRASE ? NULL : source, stretch, offset,
                       in_units(command, window->opens), in_units(command, window->closes)};
    // A recording that stands in for a port ends, but its player could not have known that.
    if (source->live && !command->mirrored) {
        const Wide edge =
            wide_min(far_add(window->gate.keep.starts.high, 1), window->gate.clip.high);
        reading.closes = in_units(command, edge);
    }
    if (!source->plan) {
        return reading;
    }
    const Reading fed = reading_of_stage(source->plan, source->plan->follows ? passes : NULL);
    const double zero = offset - stretch * (double)source->plan->start / FINE_TICKS;
    const double opens = zero + stretch * (stretch > 0 ? fed.opens : fed.closes);
    const double closes = zero + stretch * (stretch > 0 ? fed.closes : fed.opens);
    return (Reading){fed.root, stretch * fed.stretch, zero + stretch * fed.delay,
                     fmax(reading.opens, opens), fmin(reading.closes, closes)};
}

bool reading_is_same(const Reading *a, const Reading *b)
{
    return a->root == b->root && fabs(a->delay - b->delay) < READING_SLACK &&
           fabs(a->stretch - b->stretch) < READING_SLACK * READING_SLACK;
}

bool reading_leads(const Reading *a, const Reading *b)
{
    if (!a->root || a->root != b->root || reading_is_same(a, b)) {
        return false;
    }
    if ((a->stretch > 0) != (b->stretch > 0)) {
        return a->stretch > 0;
    }
    const double now = fmax(a->opens, b->opens);
    const double ahead = (reading_at(a, now) - reading_at(b, now)) * copysign(1, a->stretch);
    // Of two that set out together, the player is the one nearer to the pace of the source.
    return fabs(ahead) >= READING_SLACK ? ahead > 0
                                        : fabs(fabs(a->stretch) - 1) < fabs(fabs(b->stretch) - 1);
}

double reading_from(const Reading *reading)
{
    return reading_at(reading, reading->stretch > 0 ? reading->opens : reading->closes);
}

double reading_until(const Reading *reading)
{
    return reading_at(reading, reading->stretch > 0 ? reading->closes : reading->opens);
}
