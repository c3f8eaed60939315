// Two points fire together if each can be shown to come no later than the other. A relation may
// say so outright, or nesting may imply it: when two bars meet, and the last note of one meets the
// first of the next, all four points are one. These are the strong components of the graph of
// "no later than", found by Kosaraju's two searches.
#include "score/together.h"

#include "score/groups.h"

typedef struct {
    Groups arcs;  // For each point. A search uses them up.
    int *heads;   // For each arc.
    int *leaders; // For each point: the root from which it was reached, or NONE.
    int *path;
    int *finished; // The points, in the order in which the search left them.
    int finished_count;
} Search;

static bool search_init(Arena *arena, Search *search, int count, const Bonds *bonds, bool backwards)
{
    *search = (Search){.heads = ARENA_NEW(arena, int, 2 * (size_t)bonds->count),
                       .leaders = ARENA_NEW(arena, int, (size_t)count),
                       .path = ARENA_NEW(arena, int, (size_t)count),
                       .finished = ARENA_NEW(arena, int, (size_t)count)};
    if (!search->heads || !search->leaders || !search->path || !search->finished ||
        !groups_init(arena, &search->arcs, count, 2 * bonds->count)) {
        return false;
    }
    for (int point = 0; point < count; point++) {
        search->leaders[point] = NONE;
    }
    for (int arc = 0; arc < 2 * bonds->count; arc++) {
        const Bond *bond = &bonds->items[arc / 2];
        const bool reversed = arc % 2;
        if (bond->kind == BOND_SAME || (bond->kind == BOND_WITHIN && reversed == backwards)) {
            search->heads[arc] = reversed ? bond->from : bond->to;
            groups_push(&search->arcs, reversed ? bond->to : bond->from, arc);
        }
    }
    return true;
}

static void explore(Search *search, int root)
{
    int depth = 0;
    for (int next = root; next != NONE || depth > 0;) {
        if (next != NONE && search->leaders[next] == NONE) {
            search->leaders[next] = root;
            search->path[depth++] = next;
        }
        int *arc = depth > 0 ? &search->arcs.first[search->path[depth - 1]] : NULL;
        next = arc && *arc != NONE ? search->heads[*arc] : NONE;
        if (next != NONE) {
            *arc = search->arcs.next[*arc];
        } else if (arc) {
            search->finished[search->finished_count++] = search->path[--depth];
        }
    }
}

int *points_together(Arena *arena, int point_count, const Bonds *bonds)
{
    Search forwards;
    Search backwards;
    if (!search_init(arena, &forwards, point_count, bonds, false) ||
        !search_init(arena, &backwards, point_count, bonds, true)) {
        return NULL;
    }
    for (int point = 0; point < point_count; point++) {
        explore(&forwards, point);
    }
    for (int i = point_count - 1; i >= 0; i--) {
        explore(&backwards, forwards.finished[i]);
    }
    return backwards.leaders;
}
