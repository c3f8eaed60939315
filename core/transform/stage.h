// A stage: one call of a transform in a program, with its arguments checked.
#ifndef TUILE_CORE_TRANSFORM_STAGE_H
#define TUILE_CORE_TRANSFORM_STAGE_H

#include "base/text.h"
#include "core/formula/knob_values.h"
#include "core/tile/tile.h"

#include <tuile/plugin.h>

enum { PLUGIN_DURATION_LIMIT = 100000 }; // Units of the time base.

// An argument that moves.
typedef struct {
    uint32_t param;
    Register value; // Of the stage's code.
    Bounds range;   // It is held to this, which is what the parameter allows.
    Bounds reach;   // What it can give within that, at the opening tempo.
} Knob;

// A duration argument, in the unit in which it was written.
typedef struct {
    uint32_t param;
    bool in_seconds;
    double amount;
} Length;

typedef struct LooperPlan LooperPlan;
typedef struct OwnClock OwnClock; // See own_clock.h.
typedef struct Rule Rule;         // See rule.h.

struct Stage {
    const TuileTransform *transform;
    const TuileValue *args; // One for each parameter; a knob's is its value at the start.
    const Knob *knobs;
    size_t knob_count;
    int64_t latency; // In ticks: how far ahead of its output the stage reads.
    Place place;
    const Length *lengths; // None if all are in the program's unit.
    size_t length_count;
    const OwnClock *clock;    // May be NULL.
    const LooperPlan *looper; // If set, that takes what the transform gives.
    const Code *code;         // Of its knobs or its rule. NULL if it has neither.
    const Rule *rule;         // With one, its latency only lets it wait: it moves nothing earlier.
    int64_t
        knob_start; // In ticks: where the Pre of its first pass lies in the piece, as in a section.
    double lateness; // In the time base: it is a copy, which plays up to so much later.
};

// What a transform declares for these arguments.
int64_t stage_latency(const TuileTransform *transform, const TuileValue *args);

bool stage_takes_slack(const Stage *stage); // See TUILE_EXT_SLACK.

typedef enum { LENGTHS_OF_SECONDS, LENGTHS_UNFIXED, LENGTHS_ALL } LengthChoice;

// [real-time] Sets durations among `args` for a beat and a second of so many ticks.
void stage_set_lengths(const Stage *stage, TuileValue *args, double beat, double second,
                       LengthChoice choice);

// How much earlier than its input its output may be.
static inline int64_t stage_lead(const Stage *stage)
{
    return stage->rule ? 0 : stage->latency;
}

// Whether it reads the player's knobs, and so must keep to the time of the piece.
static inline bool stage_listens(const Stage *stage)
{
    return stage->code && stage->code->input_count > 0;
}

static inline const Tile *stage_tile(Arena *arena, const Tile *x, const Stage *stage)
{
    return tile_stage(arena, x, stage, stage_listens(stage));
}

// Whether its transform must be told of each move of a knob when that comes.
static inline bool stage_follows_turns(const Stage *stage)
{
    return stage->knob_count > 0 && stage->transform->change;
}

// [real-time] The argument when its knob gives `number`.
TuileValue knob_value(const TuileTransform *transform, const Knob *knob, double number);

#endif
