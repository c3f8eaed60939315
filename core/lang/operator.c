// The operators, on tiles, numbers and durations.
#include "core/lang/function_sum.h"

static bool is_amount(const Kind *kind)
{
    return kind == &kind_number || kind == &kind_duration;
}

static bool is_bare_zero(Value value)
{
    return value.kind == &kind_number && value.number.num == 0;
}

// Finds the kind of the result. False if the operation has no meaning.
static bool arithmetic_kind(char sign, Value left, Value right, const Kind **kind)
{
    if (!is_amount(left.kind) || !is_amount(right.kind) || sign == '%') {
        return false;
    }
    if (sign == '+' || sign == '-') {
        *kind = left.kind == right.kind ? left.kind : &kind_duration;
        return left.kind == right.kind || is_bare_zero(left) || is_bare_zero(right);
    }
    const int power_of_time =
        (left.kind == &kind_duration) + (right.kind == &kind_duration) * (sign == '*' ? 1 : -1);
    *kind = power_of_time == 0 ? &kind_number : &kind_duration;
    return power_of_time == 0 || power_of_time == 1;
}

static const char *mend_for(char sign, const Kind *left, const Kind *right)
{
    const Kind *other = left == &kind_tile ? right : left;
    if (left == &kind_function || right == &kind_function) {
        return "call the function, as in input.reverse()";
    }
    if (left == &kind_string || right == &kind_string) {
        return "make a string into a tile with notes or file";
    }
    if (left != &kind_tile && right != &kind_tile) {
        return sign == '%'                             ? "it plays one tile after another"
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

bool operate(Evaluator *evaluator, const Node *link, Value right, Value *left)
{
    const char sign = link->sign;
    if (left->kind == &kind_tile && right.kind == &kind_tile && (sign == '+' || sign == '%')) {
        return combine(evaluator, link, right.tile, left);
    }
    if (left->kind == &kind_function && right.kind == &kind_function && sign == '+') {
        return function_sum(evaluator, *left, right, left);
    }
    const Kind *kind = NULL;
    if (!arithmetic_kind(sign, *left, right, &kind)) {
        return fail(evaluator, link->place, "%c cannot take %s and %s: %s", sign, left->kind->name,
                    right.kind->name, mend_for(sign, left->kind, right.kind));
    }
    if (sign == '/' && right.number.num == 0) {
        return fail(evaluator, link->place, "division by zero");
    }
    const unsigned units = left->units | right.units;
    if (units & IN_SECONDS && units != IN_SECONDS && !settle_units(evaluator, units)) {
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
    if (!is_amount(value->kind)) {
        return fail(evaluator, place, "- needs a number or a duration, not %s%s", value->kind->name,
                    value->kind == &kind_tile ? ": use inv or reverse" : "");
    }
    value->number = ratio_neg(value->number);
    return true;
}
