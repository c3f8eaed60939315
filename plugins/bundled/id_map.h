// A hash table that finds a note or a part by its id. Its entries lie inside the items.
#ifndef TUILE_PLUGINS_BUNDLED_ID_MAP_H
#define TUILE_PLUGINS_BUNDLED_ID_MAP_H

#include "blocks.h"

typedef struct IdEntry {
    struct IdEntry *next;
    uint32_t id;
} IdEntry;

// Empty when zeroed.
typedef struct {
    IdEntry **buckets;
    uint32_t size; // Of `buckets`: at least twice the count.
    uint32_t count;
} IdMap;

bool id_map_grow(IdMap *map, const TuileHost *host);

// Its high bits are the well mixed ones.
static inline uint32_t id_hash(uint32_t id)
{
    return id * 0x9E3779B9U;
}

static inline IdEntry **id_map_bucket(const IdMap *map, uint32_t id)
{
    return &map->buckets[(uint64_t)id_hash(id) * map->size >> 32];
}

// False if there is no room.
static inline bool id_map_add(IdMap *map, const TuileHost *host, IdEntry *entry, uint32_t id)
{
    if (map->count >= map->size / 2 && !id_map_grow(map, host)) {
        return false;
    }
    IdEntry **bucket = id_map_bucket(map, id);
    *entry = (IdEntry){*bucket, id};
    *bucket = entry;
    map->count++;
    return true;
}

// The map must not be empty.
static inline IdEntry **id_map_link(const IdMap *map, uint32_t id)
{
    IdEntry **link = id_map_bucket(map, id);
    while (*link && (*link)->id != id) {
        link = &(*link)->next;
    }
    return link;
}

// The item, which begins with its entry; or NULL.
static inline void *id_map_find(const IdMap *map, uint32_t id)
{
    return map->count ? *id_map_link(map, id) : NULL;
}

// Likewise, and takes it out of the map.
static inline void *id_map_remove(IdMap *map, uint32_t id)
{
    if (!map->count) {
        return NULL;
    }
    IdEntry **link = id_map_link(map, id);
    IdEntry *entry = *link;
    if (entry) {
        *link = entry->next;
        map->count--;
    }
    return entry;
}

// Something kept for each open note, under its id. Empty when zeroed.
typedef struct {
    IdMap map;
    FreeList items;
} NoteTable;

// A new item of `size` bytes, which begins with its entry and is not zeroed; or NULL.
static inline void *note_table_add(NoteTable *table, const TuileHost *host, uint32_t id,
                                   size_t size)
{
    IdEntry *entry = free_list_take(&table->items, host, size);
    if (entry && !id_map_add(&table->map, host, entry, id)) {
        free_list_put(&table->items, entry);
        return NULL;
    }
    return entry;
}

// Drops the item of an off, and returns it or NULL. What follows its entry lasts until the next
// note_table_add().
static inline void *note_table_drop(NoteTable *table, const TuileEvent *off)
{
    void *item = id_map_remove(&table->map, off->note);
    if (item) {
        free_list_put(&table->items, item);
    }
    return item;
}

#endif
