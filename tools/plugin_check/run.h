// One transform on its own, with plain MIDI going in and coming out: for trying it with no program.
//
// It stands where a renderer would put it, between a recorder that pairs notes and a mixer that
// merges them. Times are those of a chain, and each call is as that of the same name in chain.h.
#ifndef TUILE_TOOLS_PLUGIN_CHECK_RUN_H
#define TUILE_TOOLS_PLUGIN_CHECK_RUN_H

#include "core/transform/chain.h"

typedef struct PluginRun PluginRun;

// An event lasts for the call, bytes and all.
typedef struct {
    void (*send)(void *context, const MidiEvent *event);
    void *context;
} PluginSink;

// Ready for input, as after a reset with origin 0. It has the limits of a live renderer, and does
// not allocate again. NULL when memory runs out, here or in the plugin.
PluginRun *plugin_run_new(const Stage *stage, PluginTempo tempo, PluginMode mode, PluginSink sink);
void plugin_run_free(PluginRun *run);

// `home` may be NULL.
void plugin_run_reset(PluginRun *run, int64_t origin, const MidiEvent *home);
void plugin_run_restart(PluginRun *run, int64_t time);

void plugin_run_feed(PluginRun *run, const MidiEvent *event);
void plugin_run_knob(PluginRun *run, const MidiEvent *control);
void plugin_run_tempo(PluginRun *run, int64_t time, PluginTempo tempo);
int64_t plugin_run_deadline(const PluginRun *run);
void plugin_run_advance(PluginRun *run, int64_t time);

// Ends the notes of the input that are still open, first.
void plugin_run_flush(PluginRun *run, int64_t time);

// Since it was made. What found no room counts as a flood.
PluginCounts plugin_run_counts(const PluginRun *run);

#endif
