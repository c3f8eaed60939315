// A list that is closed into a circle by a link of its own. It must be cleared before use and may
// not move, but unlike a List it changes with no branch. All of it is [real-time].
#ifndef TUILE_BASE_CIRCLE_H
#define TUILE_BASE_CIRCLE_H

#include "base/list.h"

typedef struct {
    Link ends;
} Circle;

static inline void circle_clear(Circle *circle)
{
    circle->ends = (Link){&circle->ends, &circle->ends};
}

// NULL after the last.
static inline Link *circle_next(const Circle *circle, const Link *link)
{
    return link->next == &circle->ends ? NULL : link->next;
}

static inline Link *circle_first(const Circle *circle)
{
    return circle_next(circle, &circle->ends);
}

static inline void circle_append(Circle *circle, Link *link)
{
    Link *last = circle->ends.previous;
    link->next = &circle->ends;
    link->previous = last;
    last->next = circle->ends.previous = link;
}

static inline void circle_remove(const Link *link)
{
    const Link was = *link;
    was.previous->next = was.next;
    was.next->previous = was.previous;
}

#endif
