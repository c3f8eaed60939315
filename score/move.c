// Moving one point moves those that are bound to it by the same distance, less each bond's slack.
// Points are taken in order of distance, the greatest first, so each is settled once, as in
// Dijkstra's search.
#include "score/move.h"

#include "score/net.h"
#include "score/timetable.h"

#include <inttypes.h>
#include <string.h>

// A push on one point reaches `to`, less `slack`.
typedef struct {
    int to;
    int64_t slack;
} Contact;

typedef struct {
    Score *score;
    int box;
    const bool *holds_box; // For each box.
    const bool *elastic;   // For each box: its length may change.
    int64_t direction;     // 1 for later, -1 for earlier.
    Contact *contacts;
    int contact_count;
    Groups touching; // Contacts, for each point.
} Push;

static void add_contact(Push *push, int from, int to, int64_t slack)
{
    groups_push(&push->touching, from, push->contact_count);
    push->contacts[push->contact_count++] = (Contact){to, slack};
}

// The two points are to stay at least `least` apart.
static void keep_order(Push *push, int first, int second, int64_t least)
{
    const int64_t slack =
        point_at(push->score, second)->date - point_at(push->score, first)->date - least;
    const bool later = push->direction > 0;
    add_contact(push, later ? first : second, later ? second : first, slack);
}

static void add_bond(Push *push, const Bond *bond)
{
    const bool rigid = !bond->relation && !push->holds_box[bond->from / 2];
    if (rigid && bond->kind == BOND_BEFORE && !push->elastic[bond->from / 2]) {
        add_contact(push, bond->from, bond->to, 0);
        add_contact(push, bond->to, bond->from, 0);
        return;
    }
    keep_order(push, bond->from, bond->to, bond->kind == BOND_BEFORE);
    if (bond->kind == BOND_SAME) {
        keep_order(push, bond->to, bond->from, 0);
    } else if (rigid && bond->kind == BOND_WITHIN && side_of(bond->from) == START) {
        add_contact(push, bond->from, bond->to, 0);
    }
}

static void shift_point(Score *score, int point, int64_t by)
{
    score->boxes[point / 2].points[side_of(point)].date += by;
}

// Pushes the box by `distance`, which may be 0: a bond that is broken has less than no slack.
static bool push_box(Arena *arena, Push *push, const Bonds *bonds, int64_t distance)
{
    const int point_count = 2 * push->score->box_count;
    Timetable hardest_first;
    push->contact_count = 0;
    if (!(push->contacts = ARENA_NEW(arena, Contact, 2 * (size_t)bonds->count)) ||
        !groups_init(arena, &push->touching, point_count, 2 * bonds->count) ||
        !timetable_init(arena, &hardest_first, point_count)) {
        return false;
    }
    for (int i = 0; i < bonds->count; i++) {
        add_bond(push, &bonds->items[i]);
    }
    timetable_offer(&hardest_first, point_of(push->box, START), -distance);
    timetable_offer(&hardest_first, point_of(push->box, END), -distance);
    while (hardest_first.count > 0) {
        const int64_t by = -timetable_next(&hardest_first);
        const int point = timetable_take(&hardest_first);
        shift_point(push->score, point, by * push->direction);
        EACH_IN_GROUP (i, push->touching, point) {
            const Contact *contact = &push->contacts[i];
            if (by > contact->slack && contact->to / 2 != push->box) {
                timetable_offer(&hardest_first, contact->to, contact->slack - by);
            }
        }
    }
    return true;
}

static bool check_room(const Score *score, const Score *moved, int index, const bool *holds_box,
                       const Report *report)
{
    for (int i = 0; i < score->box_count; i++) {
        const Box *box = &moved->boxes[i];
        const int64_t start = box->points[START].date;
        const char *obstacle = NULL;
        if (holds_box[i] && start != score->boxes[i].points[START].date) {
            obstacle = "holds it and would have to start at another date: move that box first";
        } else if (box->parent != NONE && start < box_origin(moved, box)) {
            obstacle = "would no longer fit in the box that holds it: shorten it first";
        } else if (start < 0) {
            obstacle = "would have to start before the score: choose a later date";
        } else if (box->points[END].date > DATE_LIMIT) {
            obstacle = "would end past the last date that a score can have";
        }
        if (obstacle) {
            return report_error(report, box->element->place, "cannot move %s there, as %s %s",
                                score->boxes[index].id, box->id, obstacle);
        }
    }
    return true;
}

// Marks the boxes that a chain of relations other than `before` and `meets` joins to `box`, and
// those that hold them.
static bool find_companions(Arena *arena, const Score *score, int box, bool *found)
{
    Groups ends; // Two for each relation, by box.
    int *queue = ARENA_NEW(arena, int, (size_t)score->box_count);
    if (!queue || !groups_init(arena, &ends, score->box_count, 2 * score->relation_count)) {
        return false;
    }
    for (int i = 0; i < score->relation_count; i++) {
        const Relation *relation = &score->relations[i];
        if (relation->type != BEFORE && relation->type != MEETS) {
            groups_push(&ends, relation->mother, 2 * i);
            groups_push(&ends, relation->child, 2 * i + 1);
        }
    }
    queue[0] = box;
    found[box] = true;
    for (int done = 0, count = 1; done < count; done++) {
        const int parent = score->boxes[queue[done]].parent;
        if (parent != NONE && !found[parent]) {
            found[parent] = true;
            queue[count++] = parent;
        }
        EACH_IN_GROUP (end, ends, queue[done]) {
            const Relation *relation = &score->relations[end / 2];
            const int other = end % 2 ? relation->mother : relation->child;
            if (!found[other]) {
                found[other] = true;
                queue[count++] = other;
            }
        }
    }
    return true;
}

typedef struct {
    const char *id;
    const Report *report;
} Refusal;

// The dates in the message are not the file's, so it must say whose they are.
static void refuse_length(void *context, const Message *message)
{
    const Refusal *refusal = context;
    report_error(refusal->report, NOWHERE, "cannot move %s to that length, as then %s", refusal->id,
                 message->text);
}

// `by` is how far the box's start and its end are to go.
static bool attempt(Arena *arena, const Score *score, Push push, const int64_t by[2],
                    const Report *report)
{
    Bonds bonds;
    if (!score_bonds(arena, score, &bonds)) {
        return report_no_memory(report);
    }
    memcpy(push.score->boxes, score->boxes, (size_t)score->box_count * sizeof(Box));
    shift_point(push.score, point_of(push.box, END), by[END] - by[START]);
    push.direction = by[START] < 0 ? -1 : 1;
    const bool pushed = push_box(arena, &push, &bonds, by[START] * push.direction);
    push.direction = -push.direction;
    if (!pushed || !push_box(arena, &push, &bonds, 0)) {
        return report_no_memory(report);
    }
    if (!check_room(score, push.score, push.box, push.holds_box, report)) {
        return false;
    }
    Refusal refusal = {score->boxes[push.box].id, report};
    return net_compile(arena, push.score,
                       by[START] == by[END] ? report : &(Report){refuse_length, &refusal});
}

bool score_move(Arena *arena, const Score *score, int box, int64_t date, int64_t length,
                Score *moved, const Report *report)
{
    const size_t count = (size_t)score->box_count;
    bool *holds_box = ARENA_NEW(arena, bool, count);
    bool *elastic = ARENA_NEW(arena, bool, count);
    *moved = *score;
    moved->boxes = ARENA_NEW(arena, Box, count);
    if (!holds_box || !elastic || !moved->boxes) {
        return report_no_memory(report);
    }
    for (int i = score->boxes[box].parent; i != NONE; i = score->boxes[i].parent) {
        holds_box[i] = true;
    }
    const Point *points = score->boxes[box].points;
    const int64_t start = box_origin(score, &score->boxes[box]) + date;
    const int64_t by[] = {start - points[START].date, start + length - points[END].date};
    const Push push = {moved, box, holds_box, .elastic = elastic};
    if (by[START] == by[END]) {
        return attempt(arena, score, push, by, report);
    }
    if (attempt(arena, score, push, by, &(Report){report_ignore, NULL})) {
        return true;
    }
    return find_companions(arena, score, box, elastic) ? attempt(arena, score, push, by, report)
                                                       : report_no_memory(report);
}
