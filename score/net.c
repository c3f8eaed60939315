#include "score/net.h"

#include "score/together.h"

static void add_point(Net *net, int number)
{
    const Point *point = point_at(net->score, number);
    Transition *transition = &net->transitions[net->transition_of[number]];
    groups_push(&net->points, net->transition_of[number], number);
    transition->cued = point->cue_count > 0 ? number : transition->cued;
    transition->early = point->early < transition->early ? point->early : transition->early;
    transition->late = point->late < transition->late ? point->late : transition->late;
}

static void make_transitions(Net *net, const int *leaders)
{
    const int box_count = net->score->box_count;
    for (int point = 0; point < 2 * box_count; point++) {
        net->transition_of[point] = NONE;
    }
    for (int i = 0; i < 2 * box_count; i++) {
        const int point = point_of(i % box_count, i < box_count ? END : START);
        int *shared = &net->transition_of[leaders[point]];
        if (*shared == NONE) {
            *shared = net->transition_count++;
            net->transitions[*shared] = (Transition){0, 0, NONE, NO_DATE, NO_DATE};
        }
        net->transition_of[point] = *shared;
    }
    // Each goes to the front of its list.
    for (int box = box_count - 1; box >= 0; box--) {
        add_point(net, point_of(box, START));
    }
    for (int box = 0; box < box_count; box++) {
        add_point(net, point_of(box, END));
    }
}

static void make_places(Net *net, const Bonds *bonds)
{
    for (const Bond *bond = bonds->items; bond < bonds->items + bonds->count; bond++) {
        const NetPlace place = {
            net->transition_of[bond->from], net->transition_of[bond->to],
            point_at(net->score, bond->to)->date - point_at(net->score, bond->from)->date, bond};
        if (place.from != place.to || bond->kind == BOND_BEFORE) {
            net->transitions[place.to].inputs++;
            groups_push(&net->inputs, place.to, net->place_count);
            groups_push(&net->outputs, place.from, net->place_count);
            net->places[net->place_count++] = place;
        }
    }
}

// A box that follows nothing is timed from its parent's start, or from the score's. One that
// follows another box in the same parent is timed from that one instead, so that an early cue can
// draw it forward. `led` holds, for each box, the last transition to follow something inside it.
static void set_anchors(Net *net, int transition, int *led)
{
    const Score *score = net->score;
    EACH_IN_GROUP (i, net->inputs, transition) {
        const Bond *bond = net->places[i].bond;
        int holder = bond->kind == BOND_BEFORE ? box_at(score, bond->from)->parent : NONE;
        for (; holder != NONE && led[holder] != transition; holder = score->boxes[holder].parent) {
            led[holder] = transition;
        }
    }
    EACH_IN_GROUP (i, net->inputs, transition) {
        const Bond *bond = net->places[i].bond;
        if (bond->kind == BOND_WITHIN && side_of(bond->from) == START &&
            led[bond->from / 2] == transition) {
            net->places[i].gap = 0;
        }
    }
    if (net->transitions[transition].inputs == 0) {
        net->transitions[transition].opening = point_at(score, net->points.first[transition])->date;
    }
}

static bool build(Arena *arena, Net *net, Bonds *bonds)
{
    const int point_count = 2 * net->score->box_count;
    if (!score_bonds(arena, net->score, bonds)) {
        return false;
    }
    const int *leaders = points_together(arena, point_count, bonds);
    int *led = ARENA_NEW(arena, int, (size_t)net->score->box_count);
    net->transitions = ARENA_NEW(arena, Transition, (size_t)point_count);
    net->transition_of = ARENA_NEW(arena, int, (size_t)point_count);
    net->places = ARENA_NEW(arena, NetPlace, (size_t)bonds->count);
    if (!leaders || !led || !net->transitions || !net->transition_of || !net->places ||
        !groups_init(arena, &net->points, point_count, point_count) ||
        !groups_init(arena, &net->inputs, point_count, bonds->count) ||
        !groups_init(arena, &net->outputs, point_count, bonds->count)) {
        return false;
    }
    make_transitions(net, leaders);
    make_places(net, bonds);
    for (int box = 0; box < net->score->box_count; box++) {
        led[box] = NONE;
    }
    for (int transition = 0; transition < net->transition_count; transition++) {
        set_anchors(net, transition, led);
    }
    return true;
}

const Net *net_compile(Arena *arena, const Score *score, const Report *report)
{
    Net *net = ARENA_NEW(arena, Net, 1);
    Bonds bonds;
    if (net) {
        net->score = score;
    }
    if (!net || !build(arena, net, &bonds)) {
        report_no_memory(report);
        return NULL;
    }
    return net_check(arena, net, &bonds, report) ? net : NULL;
}
