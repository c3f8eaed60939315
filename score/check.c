// What makes a score unplayable: a cycle in its relations, or dates that break them.
#include "score/net.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { ERROR_LIMIT = 20, NAME_SIZE = 128, LIST_SIZE = 1500 };

// The id, which relations use, and the name, which the composer knows.
static const char *label(const Box *box, char text[NAME_SIZE])
{
    if (strcmp(box->id, box->name) == 0) {
        return box->id;
    }
    snprintf(text, NAME_SIZE, "%.60s (%.60s)", box->id, box->name);
    return text;
}

// Fires all that can fire. What still lacks a token is in a cycle, or after one.
static int count_firable(const Net *net, int *missing, int *fired)
{
    int count = 0;
    for (int transition = 0; transition < net->transition_count; transition++) {
        missing[transition] = net->transitions[transition].inputs;
        if (missing[transition] == 0) {
            fired[count++] = transition;
        }
    }
    for (int done = 0; done < count; done++) {
        EACH_IN_GROUP (i, net->outputs, fired[done]) {
            if (--missing[net->places[i].to] == 0) {
                fired[count++] = net->places[i].to;
            }
        }
    }
    return count;
}

// Walks back through what cannot fire until it meets its own path, and returns that transition.
// `through` gets the place by which each was left.
static int find_cycle(const Net *net, const int *missing, int *through)
{
    int transition = 0;
    for (int i = net->transition_count - 1; i >= 0; i--) {
        through[i] = NONE;
        transition = missing[i] ? i : transition;
    }
    while (through[transition] == NONE) {
        EACH_IN_GROUP (i, net->inputs, transition) {
            through[transition] = missing[net->places[i].from] ? i : through[transition];
        }
        transition = net->places[through[transition]].from;
    }
    return transition;
}

// Marks the boxes of a cycle, and returns where one of its relations is written.
static Place mark_cycle(const Net *net, const Bonds *bonds, int first, const int *through,
                        bool *boxes, bool *joints)
{
    Place place = box_at(net->score, net->places[through[first]].bond->to)->element->place;
    int transition = first;
    do {
        const NetPlace *step = &net->places[through[transition]];
        boxes[step->bond->from / 2] = boxes[step->bond->to / 2] = true;
        joints[step->from] = step->bond->from != net->places[through[step->from]].bond->to;
        transition = step->from;
    } while (transition != first);
    for (const Bond *bond = bonds->items; bond < bonds->items + bonds->count; bond++) {
        const int to = net->transition_of[bond->to];
        if (bond->kind == BOND_SAME && joints[to]) {
            boxes[bond->from / 2] = boxes[bond->to / 2] = true;
        }
        if (bond->relation && boxes[bond->from / 2] && boxes[bond->to / 2]) {
            place = bond->relation->element->place;
        }
    }
    return place;
}

static bool report_cycle(const Score *score, const bool *boxes, Place place, const Report *report)
{
    char list[LIST_SIZE + 2 * NAME_SIZE] = "";
    size_t size = 0;
    int unsaid = 0;
    for (int i = 0; i < score->box_count; i++) {
        char name[NAME_SIZE];
        if (boxes[i] && size < LIST_SIZE) {
            size += (size_t)snprintf(list + size, sizeof list - size, "%s%.127s", size ? ", " : "",
                                     label(&score->boxes[i], name));
        } else {
            unsaid += boxes[i];
        }
    }
    if (unsaid) {
        snprintf(list + size, sizeof list - size, " and %d more", unsaid);
    }
    return report_error(report, place,
                        "the relations of %s contradict each other, in a cycle where a point must "
                        "come before itself: remove one of them",
                        list);
}

static bool check_cycles(Arena *arena, const Net *net, const Bonds *bonds, const Report *report)
{
    const size_t count = (size_t)net->transition_count;
    int *missing = ARENA_NEW(arena, int, count);
    int *path = ARENA_NEW(arena, int, count);
    bool *joints = ARENA_NEW(arena, bool, count);
    bool *boxes = ARENA_NEW(arena, bool, (size_t)net->score->box_count);
    if (!missing || !path || !joints || !boxes) {
        return report_no_memory(report);
    }
    if (count_firable(net, missing, path) == net->transition_count) {
        return true;
    }
    const Place place = mark_cycle(net, bonds, find_cycle(net, missing, path), path, boxes, joints);
    return report_cycle(net->score, boxes, place, report);
}

static void report_dates(const Score *score, const Bond *bond, const Report *report)
{
    char names[2][NAME_SIZE];
    const Box *from = box_at(score, bond->from);
    const Box *to = box_at(score, bond->to);
    const int64_t from_date = point_at(score, bond->from)->date;
    const int64_t to_date = point_at(score, bond->to)->date;
    const Relation *relation = bond->relation;
    if (!relation) {
        report_error(report, from->element->place,
                     "%s ends %" PRId64 " ms after %s, which holds it: shorten the one or "
                     "lengthen the other",
                     label(from, names[0]), from_date - to_date, label(to, names[1]));
        return;
    }
    report_error(report, relation->element->place,
                 "the dates contradict \"%s %s %s\": the %s of %s, at %" PRId64
                 ", must come %s the %s of %s, at %" PRId64,
                 score->boxes[relation->mother].id, allen_name(relation->type),
                 score->boxes[relation->child].id, side_name(bond->from), label(from, names[0]),
                 from_date, bond->kind == BOND_SAME ? "with" : "before", side_name(bond->to),
                 label(to, names[1]), to_date);
}

static bool check_dates(const Score *score, const Bonds *bonds, const Report *report)
{
    const Relation *last = NULL;
    int errors = 0;
    for (const Bond *bond = bonds->items; bond < bonds->items + bonds->count; bond++) {
        if (bond_holds(bond->kind, point_at(score, bond->from)->date,
                       point_at(score, bond->to)->date) ||
            (last && bond->relation == last)) {
            continue;
        }
        last = bond->relation;
        if (errors++ < ERROR_LIMIT) {
            report_dates(score, bond, report);
        }
    }
    if (errors > ERROR_LIMIT) {
        report_error(report, NOWHERE, "%d more relations are broken", errors - ERROR_LIMIT);
    }
    return errors == 0;
}

bool net_check(Arena *arena, const Net *net, const Bonds *bonds, const Report *report)
{
    return check_cycles(arena, net, bonds, report) && check_dates(net->score, bonds, report);
}
