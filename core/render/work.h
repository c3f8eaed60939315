// A count of the work that rendering takes, so that a file is either made or refused in seconds.
//
// A short program can ask for years of it and write nothing, so no limit on output would do.
// Whatever loops over notes, records or voices counts its steps here. A step stands for about ten
// nanoseconds, but no clock is read: a program is refused on every machine, or on none.
#ifndef TUILE_CORE_RENDER_WORK_H
#define TUILE_CORE_RENDER_WORK_H

#include <stdbool.h>
#include <stdint.h>

// In steps.
enum {
    WORK_LOOK = 1,       // At one item of a list.
    WORK_RECORD = 3,     // Read from a tape.
    WORK_SETTING = 6,    // Compared with what is in force, as a window opens.
    WORK_TASK = 12,      // Taken from the agenda.
    WORK_LEVEL = 12,     // Of a command, walked through.
    WORK_PLUGIN = 3,     // An event out of a chain, an alarm, or a step of its time.
    WORK_INSTANCE = 300, // Of a plugin, started and cleared.
};
enum { WORK_BYTES_A_STEP = 16 }; // Of SysEx.

// Zeroed, it has no limit.
typedef struct {
    uint64_t done;
    uint64_t limit;
} Work;

// Whatever is being rendered is then given up where it stands, notes down and all.
static inline bool work_is_spent(const Work *work)
{
    return work->done > work->limit - 1;
}

#endif
