// What a Looper is made of: looper.c has its time, presses.c its buttons, record.c its input and
// play.c its output. Times here are the loop's.
#ifndef TUILE_CORE_LOOPER_STATE_H
#define TUILE_CORE_LOOPER_STATE_H

#include "core/looper/looper.h"

enum { RECENT_LIMIT = 1024 };

// An event of the input, kept for a layer that turns out to have begun before it.
typedef struct {
    int64_t time;
    Word word;
    uint32_t note;
    bool drum;
} Recent;

// A note of the loop that is being played: by the player as it is recorded, or by the looper.
typedef struct {
    int64_t onset;
    Word word;
    uint32_t id; // In the stage's chain, or on its tape.
    uint32_t index;
    uint32_t serial;
    bool key_up;
    bool sustained;
    bool caught; // By the sostenuto pedal.
} LoopNote;

typedef struct {
    LoopNote *notes; // Oldest first.
    size_t count;
} LoopNotes;

struct Looper {
    const LooperPlan *plan;
    Pools *pools;
    StageOutput *output;
    Loop *loop;
    bool owns_loop;
    int64_t offset;
    int64_t lag;
    int64_t now;
    int64_t early; // How long before its layer a pickup may come,
    int64_t late;  // and how long after its bar line a press.
    double scale;  // The loop's, as it started.

    const SwitchState *cues;
    Head buttons;
    Head scenes[CUE_DEPTH_LIMIT];
    unsigned scenes_off; // A bit for each of them that is not playing.

    bool has_left;
    bool has_ended;
    uint32_t stops; // The loop's, for both, as it last looked since it left.
    uint32_t cuts;
    int64_t lifts_at; // When it lets its pedals go after that, or TIME_FAR.

    size_t note_limit;
    LoopNotes held;
    LoopNotes sounding;
    uint32_t last_id;
    size_t recent_count;
    Recent recent[RECENT_LIMIT];
};

// ---- presses.c ----

// When a press, or a change of its scenes, is due; and acts on all that are.
int64_t presses_deadline(const Looper *looper);
void presses_hear(Looper *looper);

// None waits, and no more will come.
bool presses_are_over(const Looper *looper);

// The time between the lines on either side of `now`.
int64_t presses_grid(const Looper *looper);

// Parts of what they do: it ends every note; plays on from `time`; or closes its layer and stops.
void presses_silence(Looper *looper);
void presses_play_on(Looper *looper, int64_t time);
void presses_halt(Looper *looper);

// ---- record.c ----

// It may have begun a moment ago. The loop's state says which layer it is.
void layer_begin(Looper *looper, int64_t time);
void layer_close(Looper *looper, int64_t time);

void record_event(Looper *looper, const ChainEvent *event, int64_t time);

// A note is held for one length of the loop at most. When the next will have been, or TIME_FAR.
int64_t record_deadline(const Looper *looper);

// Ends those that have been, or with `all` every note.
void record_end_notes(Looper *looper, bool all);

// ---- play.c ----

int64_t play_deadline(const Looper *looper);

// Sends what is due up to and at `until`, dated no earlier than `now`.
void play_until(Looper *looper, int64_t until);

// Sends the programs, controllers and levers that the loop has set by now.
void play_chase(Looper *looper);

// Sends the RPN and NRPN that the loop began with.
void play_parameters(Looper *looper);

// Strikes the notes that lie just before the point `time` to which the loop has been wound.
void play_pickups(Looper *looper, int64_t time);

// Puts levers at rest, and gives the player's controllers back.
void play_let_go(Looper *looper);

// The same, after it has ended every note.
void play_silence(Looper *looper);

// When the loop next lifts a pedal, if it has one down. Else `now`.
int64_t play_next_lift(const Looper *looper);

#endif
