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

// A sink that passes its events on, and tells a Progress where the renderer is, in seconds at the
// opening tempo. It only watches: to advance by steps would part the events of one tick.
typedef struct {
    Progress progress;
    const char *doing;
    const Renderer *renderer; // For the caller to set, once there is one.
    Sink sink;
    double seconds_a_step;
    int64_t total;
    int64_t next;
} ProgressWatch;

// Puts itself in the place of the options' sink, if someone listens and the length is known. The
// render stops at `end` at the latest, which may be TIME_FAR.
void progress_watch(ProgressWatch *watch, const Program *program, int64_t end,
                    RenderOptions *options);
void progress_end(const ProgressWatch *watch);

#endif
