// What a renderer still plays once another has taken over.
//
// Its loops and fixed material stop, as the successor has its own. But a loop that a cue has
// captured from the player is on no tape of the successor's. So that one lingers, and the renderer
// follows the successor's cues until they have ended it. All of it is [real-time].
#ifndef TUILE_CORE_RENDER_WIND_DOWN_H
#define TUILE_CORE_RENDER_WIND_DOWN_H

#include "core/compile/command.h"
#include "core/render/tape.h"
#include "core/render/time_map.h"

// Zeroed until then. Its times are real time, in fine ticks.
typedef struct {
    bool has_begun;
    int64_t since;
    const Switch *const *lingers; // Those whose captured loops go on, up to a NULL. Or NULL.
    int64_t lingers_until;
} WindDown;

// The time from which a command begins nothing, or TIME_FAR.
int64_t wind_down_cut(const WindDown *wind_down, const Command *command);

bool wind_down_spares(const WindDown *wind_down, const Command *command);

// Whether a command that reads `ticks` of a tape may yet find anything there. A loop that lingers
// must have caught something.
bool wind_down_may_read(const WindDown *wind_down, const Command *command, Tape *tape, Range ticks);

#endif
