// Allen's relations between boxes, as bonds between their points.
#ifndef TUILE_SCORE_ALLEN_H
#define TUILE_SCORE_ALLEN_H

#include "score/score.h"

typedef enum {
    BOND_SAME,   // The two points fire together.
    BOND_BEFORE, // `from` fires at least a millisecond before `to`.
    BOND_WITHIN, // Between a box and its parent: `from` fires no later than `to`.
} BondKind;

typedef struct {
    BondKind kind;
    int from; // Points.
    int to;
    const Relation *relation; // NULL for a box's own length, and for nesting.
} Bond;

typedef struct {
    Bond *items;
    int count;
} Bonds;

const char *allen_name(Allen type);
bool allen_parse(const char *name, Allen *type);

// Whether dates, the start and end of the mother and of the child, are in that relation.
bool allen_holds(Allen type, const int64_t mother[2], const int64_t child[2]);

// Every bond of a score. False when memory runs out.
bool score_bonds(Arena *arena, const Score *score, Bonds *bonds);

// Whether a bond holds between points at these dates.
bool bond_holds(BondKind kind, int64_t from, int64_t to);

#endif
