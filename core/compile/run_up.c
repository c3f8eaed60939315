#include "core/compile/run_up.h"

#include <math.h>

static double fine_ticks(const Command *command, Wide position)
{
    return is_far(position) ? (double)position * INFINITY
                            : (double)position * FINE_TICKS / (double)command->den;
}

// How much further behind its source a command falls in all the passes of one repeat. Those of
// `every` and of scenes move on through the source, and so fall no further behind.
static double lag_of_repeat(const Command *command, const StagePlan *reader, int repeat)
{
    const double followed =
        ratio_double(command->stretch) * (double)command->source->plan->hops[repeat];
    double step = reader ? (double)reader->hops[repeat] : 0;
    double size = step + followed;
    double passes = INFINITY;
    for (const Level *level = command->levels + 1; level < command->levels + command->level_count;
         level++) {
        if (level->repeat == repeat) {
            step += fine_ticks(command, level->step);
            size += fabs(fine_ticks(command, level->step));
            passes = level->kind == LEVEL_REPEAT ? (double)level->last : passes;
        }
    }
    // Hops are rounded to fine ticks.
    return step - followed > size * 1e-6 ? (step - followed) * passes : 0;
}

double run_up_first_read(const Command *command, const StagePlan *reader, double from)
{
    if (command->mirrored || command->stretch.num <= 0) {
        return -INFINITY;
    }
    double lag = fine_ticks(command, command->offset);
    for (int repeat = 0; repeat < REPEAT_DEPTH_LIMIT; repeat++) {
        lag += lag_of_repeat(command, reader, repeat);
    }
    return (double)command->source->plan->start + (from - lag) / ratio_double(command->stretch);
}

double run_up_last_onset(const Command *command, double source_last)
{
    const double last = fine_ticks(command, command->levels[0].content.starts.high);
    if (isinf(source_last) || command->stretch.num <= 0) {
        return last;
    }
    double offset = fine_ticks(command, command->offset);
    for (const Level *level = command->levels; level < command->levels + command->level_count;
         level++) {
        offset += level->kind == LEVEL_REPEAT && level->step > 0
                      ? fine_ticks(command, level->step) * (double)level->last
                      : 0;
    }
    const double tick = source_last + (double)(RUN_UP - command->source->plan->start);
    return fmin(last, offset + tick * ratio_double(command->stretch));
}
