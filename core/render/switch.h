// One call of `scenes` or `when` at work: which scene plays, and the tape of its starts and stops.
// All of it is [real-time], and its times are fine ticks.
#ifndef TUILE_CORE_RENDER_SWITCH_H
#define TUILE_CORE_RENDER_SWITCH_H

#include "core/render/scheduler.h"
#include "core/tile/cue_state.h"

enum { NO_SCENE = -1 };

// A record of a cue tape has its scene in `data1`, and one of these in `data2`. Its time is the
// line of the grid that it counts for.
enum { CUE_STOP, CUE_START };

// The `status` of a start: what the scene leaves out, of all that lies between that line and now.
typedef enum { SKIP_NOTHING, SKIP_INPUT, SKIP_ALL } Skip;

// When a stop takes effect. Live, that cannot be at a line that has passed.
static inline int64_t cue_heard_at(const Record *record)
{
    return record->note.onset;
}

// What all the switches of a renderer go by.
typedef struct {
    CueTempo tempo;
    SongBars bars;
    bool live;
} SwitchClock;

typedef struct {
    int scene;     // Or NO_SCENE.
    int64_t since; // May be still to come.
} SceneStart;

typedef struct {
    const Switch *rules;
    const SwitchClock *clock;
    Tape *tape;
    SceneStart chosen;
    SceneStart before;  // It plays until the chosen one starts.
    int64_t next_line;  // Until then, switch_reach() has nothing to do.
    bool was_stopped;   // By its cue, or by panic,
    int64_t stopped_at; // last for this time.
} SwitchState;

void switch_reset(SwitchState *state);

// The last line of the grid that is not after `time`, or the first that is not before it.
int64_t switch_line(const SwitchState *state, int64_t time, bool later);

// Time has come to `now`, so the tape's readers need keep less.
void switch_reach(SwitchState *state, int64_t now);

// Starts a scene unless that is NO_SCENE, and stops what is playing, at the line that `now` counts
// for. With both, it does whichever changes something.
void switch_cue(SwitchState *state, int scene, bool stop, int64_t now);

// With no regard to the grid.
void switch_start(SwitchState *state, int scene, int64_t time);
void switch_stop(SwitchState *state, int64_t time);

// The scene plays from now, in phase with the grid.
void switch_join(SwitchState *state, int scene, int64_t now);

// For one that has not begun to play: the first scene is not heard, and `start` takes its place.
void switch_begin_with(SwitchState *state, SceneStart start);

// For a trigger: whether some tile that it has started has not been stopped by `now`.
bool switch_is_running(const SwitchState *state, int64_t now);

// For one that has not begun to play: it has had those starts of `older`, `shift` later.
void switch_adopt_starts(SwitchState *state, const SwitchState *older, int64_t now, int64_t shift);

// Whoever waits for the tape reads it now, though what it says may be for later.
void switch_wake(SwitchState *state);

// No more cues will come.
void switch_end(SwitchState *state);

// At the first record that matters to a repeat that begins at `tick`.
Head switch_seek(Tape *tape, const Switch *rules, int64_t tick);

#endif
