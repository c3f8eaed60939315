// The limit on the work of a render of sound, in the steps of core/render/work.h.
//
// An hour of sound rightly takes longer than a second of it, so the limit is on work that brings
// the render no further. Each frame that is finished earns some steps, which can be saved up to the
// limit. A program that keeps spending more than it earns is refused once they are gone.
#ifndef TUILE_AUDIO_RENDER_BUDGET_H
#define TUILE_AUDIO_RENDER_BUDGET_H

#include <stdbool.h>
#include <stdint.h>

// In steps, for a frame of two channels.
#define WORK_EARNED                                                                                \
    8000.0                // By a frame of output: enough for 500 reverbs, or 5000 resampled grains.
#define SILENT_SHARE 0.02 // Of that, where there is nothing to hear.
#define WORK_COPY 0.25
#define WORK_RESAMPLE 1.5 // Times the speed, if that is above 1.
#define WORK_EFFECT 1.0
#define WORK_HEAVY_EFFECT 16.0
#define WORK_NEW_EFFECT 20000.0 // To give an instance its memory.

// Zeroed, it has no limit.
typedef struct {
    double limit;
    double owed;
} Budget;

static inline void budget_earn(Budget *budget, double frames)
{
    const double owed = budget->owed - frames * WORK_EARNED;
    budget->owed = owed > 0 ? owed : 0;
}

static inline bool budget_is_spent(const Budget *budget)
{
    return budget->limit > 0 && budget->owed > budget->limit;
}

#endif
