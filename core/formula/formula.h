// Formulas: what is left of an expression when all that is fixed has been worked out.
//
// A knob is a formula, and so is a rule's condition. The evaluator builds one wherever an operand
// moves. It is an immutable graph with no loop, which code.h turns into steps.
//
// Every value is a double. A duration is in fine ticks, and a truth is 0 or 1. A NaN is a value
// that is not known: after a division by zero, or while a note has not shown its length.
#ifndef TUILE_CORE_FORMULA_FORMULA_H
#define TUILE_CORE_FORMULA_FORMULA_H

#include "base/arena.h"
#include "core/formula/subject.h"

#include <math.h>

typedef enum {
    // These have no operand.
    OP_CONSTANT, // `value`
    OP_BEATS,    // So many beats or seconds, at the present tempo.
    OP_SECONDS,
    OP_FIELD,     // The field `number` of the subject.
    OP_TYPE_IS,   // Whether it is of one of the types `number`.
    OP_PORT_IS,   // Whether its input has the name `data`.
    OP_BYTES_ARE, // Whether its bytes are the `count` at `data`.
    OP_KNOB,      // The KnobInput at `data`.
    OP_TIME,      // Since Pre.
    OP_STEP,      // How many whole steps of `value` that is. It comes round after `count`.
    OP_TURN,      // How many notes have come before this one.
    OP_DICE,      // From 0 up to 1, for this turn and the seed `number`.

    OP_NOT,
    OP_ABS,
    OP_FLOOR,
    OP_ROUND,
    OP_BYTE,     // Of the subject's.
    OP_TABLE,    // Of the `count` doubles at `data`.
    OP_ITEM,     // Of the `count` formulas at `data`.
    OP_OUTLASTS, // Whether the note's length is at least that. It can tell before the note ends.

    OP_ADD,
    OP_SUBTRACT,
    OP_MULTIPLY,
    OP_DIVIDE,
    OP_MOD,
    OP_MIN,
    OP_MAX,
    OP_LESS,
    OP_EQUAL,
    OP_AND,
    OP_OR,

    OP_IF,
} Opcode;

// What a formula changes with, besides the fields of its subject.
enum { MOVES_WITH_INPUT = 1, MOVES_WITH_TIME = 2, MOVES_WITH_TURN = 4, MOVES_WITH_TEMPO = 8 };

enum { FORMULA_DEPTH_LIMIT = 1000 };

typedef struct {
    double low;
    double high;
} Bounds;

#define UNBOUNDED ((Bounds){-INFINITY, INFINITY})

typedef struct Formula Formula;
struct Formula {
    Opcode op;
    const Formula *operands[3];
    double value;
    uint64_t number;
    const void *data;
    size_t count;

    // Set for one with no operand. formula_new() finds them for any other.
    Bounds bounds;     // At the opening tempo. They may be infinite.
    uint64_t identity; // The same for the same expression in any program, and in any release.

    Fields fields;
    unsigned moves;
    bool may_fail; // It may divide by zero.
    int depth;

    // For code.c: its register in the code that was last made of it.
    const void *coder;
    uint16_t target;
};

// A copy, with the rest filled in; or a constant, if its operands are. NULL when memory runs out,
// or if an operand is NULL.
const Formula *formula_new(Arena *arena, Formula formula);

const Formula *formula_constant(Arena *arena, double value);
const Formula *formula_field(Arena *arena, Field field);
const Formula *formula_of_one(Arena *arena, Opcode op, const Formula *a);
const Formula *formula_of_two(Arena *arena, Opcode op, const Formula *a, const Formula *b);
const Formula *formula_if(Arena *arena, const Formula *c, const Formula *a, const Formula *b);
const Formula *formula_clamp(Arena *arena, const Formula *x, const Formula *low,
                             const Formula *high);

// The index counts from 0 and wraps. `items` must last.
const Formula *formula_item(Arena *arena, const Formula *const *items, size_t count,
                            const Formula *index);

// A bit for each channel that it may give, when it is rounded and held to 1 to 16.
uint16_t formula_channels(const Formula *formula);

static inline int op_operands(Opcode op)
{
    return op < OP_NOT ? 0 : op < OP_ADD ? 1 : op < OP_IF ? 2 : 3;
}

// For making identities.
uint64_t identity_add(uint64_t identity, uint64_t part);
uint64_t identity_add_number(uint64_t identity, double number);
uint64_t identity_add_text(uint64_t identity, const char *text); // It may be NULL.

#endif
