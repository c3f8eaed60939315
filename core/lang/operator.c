// The operators, on tiles, numbers and durations.
#include "core/lang/function_sum.h"

static bool is_amount(const Kind *kind)
{
    return kind == &kind_number || kind == &kind_duration;
}

// Finds the kind of the result. False if the operation has no meaning.
static bool arithmetic_kind(int sign, Value left, Value right, const Kind **kind)
{
    const Kind *a = kind_given_by(left);
    const Kind *b = kind_given_by(right);
    if (!is_amount(a) || !is_amount(b) || sign == '%') {
        return false;
    }
    if (sign == '+' || sign == '-') {
        *kind = a == b ? a : &kind_duration;
        return a == b || is_bare_zero(left) || is_bare_zero(right);
    }
    const int power_of_time =
        (a == &kind_duration) + (b == &kind_duration) * (sign == '*' ? 1 : -1);
    *kind = power_of_time == 0 ? &kind_number : &kind_duration;
    return power_of_time == 0 || power_of_time == 1;
}

static const char *mend_for(int sign, const Kind *left, const Kind *right)
{
    const Kind *other = left == &kind_tile ? right : left;
    if (left == &kind_function || right == &kind_function) {
        return "call the function, as in input.reverse()";
    }
    if (left == &kind_string || right == &kind_string) {
        return "make a string into a tile with notes or file";
    }
    if (left == &kind_truth || right == &kind_truth) {
        return "make a number of it with if c then 1 else 0";
    }
    if (left != &kind_tile && right != &kind_tile) {
        return sign == '%' ? "it plays one tile after another; a remainder is mod(a, b)"
               : !is_amount(left) || !is_amount(right) ? "it is for numbers, durations or tiles"
               : sign == '*'                           ? "take the unit off one of them"
                                                       : "give both a unit, as in 1/2 beat";
    }
    if (sign == '*' || sign == '/') {
        return "use repeat, stretch, compress or gain";
    }
    return other == &kind_duration ? "use delay, or make a tile of the duration with rest"
           : other == &kind_number ? "use transpose, or make a tile of a pitch with note"
                                   : "tiles combine with + and %";
}

static bool combine(Evaluator *evaluator, const Node *link, const Tile *right, Value *left)
{
    if (link->sign == '%' && ratio_is_endless(left->tile->dur)) {
        return fail(evaluator, link->place,
                    "%% needs the Post of the tile on its left, which is endless: shorten it "
                    "with take, as in .take(4 bars)");
    }
    const Tile *both =
        (link->sign == '%' ? tile_then : tile_layer)(evaluator->arena, left->tile, right);
    return make_tile(evaluator, link->place, both, left);
}

bool settle_mixed_units(Evaluator *evaluator, unsigned units)
{
    return !(units & IN_SECONDS) || units == IN_SECONDS || settle_units(evaluator, units);
}

bool operate(Evaluator *evaluator, const Node *link, Value right, Value *left)
{
    const int sign = link->sign;
    if (left->kind == &kind_tile && right.kind == &kind_tile && (sign == '+' || sign == '%')) {
        return combine(evaluator, link, right.tile, left);
    }
    if (left->kind == &kind_function && right.kind == &kind_function && sign == '+') {
        return function_sum(evaluator, *left, right, left);
    }
    const Kind *kind = NULL;
    if (!arithmetic_kind(sign, *left, right, &kind)) {
        return fail(evaluator, link->place, "%c cannot take %s and %s: %s", sign,
                    kind_given_by(*left)->name, kind_given_by(right)->name,
                    mend_for(sign, kind_given_by(*left), kind_given_by(right)));
    }
    if (sign == '/' && right.kind != &kind_knob && right.number.num == 0) {
        return fail(evaluator, link->place, "division by zero");
    }
    if (left->kind == &kind_knob || right.kind == &kind_knob) {
        const Opcode op = sign == '+'   ? OP_ADD
                          : sign == '-' ? OP_SUBTRACT
                          : sign == '*' ? OP_MULTIPLY
                                        : OP_DIVIDE;
        return knob_apply(evaluator, link->place, op, (Value[]){*left, right}, kind, left);
    }
    const unsigned units = left->units | right.units;
    if (!settle_mixed_units(evaluator, units)) {
        return false;
    }
    const Ratio number = (sign == '+'   ? ratio_add
                          : sign == '-' ? ratio_sub
                          : sign == '*' ? ratio_mul
                                        : ratio_div)(left->number, right.number);
    *left = (Value){kind, .number = number, .units = kind == &kind_duration ? units : 0};
    return ratio_is_finite(number) || fail_overflow(evaluator, link->place);
}

bool negate(Evaluator *evaluator, Place place, Value *value)
{
    const Kind *kind = kind_given_by(*value);
    if (!is_amount(kind)) {
        return fail(evaluator, place, "- needs a number or a duration, not %s%s", kind->name,
                    kind == &kind_tile ? ": use inv or reverse" : "");
    }
    if (value->kind == &kind_knob) {
        const Value zero = {&kind_number, .number = RATIO_ZERO};
        return knob_apply(evaluator, place, OP_SUBTRACT, (Value[]){zero, *value}, kind, value);
    }
    value->number = ratio_neg(value->number);
    return true;
}
