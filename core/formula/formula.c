#include "core/formula/arithmetic.h"

#include <string.h>

uint64_t identity_add(uint64_t identity, uint64_t part)
{
    identity = (identity ^ part) * UINT64_C(0x9E3779B97F4A7C15) + 1;
    identity = (identity ^ identity >> 31) * UINT64_C(0xBF58476D1CE4E5B9);
    return identity ^ identity >> 29;
}

uint64_t identity_add_number(uint64_t identity, double number)
{
    uint64_t bits = 0;
    memcpy(&bits, &number, sizeof bits);
    return identity_add(identity, bits);
}

uint64_t identity_add_text(uint64_t identity, const char *text)
{
    for (; text && *text; text++) {
        identity = identity_add(identity, (uint8_t)*text);
    }
    return identity_add(identity, 0);
}

static Bounds either(Bounds a, Bounds b)
{
    return (Bounds){fmin(a.low, b.low), fmax(a.high, b.high)};
}

static Bounds product(Bounds a, Bounds b)
{
    Bounds all = {INFINITY, -INFINITY};
    for (int i = 0; i < 4; i++) {
        const double x = i & 1 ? a.high : a.low;
        const double y = i & 2 ? b.high : b.low;
        const double corner = x == 0 || y == 0 ? 0 : x * y;
        all = either(all, (Bounds){corner, corner});
    }
    return all;
}

static Bounds bounds_of_list(const Formula *formula)
{
    Bounds all = {INFINITY, -INFINITY};
    for (size_t i = 0; i < formula->count; i++) {
        const double *numbers = formula->data;
        const Formula *const *items = formula->data;
        all = either(all,
                     formula->op == OP_TABLE ? (Bounds){numbers[i], numbers[i]} : items[i]->bounds);
    }
    return all;
}

static Bounds bounds_of(const Formula *formula)
{
    const Opcode op = formula->op;
    const Bounds a = formula->operands[0]->bounds;
    const Bounds b = formula->operands[1] ? formula->operands[1]->bounds : a;
    switch (op) {
    case OP_ABS:
        return (Bounds){fmax(0, fmax(a.low, -a.high)), fmax(a.high, -a.low)};
    case OP_FLOOR:
    case OP_ROUND:
    case OP_MIN:
    case OP_MAX:
        return (Bounds){arithmetic(op, a.low, b.low, 0), arithmetic(op, a.high, b.high, 0)};
    case OP_BYTE:
        return (Bounds){0, UINT8_MAX};
    case OP_TABLE:
    case OP_ITEM:
        return bounds_of_list(formula);
    case OP_ADD:
        return (Bounds){a.low + b.low, a.high + b.high};
    case OP_SUBTRACT:
        return (Bounds){a.low - b.high, a.high - b.low};
    case OP_MULTIPLY:
        return product(a, b);
    case OP_DIVIDE:
        return b.low > 0 || b.high < 0 ? product(a, (Bounds){1 / b.high, 1 / b.low}) : UNBOUNDED;
    case OP_MOD:
        return either(b, (Bounds){0, 0});
    case OP_IF:
        return either(b, formula->operands[2]->bounds);
    default:
        return (Bounds){0, 1};
    }
}

static void take_in(Formula *formula, const Formula *operand)
{
    formula->identity = identity_add(formula->identity, operand->identity);
    formula->fields |= operand->fields;
    formula->moves |= operand->moves;
    formula->may_fail |= operand->may_fail;
    formula->depth = operand->depth < formula->depth ? formula->depth : operand->depth + 1;
}

static void describe(Formula *formula)
{
    static const uint8_t moves[OP_IF + 1] = {
        [OP_BEATS] = MOVES_WITH_TEMPO, [OP_SECONDS] = MOVES_WITH_TEMPO,
        [OP_KNOB] = MOVES_WITH_INPUT,  [OP_TIME] = MOVES_WITH_TIME,
        [OP_STEP] = MOVES_WITH_TIME,   [OP_TURN] = MOVES_WITH_TURN,
        [OP_DICE] = MOVES_WITH_TURN};
    static const Fields fields[OP_IF + 1] = {[OP_TYPE_IS] = FIELD_BIT(FIELD_TYPE),
                                             [OP_PORT_IS] = FIELD_BIT(FIELD_PORT),
                                             [OP_BYTES_ARE] = FIELD_BIT(FIELD_BYTES),
                                             [OP_BYTE] = FIELD_BIT(FIELD_BYTES),
                                             [OP_OUTLASTS] = FIELD_BIT(FIELD_LENGTH)};
    const Opcode op = formula->op;
    formula->moves = moves[op];
    formula->fields = (Fields)(op == OP_FIELD ? FIELD_BIT(formula->number) : fields[op]);
    formula->identity = identity_add_number(
        identity_add(identity_add(formula->identity, op), formula->number), formula->value);
    for (int i = 0; i < op_operands(op); i++) {
        take_in(formula, formula->operands[i]);
    }
    for (size_t i = 0; op == OP_ITEM && i < formula->count; i++) {
        take_in(formula, ((const Formula *const *)formula->data)[i]);
    }
    for (size_t i = 0; op == OP_TABLE && i < formula->count; i++) {
        formula->identity =
            identity_add_number(formula->identity, ((const double *)formula->data)[i]);
    }
    if (op == OP_DIVIDE || op == OP_MOD) {
        const Bounds divisor = formula->operands[1]->bounds;
        formula->may_fail |= divisor.low <= 0 && divisor.high >= 0;
    }
    if (op_operands(op) > 0) {
        formula->bounds = bounds_of(formula);
    }
    formula->bounds = formula->bounds.low <= formula->bounds.high ? formula->bounds : UNBOUNDED;
}

const Formula *formula_new(Arena *arena, Formula formula)
{
    double values[3] = {0};
    bool fixed = formula.op >= OP_ADD || (formula.op >= OP_NOT && formula.op <= OP_ROUND);
    for (int i = 0; i < op_operands(formula.op); i++) {
        if (!formula.operands[i]) {
            return NULL;
        }
        fixed &= formula.operands[i]->op == OP_CONSTANT;
        values[i] = formula.operands[i]->value;
    }
    if (fixed) {
        return formula_constant(arena, arithmetic(formula.op, values[0], values[1], values[2]));
    }
    Formula *copy = ARENA_NEW(arena, Formula, 1);
    if (copy) {
        *copy = formula;
        describe(copy);
    }
    return copy;
}

const Formula *formula_constant(Arena *arena, double value)
{
    return formula_new(arena, (Formula){OP_CONSTANT, .value = value, .bounds = {value, value}});
}

const Formula *formula_field(Arena *arena, Field field)
{
    const Bounds bounds = {field_infos[field].low, field_infos[field].high};
    return formula_new(arena, (Formula){OP_FIELD, .number = field, .bounds = bounds});
}

const Formula *formula_of_one(Arena *arena, Opcode op, const Formula *a)
{
    return formula_new(arena, (Formula){op, .operands = {a}});
}

const Formula *formula_of_two(Arena *arena, Opcode op, const Formula *a, const Formula *b)
{
    return formula_new(arena, (Formula){op, .operands = {a, b}});
}

const Formula *formula_if(Arena *arena, const Formula *c, const Formula *a, const Formula *b)
{
    return formula_new(arena, (Formula){OP_IF, .operands = {c, a, b}});
}

const Formula *formula_clamp(Arena *arena, const Formula *x, const Formula *low,
                             const Formula *high)
{
    return formula_of_two(arena, OP_MIN, formula_of_two(arena, OP_MAX, x, low), high);
}

const Formula *formula_item(Arena *arena, const Formula *const *items, size_t count,
                            const Formula *index)
{
    bool fixed = true;
    for (size_t i = 0; i < count; i++) {
        if (!items[i]) {
            return NULL;
        }
        fixed &= items[i]->op == OP_CONSTANT;
    }
    double *table = fixed ? ARENA_NEW(arena, double, count) : NULL;
    for (size_t i = 0; table && i < count; i++) {
        table[i] = items[i]->value;
    }
    return formula_new(arena,
                       (Formula){table ? OP_TABLE : OP_ITEM, .operands = {index},
                                 .data = table ? (const void *)table : items, .count = count});
}

static unsigned channels_within(Bounds bounds)
{
    const int low = (int)rounded(fmin(fmax(bounds.low, 1), MIDI_CHANNELS));
    const int high = (int)rounded(fmin(fmax(bounds.high, 1), MIDI_CHANNELS));
    return (1U << high) - (1U << (low - 1));
}

// Choices within choices are followed only so deep, as a graph can have very many paths.
static unsigned channels_of(const Formula *formula, int depth)
{
    unsigned channels = 0;
    for (size_t i = 0; formula->op == OP_TABLE && i < formula->count; i++) {
        const double number = ((const double *)formula->data)[i];
        channels |= channels_within((Bounds){number, number});
    }
    for (size_t i = 0; formula->op == OP_ITEM && depth > 0 && i < formula->count; i++) {
        channels |= channels_of(((const Formula *const *)formula->data)[i], 0);
    }
    // A controller's formula chooses between its start and a sum, which its bounds know better.
    if (formula->op == OP_IF && depth > 0) {
        channels = (channels_of(formula->operands[1], depth - 1) |
                    channels_of(formula->operands[2], depth - 1)) &
                   channels_within(formula->bounds);
    }
    return channels ? channels : channels_within(formula->bounds);
}

uint16_t formula_channels(const Formula *formula)
{
    enum { DEPTH = 8 };
    return (uint16_t)channels_of(formula, DEPTH);
}
