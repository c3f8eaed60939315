// Folds the windows, cuts and repeats on one path through a tile into the levels of a command.
#ifndef TUILE_CORE_COMPILE_FOLD_H
#define TUILE_CORE_COMPILE_FOLD_H

#include "core/compile/command.h"

// From a tile's own time to the output's: t * scale + offset.
typedef struct {
    Ratio scale;
    Ratio offset;
} Placement;

// A window, cut, repeat or portion that the path goes through.
typedef struct {
    const Tile *tile;
    Placement placement;
    double place; // As for a Branch.
} Step;

static inline Ratio placed(Placement placement, Ratio time)
{
    return ratio_add(ratio_mul(time, placement.scale), placement.offset);
}

// The repeats around the stage that a path is in. They come first in its numbering of repeats.
struct Surround {
    const Tile *repeats[REPEAT_DEPTH_LIMIT];
    int count;
    uint32_t within;  // As for a Level.
    uint32_t entered; // A bit for each whose portion the path has gone into.
    int64_t last_cue; // In fine ticks, before it waits for its beat or bar.
    KnobOrigin knobs;
    int64_t knob_starts[REPEAT_DEPTH_LIMIT];   // The `start` of that at each repeat,
    uint32_t knob_repeats[REPEAT_DEPTH_LIMIT]; // and its `repeats`.
    bool hurries;                              // As for a Branch.
    // What the path makes of them, as for a StagePlan. Folding adds to them.
    uint32_t reads;
    uint32_t follows;
    uint32_t loops;
    int64_t last_pass[REPEAT_DEPTH_LIMIT];
};

// `within`, for what lies behind one more step. `repeats` end with the step's own, if it is one.
// A portion leads back out of its repeat: the cues of `x` in `x.scenes(...)` count as they did.
uint32_t cues_within(uint32_t within, const Tile *step, const Tile *const *repeats, int count);

typedef enum {
    FOLD_DONE,
    FOLD_EMPTY, // Nothing of the source gets through.
    FOLD_OVERFLOW,
    FOLD_TOO_DEEP,
    FOLD_LOOSE_PORTION, // A portion is used outside its repeat.
} FoldStatus;

enum { LEVEL_LIMIT = 2 * REPEAT_DEPTH_LIMIT + 1 };

// Sets the times of `command`, whose source is placed by `placement` behind `steps`, outermost
// first. The command's levels are those written to `levels`.
FoldStatus fold(Command *command, const Step *steps, size_t count, Placement placement,
                Surround *surround, Level levels[LEVEL_LIMIT]);

#endif
