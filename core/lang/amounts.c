#include "core/lang/amounts.h"

#include "core/lang/evaluator.h"

double tick_seconds(const World *world)
{
    return 1 / (ratio_double(unit_length(world, UNIT_SECONDS)) * FINE_TICKS);
}

// What is written in a knob is checked as the argument itself would be. But what may have either
// sign has to pass through 0, and so may stop there.
static bool check_ends(const Call *call, const Parameter *parameter, const KnobValue *knob,
                       Bounds range)
{
    for (size_t i = 0; i < knob->end_count; i++) {
        Argument end = knob->ends[i];
        const bool stops = parameter->type->sign == SIGN_NOT_ZERO && is_bare_zero(end.value);
        if (end.given && !is_knob(&end) && !stops && !check_argument(call, parameter, &end)) {
            return false;
        }
        const bool is_time = end.value.kind == &kind_duration;
        if (end.given && !is_knob(&end) &&
            fabs(ratio_double(end.value.number)) * (is_time ? (double)FINE_TICKS : 1) >
                range.high * (1 + 1e-9)) {
            return call_fail(call, end.place, "%s needs a knob that goes to %g%s at most for %s",
                             call->builtin->name,
                             range.high * (is_time ? tick_seconds(call->world) : 1),
                             is_time ? "s" : "", parameter->name);
        }
    }
    return true;
}

static const Formula *held_to(Arena *arena, const Formula *formula, Bounds range)
{
    return !formula || (formula->bounds.low >= range.low && formula->bounds.high <= range.high)
               ? formula
               : formula_clamp(arena, formula, formula_constant(arena, range.low),
                               formula_constant(arena, range.high));
}

const Formula *argument_formula(const Call *call, const Parameter *parameter,
                                const Argument *argument, double fallback, Bounds range)
{
    const Value value = argument->value;
    const Formula *formula = NULL;
    if (!is_knob(argument)) {
        const double unit = value.kind == &kind_duration ? (double)FINE_TICKS : 1;
        formula = formula_constant(call->arena, ratio_double(value.number) * unit);
    } else if (knob_of(value)->event) {
        call_fail(call, argument->place, "%s acts on a tile, and cannot read the message of %s",
                  call->builtin->name, knob_of(value)->event->owner);
        return NULL;
    } else if (!check_ends(call, parameter, knob_of(value), range)) {
        return NULL;
    } else {
        formula = held_to(call->arena,
                          knob_fitted(call->evaluator, knob_of(value), fallback, false), range);
    }
    if (!formula) {
        call_no_memory(call);
    }
    return formula;
}

double code_opening(const World *world, const Code *code, Register result)
{
    double inputs[CODE_INPUT_LIMIT];
    for (size_t i = 0; i < code->input_count; i++) {
        inputs[i] = code->inputs[i]->start;
    }
    Moment moment = {
        .inputs = inputs,
        .beat = (int64_t)round(ratio_double(unit_length(world, UNIT_BEATS)) * FINE_TICKS),
        .second = (int64_t)round(ratio_double(unit_length(world, UNIT_SECONDS)) * FINE_TICKS)};
    Registers registers;
    code_run(code, &moment, &registers);
    return registers.of[result];
}

bool formula_opening(const Call *call, const Formula *formula, double *value)
{
    Amounts *alone = ARENA_NEW(call->arena, Amounts, 1);
    if (!alone) {
        return call_no_memory(call);
    }
    const bool done = amounts_add(call, alone, formula, 1);
    *value = done ? alone->items->start : 0;
    return done;
}

static bool append_amount(const Call *call, Amounts *amounts, Amount amount)
{
    amounts->items = arena_grow(call->arena, amounts->items, amounts->count, sizeof amount);
    if (!amounts->items) {
        return call_no_memory(call);
    }
    amounts->items[amounts->count++] = amount;
    return true;
}

bool amounts_add(const Call *call, Amounts *amounts, const Formula *formula, double unit)
{
    const Bounds reach = {formula->bounds.low * unit, formula->bounds.high * unit};
    Amount amount = {formula->value * unit, reach, NO_REGISTER, unit};
    if (formula->op != OP_CONSTANT) {
        if (!knob_compile(call, &amounts->code, formula, &amount.value)) {
            return false;
        }
        const double start = code_opening(call->world, &amounts->code, amount.value) * unit;
        amount.start = isnan(start) ? reach.low : start;
    }
    return append_amount(call, amounts, amount);
}

bool amounts_add_argument(const Call *call, Amounts *amounts, size_t index, double fallback,
                          Bounds range)
{
    const Parameter *parameter = &call->builtin->parameters[index];
    const Argument *argument = &call->arguments[index];
    if (!argument->given) {
        return append_amount(call, amounts, (Amount){fallback, .reach = {fallback, fallback}});
    }
    const double unit = parameter->type->kind == &kind_duration ? tick_seconds(call->world) : 1;
    const Formula *formula = argument_formula(call, parameter, argument, fallback / unit,
                                              (Bounds){range.low / unit, range.high / unit});
    return formula && amounts_add(call, amounts, formula, unit);
}
