// Tells how far a long render or picture has come.
#ifndef TUILE_CORE_PROGRAM_PROGRESS_H
#define TUILE_CORE_PROGRAM_PROGRESS_H

#include "core/program/program.h"

// Told now and then how many seconds of music are done, of about how many; 0 if that is not known.
// `doing` is NULL at the end.
typedef struct {
    void (*show)(void *context, const char *doing, double done, double total);
    void *context;
} Progress;

// Marks along a renderer's time, at each of which a Progress is told. It counts seconds at the
// opening tempo.
typedef struct {
    Progress progress;
    const char *doing;
    double seconds_a_step;
    int64_t total;
    int64_t next; // TIME_FAR past the last mark, and if no one listens.
} Milestones;

// The render stops at `end` at the latest, which may be TIME_FAR.
Milestones milestones_begin(Progress progress, const char *doing, const Program *program,
                            Resolution resolution, int64_t end);
void milestones_tell(Milestones *milestones, int64_t time);
void milestones_end(const Milestones *milestones);

static inline void milestones_pass(Milestones *milestones, int64_t time)
{
    if (time >= milestones->next) {
        milestones_tell(milestones, time);
    }
}

#endif
