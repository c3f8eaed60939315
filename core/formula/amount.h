// The amounts of an effect or a reader: numbers and durations that may each be a knob.
#ifndef TUILE_CORE_FORMULA_AMOUNT_H
#define TUILE_CORE_FORMULA_AMOUNT_H

#include "core/formula/code.h"

// A duration is in seconds.
typedef struct {
    double start;   // Its value until a knob moves.
    Bounds reach;   // It is held to this.
    Register value; // Of the code, or NO_REGISTER if it is fixed.
    double unit;    // What the register is multiplied by.
} Amount;

typedef struct Amounts {
    Amount *items;
    size_t count;
    Code code; // Empty if all are fixed.
} Amounts;

#endif
