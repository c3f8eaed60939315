#include "id_map.h"

enum { FIRST_SIZE = 32 };

bool id_map_grow(IdMap *map, const TuileHost *host)
{
    IdMap grown = {.size = map->size ? 2 * map->size : FIRST_SIZE, .count = map->count};
    grown.buckets = block_new(host, grown.size * sizeof(IdEntry *));
    if (!grown.buckets) {
        return false;
    }
    for (uint32_t i = 0; i < map->size; i++) {
        for (IdEntry *entry = map->buckets[i], *next; entry; entry = next) {
            IdEntry **bucket = id_map_bucket(&grown, entry->id);
            next = entry->next;
            entry->next = *bucket;
            *bucket = entry;
        }
    }
    block_free(host, map->buckets);
    *map = grown;
    return true;
}
