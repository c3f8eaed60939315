// Random formulas for knobs and rules: as trees, as text, and as what rules.md says they give.
#ifndef TUILE_TESTS_CORE_RENDER_TERM_H
#define TUILE_TESTS_CORE_RENDER_TERM_H

#include "tests/core/render/expression.h"

// What a term may read.
enum { TERM_FIELDS = 1, TERM_LENGTH = 2, TERM_PLAYER = 4 };

Term *random_number(Arena *arena, uint64_t *seed, unsigned may_read);
Term *random_condition(Arena *arena, uint64_t *seed, unsigned may_read);

void print_term(char *text, size_t size, const Term *term, const char *unit);

// One note of a tile, on its way into a rule or a transform.
typedef struct {
    const Note *note;
    Content tile;
    Content input;
    Ratio origin; // Of the tile, in the piece.
    bool in_rule;
    bool unsure;  // The answer hangs on the order of events within one instant.
    bool listens; // Something of the player's has been read.
} Occasion;

// A whole number. A condition gives 0 or 1.
int64_t term_value(const Term *term, Occasion *occasion);

#endif
