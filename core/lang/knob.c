#include "core/lang/evaluator.h"
#include "core/lang/message.h"

#include <math.h>

const Kind kind_knob = {"a knob"};
const Kind kind_message_type = {"a type of message"};
const Kind kind_port = {"a port"};
const Kind kind_bytes = {"the bytes of a message"};

const Type a_knob = {.kind = &kind_knob};

static const Type a_moving_duration = {&kind_duration, .keeps_unit = true, .other = &a_knob};
const Type an_amount = {&kind_number, "a number or a duration", .other = &a_moving_duration};

// A duration that is not in the program's unit is converted as it is read, at the tempo then.
static const Formula *lift_duration(Evaluator *evaluator, Value value)
{
    const World *world = evaluator->world;
    const bool in_seconds = value.units & IN_SECONDS;
    const double ticks = round(ratio_double(value.number) * FINE_TICKS);
    evaluator->transforms_take_seconds |= in_seconds;
    if (!value.units || in_seconds == (world->base == BASE_SECONDS)) {
        return formula_constant(evaluator->arena, ticks);
    }
    const Ratio unit = unit_length(world, in_seconds ? UNIT_SECONDS : UNIT_BEATS);
    return formula_new(evaluator->arena,
                       (Formula){in_seconds ? OP_SECONDS : OP_BEATS,
                                 .value = ratio_double(ratio_div(value.number, unit)),
                                 .bounds = {ticks, ticks}});
}

bool knob_lift(Evaluator *evaluator, Place place, Value value, const Event **event,
               const Formula **formula)
{
    if (value.kind != &kind_knob) {
        *formula = value.kind == &kind_duration
                       ? lift_duration(evaluator, value)
                       : formula_constant(evaluator->arena, value.kind == &kind_truth
                                                                ? value.truth
                                                                : ratio_double(value.number));
        return true;
    }
    *formula = knob_of(value)->formula;
    return event_join(evaluator, place, event, knob_of(value)->event);
}

const Kind *knob_common_kind(const Evaluator *evaluator, Place place, const char *who,
                             const Value *values, size_t count)
{
    const Kind *common = NULL;
    for (size_t i = 0; i < count; i++) {
        const Kind *kind = kind_given_by(values[i]);
        if (kind != &kind_number && kind != &kind_duration && kind != &kind_truth) {
            fail(evaluator, place, "%s cannot give %s while the music plays: %s", who, kind->name,
                 kind == &kind_tile || kind == &kind_function
                     ? "choose between tiles with split, scenes or when"
                     : "only a number, a duration, true or false, or a message can move");
            return NULL;
        }
        common = !common || (common == &kind_number && kind == &kind_duration) ? kind : common;
    }
    for (size_t i = 0; i < count; i++) {
        const Kind *kind = kind_given_by(values[i]);
        if (kind != common && !(common == &kind_duration && is_bare_zero(values[i]))) {
            fail(evaluator, place, "%s cannot take %s and %s: %s", who, kind->name, common->name,
                 kind == &kind_truth || common == &kind_truth ? "make them alike"
                                                              : "give all a unit, or none");
            return NULL;
        }
    }
    return common;
}

bool knob_make(Evaluator *evaluator, Place place, KnobValue knob, Value *value)
{
    KnobValue *copy = knob.formula ? ARENA_NEW(evaluator->arena, KnobValue, 1) : NULL;
    if (!copy) {
        return report_no_memory(evaluator->report);
    }
    *copy = knob;
    *value = (Value){&kind_knob, .data = copy};
    return knob.formula->depth < FORMULA_DEPTH_LIMIT ||
           fail(evaluator, place,
                "this formula is deeper than the limit of %d: use item for a table",
                FORMULA_DEPTH_LIMIT);
}

bool knob_apply(Evaluator *evaluator, Place place, Opcode op, const Value *operands,
                const Kind *kind, Value *value)
{
    Formula formula = {.op = op};
    KnobValue knob = {.kind = kind};
    for (int i = 0; i < op_operands(op); i++) {
        if (!knob_lift(evaluator, place, operands[i], &knob.event, &formula.operands[i])) {
            return false;
        }
    }
    knob.formula = formula_new(evaluator->arena, formula);
    return knob_make(evaluator, place, knob, value);
}

bool knob_item(Call *call, Value list, Value index)
{
    Evaluator *evaluator = call->evaluator;
    if (list.kind == &kind_knob) {
        KnobValue byte = {.kind = &kind_number, .event = knob_of(list)->event};
        const Formula *place = NULL;
        return knob_lift(evaluator, call->place, index, &byte.event, &place) &&
               (byte.formula = formula_of_one(call->arena, OP_BYTE, place),
                knob_make(evaluator, call->place, byte, &call->result));
    }
    const size_t count = list.list.count;
    const Place place = call->arguments[0].place;
    if (count == 0) {
        return call_fail(call, place, "%s needs a list that is not empty: put something in it",
                         call->builtin->name);
    }
    if (is_messages(list.list.items[0])) {
        return messages_item(call, list, index);
    }
    const Formula **items = ARENA_NEW(call->arena, const Formula *, count + 1);
    Argument *ends = ARENA_NEW(call->arena, Argument, count);
    if (!items || !ends) {
        return call_no_memory(call);
    }
    KnobValue knob = {
        .kind = knob_common_kind(evaluator, place, call->builtin->name, list.list.items, count),
        .ends = ends,
        .end_count = count};
    bool done = knob.kind && call_spend(call, count);
    for (size_t i = 0; done && i < count; i++) {
        ends[i] = (Argument){list.list.items[i], place, true};
        done = knob_lift(evaluator, place, list.list.items[i], &knob.event, &items[i]);
    }
    if (!done || !knob_lift(evaluator, call->place, index, &knob.event, &items[count])) {
        return false;
    }
    knob.formula = formula_item(call->arena, items, count, items[count]);
    return knob_make(evaluator, call->place, knob, &call->result);
}

bool knob_compile(const Call *call, Code *code, const Formula *formula, Register *result)
{
    const size_t before = code->count;
    if ((*result = code_add(code, call->arena, formula)) != NO_REGISTER) {
        return call_spend(call, code->count - before);
    }
    return code_is_full(code) ? call_fail(call, call->place,
                                          "%s has more than the limit of %d steps, or of %d knobs, "
                                          "to work out for each message: divide it into several",
                                          call->builtin->name, CODE_LIMIT, CODE_INPUT_LIMIT)
                              : call_no_memory(call);
}

int64_t knob_start(const Call *call)
{
    return (int64_t)fmin(fmax(round(call->evaluator->portion_start * FINE_TICKS), 0), 0x1p60);
}

KnobInput *knob_declare(const Call *call, const KnobInput *input)
{
    Evaluator *evaluator = call->evaluator;
    for (size_t i = 0; i < evaluator->knob_count; i++) {
        if (evaluator->knobs[i]->identity == input->identity) {
            return evaluator->knobs[i];
        }
    }
    if (evaluator->knob_count == KNOB_INPUT_LIMIT) {
        call_fail(call, call->place, "the program follows more knobs than the limit of %d",
                  KNOB_INPUT_LIMIT);
        return NULL;
    }
    KnobInput *copy = ARENA_NEW(call->arena, KnobInput, 1);
    evaluator->knobs =
        arena_grow(call->arena, evaluator->knobs, evaluator->knob_count, sizeof(void *));
    if (!copy || !evaluator->knobs) {
        call_no_memory(call);
        return NULL;
    }
    *copy = *input;
    copy->index = evaluator->knob_count;
    return evaluator->knobs[evaluator->knob_count++] = copy;
}

const Formula *knob_read(Arena *arena, const KnobInput *input, Bounds bounds)
{
    return formula_new(
        arena, (Formula){OP_KNOB, .data = input, .bounds = bounds, .identity = input->identity});
}

const Formula *knob_bounded(const Formula *formula, const Formula *const *ends, size_t count)
{
    Bounds hull = {INFINITY, -INFINITY};
    for (size_t i = 0; formula && i < count; i++) {
        hull = (Bounds){fmin(hull.low, ends[i]->bounds.low), fmax(hull.high, ends[i]->bounds.high)};
    }
    if (formula) {
        ((Formula *)formula)->bounds = hull;
    }
    return formula;
}
