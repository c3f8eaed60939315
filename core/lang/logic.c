// Comparisons, `not`, `and`, `or` and `if`. What is fixed is decided now, and then what it leaves
// out is not evaluated.
#include "core/lang/builtins/cues.h"
#include "core/lang/evaluator.h"
#include "core/lang/lexer.h"
#include "core/lang/message.h"

#include <string.h>

static Value truth_of(bool truth)
{
    return (Value){&kind_truth, .truth = truth};
}

static bool check_truth(const Evaluator *evaluator, Place place, const char *who, Value value)
{
    const Kind *kind = kind_given_by(value);
    return kind == &kind_truth ||
           fail(evaluator, place, "%s needs true or false, not %s: %s", who, kind->name,
                kind == &kind_tile  ? "tiles combine with + and %"
                : kind == &kind_cue ? "held(cue) is whether it is down"
                                    : "compare it, as in n > 0");
}

bool deny(Evaluator *evaluator, Place place, Value *value)
{
    if (!check_truth(evaluator, place, "not", *value)) {
        return false;
    }
    if (value->kind == &kind_knob) {
        return knob_apply(evaluator, place, OP_NOT, value, &kind_truth, value);
    }
    *value = truth_of(!value->truth);
    return true;
}

static const char *sign_text(int sign)
{
    static const char *const longer[] = {"==", "!=", "<=", ">="};
    return sign == '<' ? "<" : sign == '>' ? ">" : longer[sign - TOKEN_SAME];
}

static bool is_amount(Value value)
{
    return kind_given_by(value) == &kind_number || kind_given_by(value) == &kind_duration;
}

static bool is_length(Value value)
{
    const Formula *formula = value.kind == &kind_knob ? knob_of(value)->formula : NULL;
    return formula && formula->op == OP_FIELD && formula->number == FIELD_LENGTH;
}

// Whether `a` < `b`. A note that is still held can already tell if it is long enough.
static bool is_less(Evaluator *evaluator, Place place, Value a, Value b, Value *result)
{
    if (a.kind != &kind_knob && b.kind != &kind_knob) {
        *result = truth_of(ratio_compare(a.number, b.number) < 0);
        return settle_mixed_units(evaluator, a.units | b.units);
    }
    if (is_length(a) == is_length(b)) {
        return knob_apply(evaluator, place, OP_LESS, (Value[]){a, b}, &kind_truth, result);
    }
    Arena *arena = evaluator->arena;
    KnobValue knob = {.kind = &kind_truth, .event = knob_of(is_length(a) ? a : b)->event};
    const Formula *limit = NULL;
    if (!knob_lift(evaluator, place, is_length(a) ? b : a, &knob.event, &limit)) {
        return false;
    }
    const Formula *a_tick_more = formula_of_two(arena, OP_ADD, limit, formula_constant(arena, 1));
    knob.formula = is_length(a)
                       ? formula_of_one(arena, OP_NOT, formula_of_one(arena, OP_OUTLASTS, limit))
                       : formula_of_one(arena, OP_OUTLASTS, a_tick_more);
    return knob_make(evaluator, place, knob, result);
}

static bool is_same(Evaluator *evaluator, Place place, Value a, Value b, Value *result)
{
    if (is_length(a) || is_length(b)) {
        Value sides[2];
        return is_less(evaluator, place, a, b, &sides[0]) &&
               is_less(evaluator, place, b, a, &sides[1]) &&
               knob_apply(evaluator, place, OP_OR, sides, &kind_truth, result) &&
               deny(evaluator, place, result);
    }
    if (a.kind == &kind_knob || b.kind == &kind_knob) {
        return knob_apply(evaluator, place, OP_EQUAL, (Value[]){a, b}, &kind_truth, result);
    }
    *result = truth_of(a.kind == &kind_string  ? strcmp(a.string.chars, b.string.chars) == 0
                       : a.kind == &kind_truth ? a.truth == b.truth
                                               : ratio_equal(a.number, b.number));
    return settle_mixed_units(evaluator, a.units | b.units);
}

static bool can_compare(int sign, Value a, Value b)
{
    const bool alike = kind_given_by(a) == kind_given_by(b);
    if (is_amount(a) && is_amount(b)) {
        return alike || is_bare_zero(a) || is_bare_zero(b);
    }
    return (sign == TOKEN_SAME || sign == TOKEN_OTHER) && alike &&
           (kind_given_by(a) == &kind_truth || a.kind == &kind_string);
}

static const char *mend_for(Value a, Value b)
{
    const Kind *const kinds[] = {kind_given_by(a), kind_given_by(b)};
    for (int i = 0; i < 2; i++) {
        if (kinds[i] == &kind_message_type) {
            return "compare it with == or != to a word, such as note or control";
        }
        if (kinds[i] == &kind_port || kinds[i] == &kind_bytes) {
            return "compare it with == or != to a string";
        }
        if (kinds[i] == &kind_tile) {
            return "dur(x) gives the duration of x";
        }
    }
    return is_amount(a) && is_amount(b) ? "give both a unit, as in 20ms or 1/2 beat, or neither"
                                        : "it is for two numbers, or two durations";
}

bool compare(Evaluator *evaluator, const Node *link, Value right, Value *left)
{
    const int sign = link->sign;
    const Value a = *left;
    const bool equates = sign == TOKEN_SAME || sign == TOKEN_OTHER;
    bool done = false;
    if (equates && (is_named_by(a, right) || is_named_by(right, a))) {
        done = is_named_by(a, right) ? field_is(evaluator, a, right, left)
                                     : field_is(evaluator, right, a, left);
    } else if (!can_compare(sign, a, right)) {
        return fail(evaluator, link->place, "%s cannot take %s and %s: %s", sign_text(sign),
                    kind_given_by(a)->name, kind_given_by(right)->name, mend_for(a, right));
    } else if (equates) {
        done = is_same(evaluator, link->place, a, right, left);
    } else {
        const bool turned = sign == '>' || sign == TOKEN_AT_MOST;
        done = is_less(evaluator, link->place, turned ? right : a, turned ? a : right, left);
    }
    const bool denied = sign == TOKEN_OTHER || sign == TOKEN_AT_MOST || sign == TOKEN_AT_LEAST;
    return done && (!denied || deny(evaluator, link->place, left));
}

bool evaluate_logic(Evaluator *evaluator, const Node *link, const Frame *frame, Value *left)
{
    const bool either = link->kind == NODE_OR;
    const char *who = either ? "or" : "and";
    Value sides[2] = {*left};
    if (!check_truth(evaluator, link->place, who, *left)) {
        return false;
    }
    if (left->kind == &kind_truth && left->truth == either) {
        return true;
    }
    if (!evaluate(evaluator, link->first, frame, &sides[1]) ||
        !check_truth(evaluator, link->first->place, who, sides[1])) {
        return false;
    }
    *left = sides[1];
    return sides[0].kind == &kind_truth ||
           knob_apply(evaluator, link->place, either ? OP_OR : OP_AND, sides, &kind_truth, left);
}

bool evaluate_not(Evaluator *evaluator, const Node *node, const Frame *frame, Value *value)
{
    return evaluate(evaluator, node->first, frame, value) && deny(evaluator, node->place, value);
}

bool evaluate_if(Evaluator *evaluator, const Node *node, const Frame *frame, Value *value)
{
    const Node *yes = node->first->next;
    Value parts[3];
    if (!evaluate(evaluator, node->first, frame, &parts[0]) ||
        !check_truth(evaluator, node->first->place, "if", parts[0])) {
        return false;
    }
    if (parts[0].kind == &kind_truth) {
        return evaluate(evaluator, parts[0].truth ? yes : yes->next, frame, value);
    }
    if (!evaluate(evaluator, yes, frame, &parts[1]) ||
        !evaluate(evaluator, yes->next, frame, &parts[2])) {
        return false;
    }
    if (is_messages(parts[1]) || is_messages(parts[2])) {
        return messages_if(evaluator, node->place, parts, value);
    }
    const Kind *kind = knob_common_kind(evaluator, node->place, "this if", parts + 1, 2);
    return kind && knob_apply(evaluator, node->place, OP_IF, parts, kind, value);
}
