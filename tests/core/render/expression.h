// Random programs: as trees, as text, and as the notes that language.md says they hold.
#ifndef TUILE_TESTS_CORE_RENDER_EXPRESSION_H
#define TUILE_TESTS_CORE_RENDER_EXPRESSION_H

#include "base/arena.h"
#include "base/ratio.h"

typedef enum {
    OP_INPUT,
    OP_X,
    OP_REST,
    OP_NOTES,
    OP_THEN,
    OP_LAYER,
    OP_JOIN,
    OP_EVERY,
    OP_SECTIONS,
    OP_RE,
    OP_CO,
    OP_INV,
    OP_RESYNC,
    OP_REPEAT,
    OP_LOOP_TAKE,
    OP_TAKE,
    OP_DROP,
    OP_CUT,
    OP_DELAY,
    OP_SHIFT,
    OP_STRETCH,
    OP_COMPRESS,
    OP_FIT,
    OP_WARP,
    OP_COWARP,
    OP_REVERSE,
    OP_ECHO,
    OP_CANON,
    OP_GRAINS,
    OP_STAGE,
    OP_TRANSPOSE,
    OP_GAIN,
    OP_MUTE,
    OP_DRONE,
    OP_KEYS,
    OP_FROM,
    OP_TO,
    OP_WHERE, // The rest have knobs or rules.
    OP_SPLIT,
    OP_ON,
    OP_MOVING_TRANSPOSE,
    OP_MOVING_KEYS,
    OP_MOVING_TO,
    OP_MOVING_DELAY,
    OP_COUNT,
} Op;

typedef struct Term Term; // See term.h.

typedef struct Expression {
    Op op;
    struct Expression *a;
    struct Expression *b; // An operand, or the body of a function of x.
    Ratio d;              // Positive durations.
    Ratio e;
    Ratio signed_d;
    Ratio k; // A positive factor.
    int count;
    int interval;
    int channel;
    Term *number;
    Term *condition;
} Expression;

// Without `fixed_bodies`, a function's body reads only its x.
Expression *random_expression(Arena *arena, uint64_t *seed, int depth, bool fixed_bodies);

// The same with knobs and rules in it. Live, only the last of them listens to the player, and none
// reads a length: the evaluator does not know how late either makes a note.
Expression *random_ruled_expression(Arena *arena, uint64_t *seed, int depth, bool live,
                                    bool is_written);

// Durations are written in `unit`.
void print_expression(char *text, size_t size, const Expression *node, const char *unit);

typedef struct {
    Ratio start;
    Ratio end;
    Ratio gain;
    int pitch;
    int velocity;
    int channel;
    bool pedalled; // Its pedal is down when it begins.
    // For a note of the input: when its ends were played, and how fast it now goes.
    bool played;
    bool mirrored;
    Ratio played_from;
    Ratio played_to;
    Ratio speed;
    unsigned portions; // A bit for each `every` around it whose portion it comes from.
} Note;

typedef struct {
    Note *notes;
    size_t count;
    Ratio dur;
    bool has_turns; // Of the whole: some written music read a knob at its turn, and not at Pre.
} Content;

// False if the program is in error, or too large to be worth trying.
bool reference_notes(Arena *arena, const Expression *expression, Content input, Content *result);

#endif
