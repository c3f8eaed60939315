// A doubly linked list whose links lie inside its items. All of it is [real-time].
#ifndef TUILE_BASE_LIST_H
#define TUILE_BASE_LIST_H

#include <stddef.h>

typedef struct Link {
    struct Link *next;
    struct Link *previous;
} Link;

// Empty when zeroed.
typedef struct {
    Link *first;
    Link *last;
} List;

// The `type` that has `pointer` as its `member`.
#define OWNER_OF(pointer, type, member) ((type *)(void *)((char *)(pointer)-offsetof(type, member)))

static inline void list_append(List *list, Link *link)
{
    *link = (Link){NULL, list->last};
    *(list->last ? &list->last->next : &list->first) = link;
    list->last = link;
}

// With `before` NULL, it becomes the first.
static inline void list_insert(List *list, Link *before, Link *link)
{
    Link **from = before ? &before->next : &list->first;
    *link = (Link){*from, before};
    *(*from ? &(*from)->previous : &list->last) = link;
    *from = link;
}

static inline void list_remove(List *list, const Link *link)
{
    *(link->previous ? &link->previous->next : &list->first) = link->next;
    *(link->next ? &link->next->previous : &list->last) = link->previous;
}

#endif
