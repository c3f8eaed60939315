// Writes what a stage's chain has made onto the stage's tape. All of it is [real-time].
#ifndef TUILE_CORE_RENDER_STAGE_OUTPUT_H
#define TUILE_CORE_RENDER_STAGE_OUTPUT_H

#include "core/render/recorder.h"
#include "core/transform/chain.h"

typedef struct {
    Recorder *recorder;
    int64_t start;    // The chain's time of the tape's tick 0.
    int64_t recorded; // The tick of the last record.
    uint8_t ports;    // What goes to any other goes to the first.
} StageOutput;

StageOutput stage_output_of(const StagePlan *plan, Recorder *recorder);
void stage_output_add(StageOutput *output, const ChainEvent *events, size_t count);

#endif
