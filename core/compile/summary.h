// A command as a person would describe it. Times are in the time base, and may be endless.
#ifndef TUILE_CORE_COMPILE_SUMMARY_H
#define TUILE_CORE_COMPILE_SUMMARY_H

#include "core/compile/walk.h"

// The stretch of the source from `start`, put at `at`.
typedef struct {
    Ratio start;
    Ratio length;
    Ratio at;
} WindowSummary;

typedef struct {
    Ratio count;   // Of passes.
    Ratio step_in; // How far each moves through the source, and through the output.
    Ratio step_out;
    bool cued; // Cues start its passes, and the other fields are unset.
} RepeatSummary;

typedef struct {
    uint16_t channels; // A bit for each that is kept.
    const Lane *lane;  // The first of those.
    bool one_channel;  // They all go to that lane's.
} RouteSummary;

WindowSummary window_summary(const Command *command, const Window *window);

// Outermost first. Returns their number.
size_t repeat_summaries(const Command *command, RepeatSummary repeats[REPEAT_DEPTH_LIMIT]);

RouteSummary route_summary(const Command *command);

// What feeds a stage: for an instrument, its notes.
const CommandList *stage_feed(const StagePlan *plan);

// "input", "file", "notes" or "stage".
const char *source_kind_name(const Source *source);

// False for a command that only bypasses a stage, or only carries a recording's tempo.
bool command_is_heard(const Command *command);

#endif
