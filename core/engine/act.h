// An act is one run of a program: a renderer, with what it needs to play among others.
// It is made and freed on the main thread, and belongs to the player in between.
#ifndef TUILE_CORE_ENGINE_ACT_H
#define TUILE_CORE_ENGINE_ACT_H

#include "core/engine/pace.h"
#include "core/program/program.h"
#include "core/render/merger.h"

#define BLUR (NANOSECONDS / 1000) // Strikes of one key so close together are one.

// Time in one base. It only ever goes forwards, wherever the song leaps to.
typedef struct {
    Pace pace;
    int64_t song;   // The tick at which the song begins.
    int64_t heard;  // That of the latest input.
    int64_t played; // All up to and at this one has been sent.
} Timeline;

typedef struct Act {
    const Program *program;
    void *owner; // For its maker.
    RenderLimits limits;
    PluginTempo tempo;
    MergerInput member; // Its origin stays 0: the merger counts nanoseconds, and is given them.
    Timeline *timeline;
    int64_t origin;     // Its time 0, on the timeline.
    const int64_t *now; // The player's.
    struct Act *next;   // Among those that are over.
} Act;

// `outputs` has the player's output for each of the program's, and inputs have the same numbers
// in both. Limits that are 0 in `wanted` keep their defaults. NULL after an error.
Act *act_new(const Program *program, const uint8_t *outputs, const RenderLimits *wanted,
             const Report *report);
void act_free(Act *act);

// [real-time] When something is due next, in nanoseconds, or TIME_FAR.
int64_t act_deadline(const Act *act);

// [real-time] Adds what it has lost, and returns how many events its stages have dropped.
uint64_t act_count_losses(const Act *act, Losses *losses);

// [real-time] The tick for what happens at `time`: never one that has been played.
static inline int64_t timeline_tick(const Timeline *timeline, int64_t time)
{
    return time_max(pace_tick(&timeline->pace, time),
                    time_max(timeline->heard, timeline->played + 1));
}

#endif
