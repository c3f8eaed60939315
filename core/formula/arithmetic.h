// What the operators of formulas give, both for constants and while playing.
#ifndef TUILE_CORE_FORMULA_ARITHMETIC_H
#define TUILE_CORE_FORMULA_ARITHMETIC_H

#include "core/formula/formula.h"

#include <math.h>

// Numbers so close are equal. It keeps 3 * (1/3) and 0.1 + 0.2 what they are when they are fixed.
#define SLACK 1e-9

static inline double rounded(double value)
{
    return floor(value + 0.5 + SLACK);
}

static inline double finite_or_unknown(double value)
{
    return isfinite(value) ? value : NAN;
}

// With the sign of `b`.
static inline double modulo(double a, double b)
{
    const double rest = b == 0 ? NAN : a - b * floor(a / b + SLACK * SLACK);
    return fabs(rest) < SLACK || fabs(rest - b) < SLACK ? 0 : rest;
}

// `index` is known.
static inline size_t wrapped_index(double index, size_t count)
{
    const double place = fmod(floor(index + SLACK), (double)count);
    return (size_t)(place < 0 ? place + (double)count : place);
}

// For an operator that needs nothing but its operands. A condition can be known though a part of it
// is not.
static inline __attribute__((always_inline)) double arithmetic(Opcode op, double a, double b,
                                                               double c)
{
    switch (op) {
    case OP_NOT:
        return 1 - a;
    case OP_ABS:
        return fabs(a);
    case OP_FLOOR:
        return floor(a + SLACK);
    case OP_ROUND:
        return rounded(a);
    case OP_ADD:
        return finite_or_unknown(a + b);
    case OP_SUBTRACT:
        return finite_or_unknown(a - b);
    case OP_MULTIPLY:
        return finite_or_unknown(a * b);
    case OP_DIVIDE:
        return b == 0 ? NAN : finite_or_unknown(a / b);
    case OP_MOD:
        return finite_or_unknown(modulo(a, b));
    case OP_MIN:
        return a < b || isnan(a) ? a : b;
    case OP_MAX:
        return a > b || isnan(a) ? a : b;
    case OP_LESS:
        return isunordered(a, b) ? NAN : (double)(b - a > SLACK);
    case OP_EQUAL:
        return isunordered(a, b) ? NAN : (double)(fabs(a - b) <= SLACK);
    case OP_AND:
        return a == 0 || b == 0 ? 0 : a * b;
    case OP_OR:
        return a == 1 || b == 1 ? 1 : a + b;
    default:
        return a == 1 || b == c ? b : a == 0 ? c : NAN;
    }
}

#endif
