// How an instance reads its formulas: the knobs that stand for its arguments, or its rule.
// All of it is [real-time].
#ifndef TUILE_CORE_TRANSFORM_KNOBS_H
#define TUILE_CORE_TRANSFORM_KNOBS_H

#include "core/transform/instance.h"

// What is kept of a note from its on to its off, or of a control from one value to the next.
typedef struct {
    NoteEntry entry;
    ChainEvent first; // The on, or the last value.
    uint64_t turn;
    int64_t due;   // When to judge it again, or TUILE_NEVER.
    int64_t delay; // How late it began.
    bool waits;
    bool dropped;
    uint16_t down;    // Of a pedal: a bit for each channel on which it went out at 64 or more,
    uint16_t touched; // and above 0.
} Kept;

// Zeroed, but for its event. NULL if there is no room, which is counted.
Kept *kept_add(Instance *instance, NoteSet *set, uint32_t id, const ChainEvent *first);
Kept *kept_find(const Instance *instance, const NoteSet *set, uint32_t id); // Or NULL.
void kept_drop(Instance *instance, Kept *kept);

static inline MidiEvent midi_of_event(const TuileEvent *event)
{
    return (MidiEvent){event->time, event->bytes, event->size, .word = word_of_event(event)};
}

// Runs the stage's code for a time and a turn. `subject` may be NULL. `nths` is NULL, or has an
// item for each of the code's inputs: see knob_value_at(). Returns the moment's `tells_at`.
double knobs_run(Instance *instance, const Subject *subject, const Kept *note, const uint32_t *nths,
                 Registers *registers);

// Stands in for the `process` of a transform that has knobs.
void knobs_process(void *state, const TuileHost *host, const TuileEvent *event);

// Sets its arguments for the present. With `tells`, it is told if they have changed.
void knobs_turn(Instance *instance, bool tells);

// When a transform that wants to know will next have to be told, or TUILE_NEVER.
int64_t knobs_next_turn(const Instance *instance);

#endif
