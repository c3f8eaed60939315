// One round of a loop as a MIDI file.
#ifndef TUILE_CORE_LOOPER_LOOP_FILE_H
#define TUILE_CORE_LOOPER_LOOP_FILE_H

#include "base/bytes.h"
#include "base/report.h"
#include "core/looper/loop.h"

// Its closed layers, of which it has some, as they are played. The file is as long as the loop: a
// pickup begins at its start, and a note that passes the seam ends there. `bar` counts beats. The
// bytes live in `arena`.
bool loop_write_file(LoopCopy copy, double bpm, Ratio bar, Arena *arena, Bytes *file,
                     const Report *report);

#endif
