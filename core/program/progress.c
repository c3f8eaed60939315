#include "core/program/progress.h"

#include <math.h>

enum { MILESTONES = 200 };

static void place_next(Milestones *milestones, int64_t time)
{
    const int64_t next = time + milestones->total / MILESTONES + 1;
    milestones->next = next < milestones->total ? next : TIME_FAR;
}

Milestones milestones_begin(Progress progress, const char *doing, const Program *program,
                            Resolution resolution, int64_t end)
{
    Milestones milestones = {progress, doing, .next = TIME_FAR};
    const double steps = ratio_double(resolution.steps);
    const double total = fmin((double)end, program->needs.last * steps);
    if (progress.show && total > 0 && total < (double)TIME_FAR / 2) {
        milestones.seconds_a_step = 1 / (steps * ratio_double(program->second));
        milestones.total = (int64_t)total;
        place_next(&milestones, 0);
    }
    return milestones;
}

void milestones_tell(Milestones *milestones, int64_t time)
{
    if (time >= milestones->total) {
        milestones->next = TIME_FAR;
        return;
    }
    milestones->progress.show(milestones->progress.context, milestones->doing,
                              (double)time * milestones->seconds_a_step,
                              (double)milestones->total * milestones->seconds_a_step);
    place_next(milestones, time);
}

void milestones_end(const Milestones *milestones)
{
    if (milestones->total > 0) {
        milestones->progress.show(milestones->progress.context, NULL, 0, 0);
    }
}
