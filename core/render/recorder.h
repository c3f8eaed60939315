// Writes events onto a tape. It ties each off and aftertouch to its note, so that a voice can
// follow a note with no memory of its own, and it notes what each message does to the settings.
// All but set-up is [real-time].
#ifndef TUILE_CORE_RENDER_RECORDER_H
#define TUILE_CORE_RENDER_RECORDER_H

#include "core/compile/command.h"
#include "core/render/tape.h"
#include "core/render/work.h"
#include "midi/file/unended.h"
#include "midi/notes.h"

typedef struct {
    Tape tape;
    NoteTable *table;
    Pool *notes; // Of OpenNote.
    Losses *losses;
    Work *work;
    bool copies;   // The bytes of its events do not last.
    bool verbatim; // All Notes Off is a message like any other: it ends no note here.
    // If one command is all that reads it, what that leaves out is not told of.
    const Command *only;
    UnendedKeys unended; // Of its file, timed as the tape is.
    size_t stale_after;  // For a port: so many notes after one began, it may be taken for unended.
    uint32_t serial;
    uint32_t setup_serial;  // While `serial` is this, SysEx is part of a set-up.
    unsigned setup_resets;  // A bit for the Standard of each in that set-up.
    unsigned drum_channels; // A bit for each that has ever been made drums.
    NoteSet open;           // By channel and key, or by the id that a chain gave them.
    Instrument instrument;
} Recorder;

// NULL when memory runs out.
Recorder *recorder_new(Arena *arena, History *history, NoteTable *table, Pool *notes, Work *work);
void recorder_clear(Recorder *recorder);

// Times are not negative, and never go back.
void recorder_add(Recorder *recorder, const MidiEvent *event);
void recorder_add_message(Recorder *recorder, const MidiEvent *event, Cause cause); // Of no note.
void recorder_add_all(Recorder *recorder, const MidiEvent *events, size_t count);

static inline Record *recorder_put(Recorder *recorder, RecordKind kind, MidiType type, int64_t time,
                                   Word word)
{
    Record *record = tape_add(&recorder->tape);
    record->time = time;
    record->word = (word & (WORD_PLACE | WORD_DEED)) | record_tag(kind, type);
    return record;
}

// Whether there is room for something new. If not, it is counted as lost.
static inline bool recorder_admits(Recorder *recorder)
{
    if (__builtin_expect(history_admits(recorder->tape.history), true)) {
        return true;
    }
    recorder->losses->counts[LOST_HISTORY]++;
    return false;
}

// The record just written matters to windows in which a note began at `onset`.
static inline void recorder_reach_back(Recorder *recorder, int64_t onset)
{
    Chunk *chunk = recorder->tape.last;
    chunk->from = onset < chunk->from ? onset : chunk->from;
}

// Records a note-on, which recorder_open_note() then finds by `id`.
static inline void recorder_begin(Recorder *recorder, int64_t time, Word on, uint32_t id,
                                  uint32_t family)
{
    if (!recorder_admits(recorder)) {
        return;
    }
    OpenNote *open = pool_take(recorder->notes);
    if (!open) {
        recorder->losses->counts[LOST_NOTES]++;
        return;
    }
    notes_add(recorder->table, &recorder->open, &open->note, id);
    open->note.place = on & WORD_PLACE;
    Record *record = recorder_put(recorder, RECORD_NOTE, TYPE_NOTE, time, on);
    record->drum = family & FAMILY_DRUM;
    open->onset = time;
    record->note.serial = open->note.next_id = ++recorder->serial;
    record->note.family = open->family = family;
}

// The oldest with that id, or NULL.
static inline OpenNote *recorder_open_note(const Recorder *recorder, uint32_t id)
{
    return (OpenNote *)notes_find(recorder->table, &recorder->open, id, NULL);
}

// Records the off of a note, or with TYPE_KEY_PRESSURE its aftertouch.
static inline void recorder_follow(Recorder *recorder, OpenNote *open, MidiType type, int64_t time,
                                   Word deed)
{
    if (type != TYPE_NOTE && !recorder_admits(recorder)) {
        return;
    }
    Record *record = recorder_put(recorder, RECORD_FOLLOWER, type, time, open->note.place | deed);
    record->note.serial = open->note.next_id;
    recorder_reach_back(recorder, open->onset);
    if (type == TYPE_NOTE) {
        notes_remove(recorder->table, &open->note);
        pool_return(recorder->notes, open);
    }
}

// ---- Runs of notes ----
//
// What recorder_begin() and recorder_follow() do, for as long as nothing is unusual, with all that
// that needs in registers. Nothing else may use the recorder during a run.

typedef struct {
    Recorder *recorder;
    NoteTable table;
    Record *record;
    size_t room; // For so many records.
    int64_t from;
} RecorderRun;

static inline RecorderRun recorder_begin_run(Recorder *recorder)
{
    const Chunk *chunk = recorder->tape.last;
    const size_t room = (size_t)(chunk->limit - chunk->end);
    return (RecorderRun){recorder, *recorder->table, chunk->end,
                         recorder->tape.history->starved ? 0 : room, chunk->from};
}

static inline void recorder_end_run(const RecorderRun *run)
{
    Chunk *chunk = run->recorder->tape.last;
    chunk->end = run->record;
    chunk->from = run->from;
}

// Each is false if it has done nothing. A word's spare byte is 0.

static inline bool recorder_run_on(RecorderRun *run, int64_t time, Word on, uint32_t id,
                                   uint32_t family)
{
    Recorder *recorder = run->recorder;
    NoteEntry **vacancy = notes_vacancy(&run->table, &recorder->open, id);
    if (!vacancy || !pool_is_ready(recorder->notes) || family & FAMILY_DRUM) {
        return false;
    }
    OpenNote *open = pool_take(recorder->notes);
    Record *record = run->record++;
    notes_add_alone(vacancy, &recorder->open, &open->note, id);
    open->note.place = on & WORD_PLACE;
    record->time = open->onset = time;
    record->word = on | record_tag(RECORD_NOTE, TYPE_NOTE);
    record->note.serial = open->note.next_id = ++recorder->serial;
    record->note.family = open->family = family;
    return true;
}

static inline bool recorder_run_off(RecorderRun *run, int64_t time, Word off, uint32_t id)
{
    NoteEntry **bucket = notes_find_alone(&run->table, &run->recorder->open, id);
    OpenNote *open = bucket ? (OpenNote *)*bucket : NULL;
    if (!open || open->note.place != (off & WORD_PLACE)) {
        return false;
    }
    Record *record = run->record++;
    record->time = time;
    record->word = off | record_tag(RECORD_FOLLOWER, TYPE_NOTE);
    record->note.serial = open->note.next_id;
    run->from = open->onset < run->from ? open->onset : run->from;
    notes_remove_alone(bucket);
    pool_return(run->recorder->notes, open);
    return true;
}

// Ends every note, lifts every pedal and centres every bend, as if the player had.
void recorder_let_go(Recorder *recorder, int64_t time);

// No note, pedal or bend is held.
bool recorder_is_idle(const Recorder *recorder);

// Whether the event is about something that is held.
bool recorder_awaits(Recorder *recorder, const MidiEvent *event);

// Nothing more will come.
void recorder_end(Recorder *recorder, int64_t time);

#endif
