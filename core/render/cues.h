// Listens to the inputs for the cues of each switch. A cue is for the program alone: it is not
// played. All but set-up is [real-time], and `now` is real time in fine ticks.
#ifndef TUILE_CORE_RENDER_CUES_H
#define TUILE_CORE_RENDER_CUES_H

#include "core/compile/compile.h"
#include "core/render/handover.h"
#include "core/render/switch.h"
#include "core/transform/instance.h"

typedef struct Cues Cues;

// Sets the pools's cue tapes. NULL when memory runs out.
Cues *cues_new(Arena *arena, const Compiled *compiled, Pools *pools, PluginTempo tempo,
               bool counts_beats);

// Forgets every cue that it has heard.
void cues_reset(Cues *cues);

void cues_set_tempo(Cues *cues, PluginTempo tempo);
void cues_set_bars(Cues *cues, SongBars bars);

// Whether an event of an input belongs to some cue.
bool cues_claim(const Cues *cues, size_t input, const MidiEvent *event);

// As cues_claim(), and acts on it. It must be given every event.
bool cues_hear(Cues *cues, size_t input, const MidiEvent *event, int64_t now);

// When a long press will be long enough, or TIME_FAR; and acts on all that are by `now`.
int64_t cues_due(const Cues *cues);
void cues_reach(Cues *cues, int64_t now);

// What is down on the input is let go.
void cues_lose_input(Cues *cues, size_t input, int64_t now);

// Stops every triggered tile, and leaves scenes alone.
void cues_stop_triggers(Cues *cues, int64_t now);

// No more cues will come. With `stop`, all that is playing stops at the last time heard of.
void cues_end(Cues *cues, bool stop);

// As the catalogue counts them.
const SwitchState *cues_switch(const Cues *cues, size_t index);

// A group is a switch that has scenes. -1 if there is no such group.
int cues_scene(const Cues *cues, size_t group);
void cues_set_scene(Cues *cues, size_t group, int scene, int64_t now, bool at_once);

// In cues_handover.c.

// Takes over the scenes and triggers of an older renderer, and the cues that are down there.
void cues_adopt(Cues *cues, const Cues *older, const Handover *handover);

// After a pause, stops the triggers that were stopped in it, at the time at which it began.
void cues_adopt_stops(Cues *cues, const Cues *stand_in, int64_t now);

// Whether the successor's time has room for each scene to have begun in phase.
bool cues_keep_phase(const Cues *older, const Handover *handover);

// Whether it takes over something that counts from its own cue, and cannot be moved by a period.
bool cues_need_past(const Cues *cues, const Cues *older, int64_t now);

// For the older one, at a reload. Returns which switches have captured loops that go on, or NULL
// if none has. From then on its cues only follow.
const Switch *const *cues_linger(Cues *cues, const Cues *successor, int64_t now);

// Whether the newest renderer has changed a scene or stopped a trigger; and does the same. `from`
// is the present in the leader's time, and `to` in its own.
bool cues_are_behind(const Cues *cues, const Cues *leader);
void cues_follow(Cues *cues, const Cues *leader, const Handover *handover);

// When the last loop that lingers ends, or TIME_FAR if that is not yet known.
int64_t cues_linger_until(const Cues *cues);

#endif
