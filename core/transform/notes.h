// The notes that are open on one side of a plugin, found by key or by id.
//
// Each note is in up to two hash chains, oldest first where that matters. Slots are handed out from
// the bottom, so a table touches no more memory than its music needs.
#ifndef TUILE_CORE_TRANSFORM_NOTES_H
#define TUILE_CORE_TRANSFORM_NOTES_H

#include "core/transform/run.h"

#include <string.h>

enum { NOTE_BUCKETS = 256 };

typedef uint16_t NoteSlot; // 0 is none.

typedef struct {
    int64_t start;
    uint32_t id;
    uint32_t family; // Shared by notes that overlapped on one key of the input; 0 for none.
    uint32_t route;
    NoteSlot next_by_key;
    NoteSlot next_by_id; // Also chains the free slots.
    uint8_t channel;
    uint8_t key;
    uint8_t velocity;
    bool voiced; // An on was sent that is this note's to end.
    bool cut;    // All Notes Off has ended it, and its own off is still to come.
} OpenNote;

typedef struct {
    NoteSlot by_key[NOTE_BUCKETS];
    NoteSlot by_id[NOTE_BUCKETS];
    NoteSlot free;
    NoteSlot used;
    OpenNote slots[PLUGIN_NOTE_LIMIT + 1];
} NoteTable;

static inline void notes_clear(NoteTable *table)
{
    memset(table, 0, offsetof(NoteTable, slots));
}

// 0 when the table is full.
static inline NoteSlot notes_take(NoteTable *table)
{
    const NoteSlot slot = table->free;
    if (slot) {
        table->free = table->slots[slot].next_by_id;
        return slot;
    }
    return table->used < PLUGIN_NOTE_LIMIT ? ++table->used : 0;
}

static inline void notes_give_back(NoteTable *table, NoteSlot slot)
{
    table->slots[slot].next_by_id = table->free;
    table->free = slot;
}

static inline NoteSlot *notes_key_chain(NoteTable *table, uint8_t channel, uint8_t key)
{
    return &table->by_key[(key + channel * 37U) % NOTE_BUCKETS];
}

static inline NoteSlot *notes_id_chain(NoteTable *table, uint32_t id, uint8_t key)
{
    return &table->by_id[(id ? id : key) % NOTE_BUCKETS];
}

static inline bool note_is_on(const OpenNote *note, uint32_t route, uint8_t channel, uint8_t key)
{
    return note->key == key && note->channel == channel && note->route == route;
}

#endif
