// Code: formulas as a row of steps with no jump, each of which fills one register. Running it takes
// a time that is known when it is made, and no memory but the caller's registers.
#ifndef TUILE_CORE_FORMULA_CODE_H
#define TUILE_CORE_FORMULA_CODE_H

#include "core/formula/formula.h"

enum { CODE_LIMIT = 2048, CODE_INPUT_LIMIT = 64, NO_REGISTER = 0 };

typedef uint16_t Register;          // Step i fills register i + 1.
typedef struct KnobInput KnobInput; // See knob_values.h.

typedef struct {
    Opcode op;
    Register operands[3];
    uint32_t number; // A field, types, a count, or which of the code's inputs.
    union {
        double value;
        uint64_t seed;
        const void *data; // For OP_ITEM, the registers.
    };
} CodeStep;

// Empty when zeroed. It may not move while it is being made.
typedef struct {
    CodeStep *steps;
    size_t count;
    const KnobInput **inputs;
    size_t input_count;
    Fields fields;
    unsigned moves;
    double waits; // The longest length that it compares a note's with; infinite if it reads that.
} Code;

// Where the code will leave that formula's value. NO_REGISTER when memory runs out, or when
// code_is_full().
Register code_add(Code *code, Arena *arena, const Formula *formula);
bool code_is_full(const Code *code);

// All that code reads.
typedef struct {
    const Subject *subject; // May be NULL if it reads no field.
    const double *inputs;   // One for each of the code's.
    int64_t time;
    int64_t origin; // Where time 0 lies in the piece: the dice differ with it.
    int64_t beat;
    int64_t second;
    uint64_t turn;

    // While the subject's length is NaN: it is at least `held`. Running lowers `tells_at` to the
    // least length at which more would be known.
    double held;
    double tells_at;
} Moment;

typedef struct {
    double of[CODE_LIMIT + 1];
} Registers;

// [real-time]
void code_run(const Code *code, Moment *moment, Registers *registers);

// What is known from the type of the subject alone. All else is NaN.
void code_foresee(const Code *code, MessageTypes type, Registers *registers);

// [real-time] The first time after `time` at which one of its `steps` moves on, or INT64_MAX.
int64_t code_next_step(const Code *code, int64_t time);

#endif
