// A sink that hands its events to another in large runs, on a worker, so that the renderer need not
// wait for them to be written.
#ifndef TUILE_CORE_PROGRAM_WRITE_BEHIND_H
#define TUILE_CORE_PROGRAM_WRITE_BEHIND_H

#include "core/render/renderer.h"

typedef struct WriteBehind WriteBehind;

// Puts itself in the place of `sink`. With no worker or no memory it leaves that, and is NULL.
WriteBehind *write_behind_begin(Arena *arena, Worker *worker, Sink *sink);

// Returns when the other sink has had every event. It takes NULL.
void write_behind_end(WriteBehind *behind);

#endif
