#include "score/allen.h"

#include <string.h>

// The points of the mother, A, and of the child, B.
typedef enum { A_START, A_END, B_START, B_END } Corner;

typedef struct {
    Corner from;
    BondKind kind;
    Corner to;
} Rule;

enum { RULE_LIMIT = 3 };

static const struct {
    const char *name;
    int count;
    Rule rules[RULE_LIMIT];
} meanings[ALLEN_COUNT] = {
    [BEFORE] = {"before", 1, {{A_END, BOND_BEFORE, B_START}}},
    [MEETS] = {"meets", 1, {{A_END, BOND_SAME, B_START}}},
    [OVERLAPS] = {"overlaps",
                  3,
                  {{A_START, BOND_BEFORE, B_START},
                   {B_START, BOND_BEFORE, A_END},
                   {A_END, BOND_BEFORE, B_END}}},
    [STARTS] = {"starts", 2, {{A_START, BOND_SAME, B_START}, {A_END, BOND_BEFORE, B_END}}},
    [FINISHES] = {"finishes", 2, {{B_START, BOND_BEFORE, A_START}, {A_END, BOND_SAME, B_END}}},
    [DURING] = {"during", 2, {{B_START, BOND_BEFORE, A_START}, {A_END, BOND_BEFORE, B_END}}},
    [EQUALS] = {"equals", 2, {{A_START, BOND_SAME, B_START}, {A_END, BOND_SAME, B_END}}},
};

const char *allen_name(Allen type)
{
    return meanings[type].name;
}

bool allen_parse(const char *name, Allen *type)
{
    for (*type = 0; *type < ALLEN_COUNT; (*type)++) {
        if (strcmp(name, allen_name(*type)) == 0) {
            return true;
        }
    }
    return false;
}

bool bond_holds(BondKind kind, int64_t from, int64_t to)
{
    return from == to ? kind != BOND_BEFORE : from < to && kind != BOND_SAME;
}

bool allen_holds(Allen type, const int64_t mother[2], const int64_t child[2])
{
    const int64_t dates[] = {mother[START], mother[END], child[START], child[END]};
    bool holds = true;
    for (int i = 0; i < meanings[type].count; i++) {
        const Rule *rule = &meanings[type].rules[i];
        holds = holds && bond_holds(rule->kind, dates[rule->from], dates[rule->to]);
    }
    return holds;
}

static int corner_point(const Relation *relation, Corner corner)
{
    return point_of(corner < B_START ? relation->mother : relation->child, side_of((int)corner));
}

bool score_bonds(Arena *arena, const Score *score, Bonds *bonds)
{
    const size_t most = RULE_LIMIT * ((size_t)score->box_count + (size_t)score->relation_count);
    Bond *next = bonds->items = ARENA_NEW(arena, Bond, most);
    if (!next) {
        return false;
    }
    for (int box = 0; box < score->box_count; box++) {
        const int parent = score->boxes[box].parent;
        *next++ = (Bond){BOND_BEFORE, point_of(box, START), point_of(box, END), NULL};
        if (parent != NONE) {
            *next++ = (Bond){BOND_WITHIN, point_of(parent, START), point_of(box, START), NULL};
            *next++ = (Bond){BOND_WITHIN, point_of(box, END), point_of(parent, END), NULL};
        }
    }
    for (int i = 0; i < score->relation_count; i++) {
        const Relation *relation = &score->relations[i];
        for (int j = 0; j < meanings[relation->type].count; j++) {
            const Rule *rule = &meanings[relation->type].rules[j];
            *next++ = (Bond){rule->kind, corner_point(relation, rule->from),
                             corner_point(relation, rule->to), relation};
        }
    }
    bonds->count = (int)(next - bonds->items);
    return true;
}
