// A doubly linked list, whose links lie inside its items. Empty when zeroed.
#ifndef TUILE_PLUGINS_BUNDLED_LIST_H
#define TUILE_PLUGINS_BUNDLED_LIST_H

#include "kit.h"

typedef struct Link {
    struct Link *previous;
    struct Link *next;
} Link;

typedef struct {
    Link *first;
    Link *last;
} List;

static inline void list_append(List *list, Link *link)
{
    *link = (Link){.previous = list->last};
    *(list->last ? &list->last->next : &list->first) = link;
    list->last = link;
}

static inline void list_remove(List *list, const Link *link)
{
    *(link->previous ? &link->previous->next : &list->first) = link->next;
    *(link->next ? &link->next->previous : &list->last) = link->previous;
}

#endif
