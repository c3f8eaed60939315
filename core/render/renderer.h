// The renderer: events and the time go in, and events come out.
//
// It does no I/O and reads no clock. Once made, it neither allocates nor locks: all but
// renderer_new() and renderer_free() is [real-time]. Files, ports and tests all drive this one.
//
// Its times count steps of a resolution from the start. The times that it is given never go back,
// and all input up to a time is given before it is advanced to that time.
#ifndef TUILE_CORE_RENDER_RENDERER_H
#define TUILE_CORE_RENDER_RENDERER_H

#include "base/worker.h"
#include "core/compile/compile.h"
#include "core/compile/walk.h"
#include "core/render/handover.h"
#include "core/render/mixer.h"
#include "core/render/time_map.h"

typedef struct Renderer Renderer;
typedef struct Looper Looper;

// Unless the renderer grows, it reserves at once as much of this as its program can use.
typedef struct {
    size_t voices;  // Playing, besides one for each command.
    size_t notes;   // Sounding.
    size_t history; // Events remembered.
    size_t pending; // Events of reversed windows, waiting.
    size_t passes;  // Of repeats: in all, or with `passes_renew` in one advance.
    bool passes_renew;
    size_t work;    // Steps in all. With `passes_renew` the run is live, and has no such limit.
    size_t plugins; // MiB for their instances and what they hold, or 0 for no limit.
    bool grows;     // It allocates as it plays, and so is not [real-time].
    size_t more_instances; // Than usual, of each chain that has several. It rises with `voices`.
    size_t loop;           // Events in the loop of each looper.
} RenderLimits;

typedef struct {
    Resolution resolution;
    int64_t merge_window; // See MixerOptions, for both.
    uint32_t file_tempo;
    bool one_bus; // Files' port events are not told apart, as on a port.
    bool live;    // See MixerOptions, for both.
    bool has_tracks;
    bool stops_cues;    // What cues have started is stopped when the input ends.
    bool counts_beats;  // The time base.
    bool no_short_cut;  // For tests: no route caches, and every voice takes its turn.
    bool borrows_loops; // Its loopers are lent their loops before it starts.
    bool never_waits;   // It is given no input while its time stands still.
    PluginTempo tempo;
    RenderLimits limits;
    Work *work; // If set, it is shared with others and has the limit.
    Sink sink;
    Worker *worker; // If set, it reads large files ahead, and nothing is [real-time].
} RenderOptions;

// `compiled` must outlive the result. NULL after an error.
Renderer *renderer_new(const Compiled *compiled, const RenderOptions *options,
                       const Report *report);
void renderer_free(Renderer *renderer);

// Makes it as it was when new, with nothing sent, but for its counts of losses. Its inputs are
// live.
void renderer_reset(Renderer *renderer);

// Before it starts, for a song that stands still: it answers the player, but leaves out fixed
// material and endless loops, unless a trigger starts them.
void renderer_mute_song(Renderer *renderer);

// Once, before anything else. What is dated before `now` is played then, or left out if `skips`.
// Live, its transforms then have only a run-up: see core/compile/run_up.h.
void renderer_start(Renderer *renderer, int64_t now, bool skips);

// The same for the notes of an instrument, in the passes of the repeats around it.
void renderer_start_within(Renderer *renderer, const Passes *outside, int64_t now, bool skips);

// For those, once started: whether they have anything to read in such passes. See overtime.h.
bool renderer_has_more(Renderer *renderer, int repeat, const Passes *outside,
                       const Range passes[REPEAT_DEPTH_LIMIT]);

// An event of the live input `event->port`, timed in that input's ticks. Its bytes need not last,
// unless they are those of the input's file.
void renderer_push(Renderer *renderer, const MidiEvent *event);

// The same for a setting that the player made earlier. It is no cue, and moves no knob.
void renderer_restate(Renderer *renderer, const MidiEvent *event);

// Whether such an event would be taken as a cue, and not played.
bool renderer_is_cue(const Renderer *renderer, const MidiEvent *event);
// A system message that the caller has passed on by itself, for the rules and knobs that ask for
// it.
void renderer_overhear(Renderer *renderer, const MidiEvent *event);

// The input's device is gone: its notes, pedals and bends end as if the player had let go.
void renderer_lose_input(Renderer *renderer, size_t index, int64_t tick);

// Nothing more will come from the input.
void renderer_end_input(Renderer *renderer, size_t index, int64_t tick);

// The time at which an event of the input at `tick` arrives.
int64_t renderer_arrival(const Renderer *renderer, size_t input, int64_t tick);

// Sends all that is due up to and at `until`.
void renderer_advance(Renderer *renderer, int64_t until);

// How far it has come. Its sink may ask.
int64_t renderer_time(const Renderer *renderer);

// When something is due next, or TIME_FAR.
int64_t renderer_deadline(const Renderer *renderer);

// Nothing is down, and nothing will ever be sent.
bool renderer_finished(const Renderer *renderer);

// The sink has refused more, or the work is past its limit, and so nothing moves.
bool renderer_refused(const Renderer *renderer);

// Sends what is due before `now`, then releases everything. The renderer is finished.
void renderer_stop(Renderer *renderer, int64_t now);

// Releases everything and forgets echoes to come, but plays on. Panic also stops triggered tiles.
void renderer_hush(Renderer *renderer, int64_t now);
void renderer_panic(Renderer *renderer, int64_t now);

// Gives `successor` what the player has set. Both count fine ticks.
void renderer_hand_over(Renderer *renderer, Renderer *successor, const Handover *handover);

// Whether a successor would take over tiles that cues have started, and so needs all its past.
bool renderer_passes_on_cues(const Renderer *renderer, const Renderer *successor, int64_t now);

// Whether a successor that takes over so has room for the scenes to have begun in phase.
bool renderer_keeps_phase(const Renderer *renderer, const Handover *handover);

// Notes and pedals that are down are followed to their ends, and echoes ring out. Nothing new is
// taken from the inputs, and loops and fixed material stop.
void renderer_wind_down(Renderer *renderer, int64_t now);

// After a reload, the loops that cues have captured from the player go on: see wind_down.h.
bool renderer_lingers(const Renderer *renderer);

// Whether it must act on what the newest renderer's cues have done; and does so. `from` is the
// present in the leader's time, and `to` in its own. With no leader, its loops end.
bool renderer_is_behind(const Renderer *renderer, const Renderer *leader);
void renderer_follow(Renderer *renderer, const Renderer *leader, const Handover *handover);

// For cues that wait for a bar line.
void renderer_set_bars(Renderer *renderer, SongBars bars);

// For plugins.
PluginTempo tempo_changed(PluginTempo tempo, bool counts_beats, double seconds_a_beat);
void renderer_set_tempo(Renderer *renderer, PluginTempo tempo);

// The scene that is playing in one call of `scenes`, both from 0. -1 if there is no such call.
int renderer_scene(const Renderer *renderer, size_t group);

// As the scene's cue would, or with `at_once` not waiting for the grid. Before the start, `now` is
// 0.
void renderer_set_scene(Renderer *renderer, size_t group, int scene, int64_t now, bool at_once);

// As catalogue_looper() counts them.
Looper *renderer_looper(const Renderer *renderer, size_t index);

// NULL if no knob follows the player.
KnobValues *renderer_knobs(const Renderer *renderer);

// As knob_values_set(). Before the start, `now` is 0.
void renderer_set_knob(Renderer *renderer, const KnobInput *input, double value, int64_t now);

const RenderLimits *renderer_limits(const Renderer *renderer);
const Losses *renderer_losses(const Renderer *renderer);

// For each transform of the stage that is source `index` of the catalogue.
const PluginCounts *renderer_stage_counts(const Renderer *renderer, size_t index);

// The bytes of its pools that it has ever touched.
size_t renderer_peak_memory(const Renderer *renderer);

#endif
