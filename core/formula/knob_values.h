// The knobs that follow the player: a controller, a slider, a count, a remembered value.
//
// Such a value depends on all that has come in, so a renderer follows each one once, and keeps its
// history. Any transform can then read it for the time that it has come to, in any pass. A file's
// history is whole before the render begins. Live it is a ring of the latest changes.
//
// Times are fine ticks of the piece. All but knob_values_new() is [real-time], unless it grows.
#ifndef TUILE_CORE_FORMULA_KNOB_VALUES_H
#define TUILE_CORE_FORMULA_KNOB_VALUES_H

#include "base/report.h"
#include "core/formula/code.h"
#include "core/tile/cue_state.h"

enum { KNOB_INPUT_LIMIT = 256, NOT_MOVED = -1 };

typedef enum {
    KNOB_SLIDER,
    KNOB_CONTROLLER, // Its last value, or NOT_MOVED.
    KNOB_HELD,
    KNOB_COUNT,
    KNOB_MEMORY,
} KnobKind;

struct KnobInput {
    KnobKind kind;
    size_t index;      // In its program. It comes after those that its code reads.
    uint64_t identity; // As a formula's. A slider's is that of its name.
    double start;
    TuileSlider slider; // Its `start` is the same.
    bool start_is_open; // While the program is evaluated: it may still take a parameter's default.
    Cue cue;
    Patterns what;
    const Code *code; // For a memory: its next value is in `result`.
    Register result;
};

uint64_t slider_identity(const char *name);

// Whether a message that has come from `port` adds to its history.
bool knob_hears(const KnobInput *input, const MidiEvent *event, const char *port);

// False if no on, off or aftertouch can ever do so.
bool knob_hears_notes(const KnobInput *input);

// Whether time alone can move it, as a long press does.
bool knob_has_timer(const KnobInput *input);

typedef struct KnobValues KnobValues;

typedef struct {
    const KnobInput *const *inputs; // By index. Those that nothing reads are NULL.
    size_t count;
    size_t room; // For the changes of each: a power of 2, or 0 to grow in the arena.
    CueTempo tempo;
    uint64_t *forgotten; // Counts the readings of a change that the ring no longer holds,
    uint64_t *unknown;   // and the changes that a division by zero has spoiled.
} KnobOptions;

// NULL when memory runs out.
KnobValues *knob_values_new(Arena *arena, const KnobOptions *options);

// Back to their starts.
void knob_values_reset(KnobValues *values);
void knob_values_set_tempo(KnobValues *values, CueTempo tempo);

// Brings time up to `now`, by which a press may have become long.
void knob_values_reach(KnobValues *values, int64_t now);

// `port` is the name of the event's input.
void knob_values_hear(KnobValues *values, const MidiEvent *event, const char *port, int64_t now);
void knob_values_let_go(KnobValues *values, const char *port, int64_t now);

// For one that follows a cue and has heard nothing: its controller stood so before the start.
void knob_values_assume(KnobValues *values, const KnobInput *input, const MidiEvent *event);

// A slider is held to its range.
void knob_values_set(KnobValues *values, const KnobInput *input, double value, int64_t now);

// Takes over what has moved in another program and has the same identity. Its times are earlier by
// `shift`.
void knob_values_adopt(KnobValues *values, const KnobValues *older, int64_t now, int64_t shift);

// The latest value of the input with that index. False if it has not moved.
bool knob_values_latest(const KnobValues *values, size_t index, double *value);

// Rises with each change.
uint64_t knob_values_version(const KnobValues *values);

// The value at `time`, after all the changes of that instant; or, unless `nth` is 0, after only so
// many of them.
double knob_value_at(KnobValues *values, const KnobInput *input, int64_t time, uint32_t nth);

// The time of its first change after the instant `time`, or INT64_MAX.
int64_t knob_next_change(KnobValues *values, const KnobInput *input, int64_t time);

#endif
