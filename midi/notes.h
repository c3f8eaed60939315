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
    uint32_t hash;    // Its id, plus the spread of its set.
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

static inline uint32_t note_id(const NoteEntry *note)
{
    return note->hash - note->set->spread;
}

static inline NoteEntry **notes_bucket(const NoteTable *table, uint32_t hash)
{
    return &table->buckets[hash & table->mask];
}

// The parts of the functions below for a note that shares its bucket.
void notes_add_behind(NoteTable *table, NoteEntry *note);
NoteEntry *notes_search(const NoteTable *table, const NoteSet *set, uint32_t id,
                        const NoteEntry *after);
void notes_remove_among(NoteEntry **bucket, const NoteEntry *note);

// Nearly every note has a bucket to itself. The loops that every note goes through ask for that
// first, and can then do with these four, which call nothing.

// The bucket for a new note if it is empty, or else NULL.
static inline NoteEntry **notes_vacancy(const NoteTable *table, const NoteSet *set, uint32_t id)
{
    NoteEntry **bucket = notes_bucket(table, id + set->spread);
    return *bucket ? NULL : bucket;
}

static inline void notes_add_alone(NoteEntry **vacancy, NoteSet *set, NoteEntry *note, uint32_t id)
{
    note->set = set;
    note->hash = id + set->spread;
    circle_append(&set->notes, &note->in_set);
    *vacancy = note->later = note;
}

// The bucket of a note that is alone in it, or else NULL.
static inline NoteEntry **notes_find_alone(const NoteTable *table, const NoteSet *set, uint32_t id)
{
    const uint32_t hash = id + set->spread;
    NoteEntry **bucket = notes_bucket(table, hash);
    const NoteEntry *note = *bucket;
    return note && note->hash == hash && note->set == set && note->later == note ? bucket : NULL;
}

static inline void notes_remove_alone(NoteEntry **bucket)
{
    circle_remove(&(*bucket)->in_set);
    *bucket = NULL;
}

static inline void notes_add(NoteTable *table, NoteSet *set, NoteEntry *note, uint32_t id)
{
    NoteEntry **vacancy = notes_vacancy(table, set, id);
    NoteEntry *unused = NULL;
    notes_add_alone(vacancy ? vacancy : &unused, set, note, id);
    if (__builtin_expect(!vacancy, false)) {
        notes_add_behind(table, note);
    }
}

// The oldest with that id, or with `after` the next oldest. NULL if there is none.
static inline NoteEntry *notes_find(const NoteTable *table, const NoteSet *set, uint32_t id,
                                    const NoteEntry *after)
{
    NoteEntry **alone = after ? NULL : notes_find_alone(table, set, id);
    return alone ? *alone : notes_search(table, set, id, after);
}

static inline void notes_remove(NoteTable *table, const NoteEntry *note)
{
    NoteEntry **bucket = notes_bucket(table, note->hash);
    circle_remove(&note->in_set);
    if (__builtin_expect(note->later != note, false)) {
        notes_remove_among(bucket, note);
    } else {
        *bucket = NULL;
    }
}

#endif
