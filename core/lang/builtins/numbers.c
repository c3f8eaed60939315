// Functions of numbers and durations. They are exact on what is fixed, and give a knob for a knob.
#include "core/lang/evaluator.h"

static Ratio exactly(Opcode op, Ratio a, Ratio b)
{
    switch (op) {
    case OP_ABS:
        return a.num < 0 ? ratio_neg(a) : a;
    case OP_FLOOR:
        return ratio_int(ratio_floor(a));
    case OP_ROUND:
        return ratio_int(ratio_round(a));
    case OP_MIN:
        return ratio_min(a, b);
    case OP_MAX:
        return ratio_max(a, b);
    default: {
        const Ratio times = ratio_div(a, b);
        return ratio_is_finite(times) ? ratio_sub(a, ratio_mul(b, ratio_int(ratio_floor(times))))
                                      : times;
    }
    }
}

// `b` is `a` again for a function of one amount.
static bool give(Call *call, Opcode op, Value a, Value b)
{
    Evaluator *evaluator = call->evaluator;
    const Value both[] = {a, b};
    const Kind *kind = knob_common_kind(evaluator, call->place, call->builtin->name, both, 2);
    if (!kind || !call_spend(call, 1)) {
        return false;
    }
    if (a.kind == &kind_knob || b.kind == &kind_knob) {
        return knob_apply(evaluator, call->place, op, both, kind, &call->result);
    }
    call->result =
        (Value){kind, .number = exactly(op, a.number, b.number), .units = a.units | b.units};
    return settle_mixed_units(evaluator, call->result.units) &&
           (ratio_is_finite(call->result.number) || fail_overflow(evaluator, call->place));
}

static Opcode op_of(const Call *call)
{
    return *(const Opcode *)call->builtin->data;
}

static bool run_of_one(Call *call)
{
    return give(call, op_of(call), call->arguments[0].value, call->arguments[0].value);
}

static bool run_of_many(Call *call)
{
    bool done = true;
    call->result = call->repeated[0].value;
    for (size_t i = 1; done && i < call->repeated_count; i++) {
        done = give(call, op_of(call), call->result, call->repeated[i].value);
    }
    return done;
}

static bool run_mod(Call *call)
{
    const Argument *b = &call->arguments[1];
    return b->value.kind != &kind_knob && b->value.number.num == 0
               ? call_fail(call, b->place, "division by zero")
               : give(call, OP_MOD, call->arguments[0].value, b->value);
}

static bool run_clamp(Call *call)
{
    const Argument *low = &call->arguments[1];
    const Value high = call->arguments[2].value;
    if (low->value.kind == high.kind && high.kind != &kind_knob &&
        ratio_compare(low->value.number, high.number) > 0) {
        return call_fail(call, low->place,
                         "clamp has its low end above its high one: exchange them");
    }
    return give(call, OP_MAX, call->arguments[0].value, low->value) &&
           give(call, OP_MIN, call->result, high);
}

static bool run_not(Call *call)
{
    call->result = call->arguments[0].value;
    return deny(call->evaluator, call->place, &call->result);
}

static const Type a_number = {&kind_number, .other = &a_knob};
static const Type a_condition = {&kind_truth, .other = &a_knob};

#define OF(op)                                                                                     \
    &(const Opcode)                                                                                \
    {                                                                                              \
        op                                                                                         \
    }

static const Builtin builtins[] = {
    BUILTIN("mod", run_mod, PARAMETERS(NEEDS("a", an_amount), NEEDS("b", an_amount)),
            "What is left of `a` after whole multiples of `b`. It has the sign of `b`.",
            "input.where(e => mod(e.key, 12) != 1)"),
    {"min", run_of_many, PARAMETERS(MANY("n", an_amount)), "The least.",
     "input.on(note, e => e.with(velocity: min(e.velocity, 100)))", OF(OP_MIN)},
    {"max", run_of_many, PARAMETERS(MANY("n", an_amount)), "The greatest.",
     "input.delay(max(dur(march), 1bar))", OF(OP_MAX)},
    {"abs", run_of_one, PARAMETERS(NEEDS("n", an_amount)), "Without its sign.",
     "input.where(e => abs(e.key - c4) <= 12)", OF(OP_ABS)},
    {"floor", run_of_one, PARAMETERS(NEEDS("n", a_number)), "The whole number at or below it.",
     "input.on(control(7), e => e.with(value: floor(e.value / 2)))", OF(OP_FLOOR)},
    {"round", run_of_one, PARAMETERS(NEEDS("n", a_number)),
     "The nearest whole number; a half goes up.",
     "input.transpose(12 * round(cc(20, -2, 2, start: 0)))", OF(OP_ROUND)},
    BUILTIN("clamp", run_clamp,
            PARAMETERS(NEEDS("n", an_amount), NEEDS("low", an_amount), NEEDS("high", an_amount)),
            "`n`, held between `low` and `high`.",
            "input.transpose(clamp(count(pedal(20)), 0, 12))"),
    BUILTIN("not", run_not, PARAMETERS(NEEDS("c", a_condition)),
            "The opposite; the same as `not c`.", "input.where(e => not(e.key == c4))"),
    {0},
};

const Topic numbers_topic = {"Numbers", .builtins = builtins};
