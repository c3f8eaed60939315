// An instance is one run of a program: a renderer, with what it needs to play beside others.
// It is made and freed on the main thread, and belongs to the engine in between.
#ifndef TUILE_CORE_ENGINE_INSTANCE_H
#define TUILE_CORE_ENGINE_INSTANCE_H

#include "core/engine/clock.h"
#include "core/engine/held_keys.h"
#include "core/program/program.h"
#include "core/render/merger.h"

#define MERGE_WINDOW (NANOSECONDS / 1000) // Strikes of one key so close together are one.

enum { NO_INPUT = UINT8_MAX };

typedef struct ProgramInstance ProgramInstance;

struct ProgramInstance {
    const Program *program;
    void *owner; // For its maker.
    Renderer *renderer;
    PluginTempo tempo;
    uint8_t inputs[PORT_LIMIT]; // The program's input for each of the engine's, or NO_INPUT.
    MergerInput output;
    KeyCounts *older_keys;  // For each of the program's inputs: down since before it started.
    ProgramInstance *spare; // See engine_offer().

    // The rest is the engine's.
    Link link;
    bool playing;
    bool stands_in; // It plays while the song stands still.
    bool is_muted;
    Timeline *timeline;
    int64_t origin;        // Its time 0, on the timeline.
    const int64_t *now;    // The engine's.
    ProgramInstance *next; // Among those that are over.
};

// For playing live. Limits that are 0 in `wanted` keep their defaults.
RenderOptions program_instance_options(const Program *program, const RenderLimits *wanted);

// Its ports have the numbers of the engine's, until its maker changes `inputs` or `output.ports`.
// It plays into the engine's merger, unless the options have a sink. NULL after an error.
ProgramInstance *program_instance_new(const Program *program, const RenderOptions *options,
                                      const Report *report);
void program_instance_free(ProgramInstance *instance);

// [real-time] When something is due next, in the engine's time, or TIME_FAR.
int64_t program_instance_deadline(const ProgramInstance *instance);

// [real-time] Adds what it has lost, and returns how many events its transforms have dropped.
uint64_t program_instance_count_losses(const ProgramInstance *instance, Losses *losses);

#endif
