// The table of open notes. A renderer has one, and each step of a note's way keeps a set in it.
//
// A note is found by its set and its id. Several may share both, and are then found oldest first.
// The table owns no note: each lies at the start of an item of its user's. All but set-up is
// [real-time].
#ifndef TUILE_MIDI_NOTES_H
#define TUILE_MIDI_NOTES_H

#include "base/arena.h"
#include "base/circle.h"
#include "midi/word.h"

#include <stdbool.h>

// It may not move.
typedef struct {
    Circle notes;    // Oldest first.
    uint32_t spread; // Keeps its ids apart from those of other sets.
} NoteSet;

typedef struct NoteEntry {
    struct NoteEntry *later; // In its bucket, where the newest leads back to the oldest.
    const NoteSet *set;
    Link in_set;
    Word place;
    uint32_t id;
    uint32_t next_id; // By which the next step knows it.
} NoteEntry;

typedef struct {
    NoteEntry **buckets; // The newest of each.
    uint32_t mask;
    uint32_t sets;
    uint32_t collisions; // Since it last counted its notes.
    Arena *arena;        // If it grows.
} NoteTable;

enum { FAMILY_DRUM = 1 }; // This bit of a family says that its part plays drums.

// Notes that overlap on one key of their source are of one family, and may overlap on the output.
typedef struct {
    NoteEntry note;
    int64_t onset;
    uint32_t family;
} OpenNote;

// One that `grows` allocates as it is used. False when memory runs out.
bool notes_init(NoteTable *table, Arena *arena, bool grows);

static inline void note_set_init(NoteSet *set, NoteTable *table)
{
    circle_clear(&set->notes);
    set->spread = ++table->sets * 0x9E3779B9U >> 8;
}

static inline NoteEntry *note_in_set(Link *link)
{
    return link ? OWNER_OF(link, NoteEntry, in_set) : NULL;
}

// Each is NULL if there is none.
static inline NoteEntry *note_set_first(const NoteSet *set)
{
    return note_in_set(circle_first(&set->notes));
}

static inline NoteEntry *note_set_next(const NoteSet *set, const NoteEntry *note)
{
    return note_in_set(circle_next(&set->notes, &note->in_set));
}

static inline NoteEntry **notes_bucket(const NoteTable *table, const NoteSet *set, uint32_t id)
{
    return &table->buckets[(id + set->spread) & table->mask];
}

void notes_add_behind(NoteTable *table, NoteEntry *note);

static inline void notes_add(NoteTable *table, NoteSet *set, NoteEntry *note, uint32_t id)
{
    NoteEntry **bucket = notes_bucket(table, set, id);
    note->set = set;
    note->id = id;
    circle_append(&set->notes, &note->in_set);
    if (__builtin_expect(*bucket != NULL, false)) {
        notes_add_behind(table, note);
    } else {
        *bucket = note->later = note;
    }
}

// The oldest with that id, or with `after` the next oldest. NULL if there is none.
static inline NoteEntry *notes_find(const NoteTable *table, const NoteSet *set, uint32_t id,
                                    const NoteEntry *after)
{
    const NoteEntry *newest = *notes_bucket(table, set, id);
    for (NoteEntry *note = newest && after != newest ? (after ? after : newest)->later : NULL; note;
         note = note == newest ? NULL : note->later) {
        if (__builtin_expect(note->id == id && note->set == set, true)) {
            return note;
        }
    }
    return NULL;
}

void notes_remove_among(NoteEntry **bucket, const NoteEntry *note);

static inline void notes_remove(NoteTable *table, const NoteEntry *note)
{
    NoteEntry **bucket = notes_bucket(table, note->set, note->id);
    circle_remove(&note->in_set);
    if (__builtin_expect(note->later != note, false)) {
        notes_remove_among(bucket, note);
    } else {
        *bucket = NULL;
    }
}

#endif
