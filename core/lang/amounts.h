// Arguments that may be knobs, for what is no transform. Those that fail have reported why.
#ifndef TUILE_CORE_LANG_AMOUNTS_H
#define TUILE_CORE_LANG_AMOUNTS_H

#include "core/formula/amount.h"
#include "core/lang/knob.h"

#define GAIN_RANGE ((Bounds){0, 1e6})

static inline bool is_knob(const Argument *argument)
{
    return argument->value.kind == &kind_knob;
}

// The formula of an argument, fitted to its parameter and held to `range`. That and `fallback`,
// which may be NaN, are in fine ticks for a duration. NULL after an error.
const Formula *argument_formula(const Call *call, const Parameter *parameter,
                                const Argument *argument, double fallback, Bounds range);

// What a register or a formula gives before any knob has moved.
double code_opening(const World *world, const Code *code, Register result);
bool formula_opening(const Call *call, const Formula *formula, double *value);

// Adds the value of a formula, times `unit`.
bool amounts_add(const Call *call, Amounts *amounts, const Formula *formula, double unit);

// Adds an argument of the call, or `fallback` if it was left out. That and `range` are in seconds
// for a duration.
bool amounts_add_argument(const Call *call, Amounts *amounts, size_t index, double fallback,
                          Bounds range);

// The seconds in one fine tick.
double tick_seconds(const World *world);

#endif
