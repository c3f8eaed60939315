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
    if (rigid && bond->kind == BOND_BEFORE) {
        add_contact(push, bond->from, bond->to, 0);
        add_contact(push, bond->to, bond->from, 0);
        return;
    }
    keep_order(push, bond->from, bond->to, bond->kind == BOND_BEFORE);
    if (bond->kind == BOND_SAME) {
        keep_order(push, bond->to, bond->from, 0);
    } else if (rigid && side_of(bond->from) == START) {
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

bool score_move(Arena *arena, const Score *score, int box, int64_t date, Score *moved,
                const Report *report)
{
    const size_t count = (size_t)score->box_count;
    bool *holds_box = ARENA_NEW(arena, bool, count);
    Bonds bonds;
    *moved = *score;
    moved->boxes = ARENA_NEW(arena, Box, count);
    if (!holds_box || !moved->boxes || !score_bonds(arena, score, &bonds)) {
        return report_no_memory(report);
    }
    memcpy(moved->boxes, score->boxes, count * sizeof(Box));
    for (int i = score->boxes[box].parent; i != NONE; i = score->boxes[i].parent) {
        holds_box[i] = true;
    }
    const int64_t shift =
        box_origin(score, &score->boxes[box]) + date - score->boxes[box].points[START].date;
    Push push = {moved, box, holds_box, .direction = shift < 0 ? -1 : 1};
    const bool pushed = push_box(arena, &push, &bonds, shift * push.direction);
    push.direction = -push.direction;
    if (!pushed || !push_box(arena, &push, &bonds, 0)) {
        return report_no_memory(report);
    }
    return check_room(score, moved, box, holds_box, report) && net_compile(arena, moved, report);
}
