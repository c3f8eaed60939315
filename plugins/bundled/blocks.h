// Memory that follows need, from the host's TUILE_EXT_MEMORY. The host takes it all back at a
// reset, so nothing here has to be freed.
#ifndef TUILE_PLUGINS_BUNDLED_BLOCKS_H
#define TUILE_PLUGINS_BUNDLED_BLOCKS_H

#include "kit.h"

// Zeroed. NULL if there is no room, which the host reports.
void *block_new(const TuileHost *host, size_t size);
void block_free(const TuileHost *host, void *block);

typedef struct FreeItem {
    struct FreeItem *next;
} FreeItem;

// Items of one size, which are taken from the host many at a time. Empty when zeroed.
typedef struct {
    FreeItem *first;
    size_t made;
} FreeList;

bool free_list_grow(FreeList *list, const TuileHost *host, size_t size);

// Not zeroed. NULL if there is no room.
static inline void *free_list_take(FreeList *list, const TuileHost *host, size_t size)
{
    if (!list->first && !free_list_grow(list, host, size)) {
        return NULL;
    }
    FreeItem *item = list->first;
    list->first = item->next;
    return item;
}

static inline void free_list_put(FreeList *list, void *item)
{
    ((FreeItem *)item)->next = list->first;
    list->first = item;
}

#endif
