// Writes events onto a tape. It ties each off and aftertouch to its note, so that a voice can
// follow a note with no memory of its own, and it notes what each message does to the settings.
// All but set-up is [real-time].
#ifndef TUILE_CORE_RENDER_RECORDER_H
#define TUILE_CORE_RENDER_RECORDER_H

#include "base/circle.h"
#include "core/compile/command.h"
#include "core/render/losses.h"
#include "core/render/tape.h"
#include "core/render/work.h"

enum { RECORDER_BUCKET_BITS = 10, RECORDER_BUCKETS = 1 << RECORDER_BUCKET_BITS };

typedef struct OpenNote {
    struct OpenNote *later; // In its bucket.
    Link in_order;
    int64_t onset;
    Word word; // Of its on.
    uint32_t serial;
} OpenNote;

typedef struct {
    OpenNote *oldest;
    OpenNote *newest; // Unless the bucket is empty.
} Bucket;

typedef struct {
    Tape tape;
    Pool *notes; // Of OpenNote.
    Losses *losses;
    Work *work;
    bool copies;   // The bytes of its events do not last.
    bool verbatim; // All Notes Off is a message like any other: it ends no note here.
    const Command
        *only; // If one command is all that reads it, what that leaves out is not told of.
    uint32_t serial;
    Circle open; // Oldest first.
    Bucket buckets[RECORDER_BUCKETS];
    Settings settings;
} Recorder;

// NULL when memory runs out.
Recorder *recorder_new(Arena *arena, History *history, Pool *notes, Losses *losses, Work *work);
void recorder_clear(Recorder *recorder);

// Times are not negative, and never go back.
void recorder_add(Recorder *recorder, const MidiEvent *event);
void recorder_add_all(Recorder *recorder, const MidiEvent *events, size_t count);

// Ends every note, lifts every pedal and centres every bend, as if the player had.
void recorder_let_go(Recorder *recorder, int64_t time);

// No note, pedal or bend is held.
bool recorder_is_idle(const Recorder *recorder);

// Whether the event is about something that is held.
bool recorder_awaits(Recorder *recorder, const MidiEvent *event);

// Nothing more will come.
void recorder_end(Recorder *recorder, int64_t time);

#endif
