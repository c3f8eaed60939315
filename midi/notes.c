#include "midi/notes.h"

enum { FIRST_BUCKETS = 4096, GROWTH = 8 };

bool notes_init(NoteTable *table, Arena *arena, bool grows)
{
    *table = (NoteTable){ARENA_NEW(arena, NoteEntry *, FIRST_BUCKETS), FIRST_BUCKETS - 1,
                         .arena = grows ? arena : NULL};
    return table->buckets != NULL;
}

static void append(const NoteTable *table, NoteEntry *note)
{
    NoteEntry **bucket = notes_bucket(table, note->hash);
    NoteEntry *newest = *bucket ? *bucket : note;
    note->later = *bucket ? newest->later : note;
    *bucket = newest->later = note;
}

static size_t count_notes(const NoteTable *table)
{
    size_t count = 0;
    for (NoteEntry **bucket = table->buckets; bucket <= table->buckets + table->mask; bucket++) {
        for (const NoteEntry *note = *bucket; note;
             note = note->later == *bucket ? NULL : note->later) {
            count++;
        }
    }
    return count;
}

// With no memory for more buckets, it only gets slower.
static void grow(NoteTable *table)
{
    const NoteTable old = *table;
    const size_t count = GROWTH * ((size_t)old.mask + 1);
    NoteEntry **buckets = count <= UINT32_MAX ? ARENA_NEW(table->arena, NoteEntry *, count) : NULL;
    if (!buckets) {
        return;
    }
    table->buckets = buckets;
    table->mask = (uint32_t)(count - 1);
    for (NoteEntry **bucket = old.buckets; bucket <= old.buckets + old.mask; bucket++) {
        for (NoteEntry *note = *bucket ? (*bucket)->later : NULL; note;) {
            NoteEntry *later = note == *bucket ? NULL : note->later;
            append(table, note);
            note = later;
        }
    }
}

void notes_add_behind(NoteTable *table, NoteEntry *note)
{
    append(table, note);
    if (table->arena && ++table->collisions > table->mask) {
        table->collisions = 0;
        if (count_notes(table) > table->mask / 4) {
            grow(table);
        }
    }
}

NoteEntry *notes_search(const NoteTable *table, const NoteSet *set, uint32_t id,
                        const NoteEntry *after)
{
    const uint32_t hash = id + set->spread;
    const NoteEntry *newest = *notes_bucket(table, hash);
    for (NoteEntry *note = newest && after != newest ? (after ? after : newest)->later : NULL; note;
         note = note == newest ? NULL : note->later) {
        if (note->hash == hash && note->set == set) {
            return note;
        }
    }
    return NULL;
}

void notes_remove_among(NoteEntry **bucket, const NoteEntry *note)
{
    NoteEntry *before = *bucket;
    while (before->later != note) {
        before = before->later;
    }
    before->later = note->later;
    *bucket = *bucket == note ? before : *bucket;
}
