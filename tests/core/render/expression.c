#include "tests/core/render/term.h"

#include "tests/support/test.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    Arena *arena;
    uint64_t *seed;
    bool fixed_bodies;
    bool has_rules;
    int depth;       // Of the whole.
    bool is_written; // It has no input, and more sequences.
} Dice;

static Ratio random_duration(uint64_t *seed)
{
    static const int parts[] = {1, 1, 2, 2, 3, 4, 7};
    const int den = parts[random_below(seed, sizeof parts / sizeof *parts)];
    return ratio(1 + random_below(seed, 3 * den), den);
}

static Op random_op(const Dice *dice, int depth, bool in_body)
{
    if (depth > 0 && dice->has_rules && random_below(dice->seed, 5) < 2) {
        return (Op)(OP_WHERE + random_below(dice->seed, OP_COUNT - OP_WHERE));
    }
    if (depth > 0 && dice->is_written && random_below(dice->seed, 2)) {
        static const Op sequences[] = {OP_THEN, OP_REPEAT, OP_LOOP_TAKE};
        return sequences[random_below(dice->seed, sizeof sequences / sizeof *sequences)];
    }
    if (depth > 0) {
        static const Op common[] = {OP_THEN, OP_LAYER, OP_LAYER,  OP_EVERY,
                                    OP_TAKE, OP_DROP,  OP_REVERSE};
        return random_below(dice->seed, 3)
                   ? (Op)(OP_THEN + random_below(dice->seed, OP_WHERE - OP_THEN))
                   : common[random_below(dice->seed, sizeof common / sizeof *common)];
    }
    if (in_body && (!dice->fixed_bodies || random_below(dice->seed, 5))) {
        return OP_X;
    }
    if (dice->is_written) {
        return OP_NOTES;
    }
    static const Op sources[] = {OP_INPUT, OP_INPUT, OP_INPUT, OP_INPUT,
                                 OP_NOTES, OP_NOTES, OP_REST};
    return sources[random_below(dice->seed, sizeof sources / sizeof *sources)];
}

static Expression *grow(const Dice *dice, int depth, bool in_body)
{
    uint64_t *seed = dice->seed;
    Expression *node = ARENA_NEW(dice->arena, Expression, 1);
    assert_non_null(node);
    node->op = random_op(dice, depth, in_body);
    node->d = random_duration(seed);
    node->e = random_duration(seed);
    node->signed_d = random_below(seed, 4) ? node->e : ratio_neg(node->e);
    const int num = 1 + random_below(seed, 5);
    node->k = ratio(num, 1 + random_below(seed, 4));
    node->count = 1 + random_below(seed, 3);
    node->interval = random_below(seed, 12) ? random_below(seed, 7) - 3 : 66;
    node->channel = random_below(seed, 2);
    if (node->op >= OP_WHERE) {
        const unsigned may_read =
            (node->op <= OP_ON ? TERM_FIELDS : 0U) |
            (node->op <= OP_ON && dice->fixed_bodies ? TERM_LENGTH : 0U) |
            (dice->fixed_bodies || dice->is_written || depth > dice->depth ? TERM_PLAYER : 0U);
        node->number = random_number(dice->arena, seed, may_read);
        node->condition = random_condition(dice->arena, seed, may_read);
    }
    if (node->op >= OP_THEN) {
        node->a = grow(dice, depth - 1, in_body);
    }
    if (node->op >= OP_THEN && node->op <= OP_SECTIONS) {
        node->b =
            grow(dice, random_below(seed, depth > 0 ? depth + !dice->has_rules : 1) - (depth > 2),
                 in_body || node->op >= OP_EVERY);
    }
    return node;
}

Expression *random_expression(Arena *arena, uint64_t *seed, int depth, bool fixed_bodies)
{
    return grow(&(Dice){arena, seed, fixed_bodies, false, depth, false}, depth, false);
}

Expression *random_ruled_expression(Arena *arena, uint64_t *seed, int depth, bool live,
                                    bool is_written)
{
    // A second operand is never deeper than the first, so only the top has more than this depth.
    return grow(&(Dice){arena, seed, !live, true, depth, is_written}, depth + 1, false);
}

// A and B are the operands; D, E and S durations; K the factor; N, I and C the whole numbers; V
// and Q the terms.
static const char *const forms[OP_COUNT] = {
    [OP_INPUT] = "input",
    [OP_X] = "x",
    [OP_REST] = "rest(S)",
    [OP_NOTES] = "notes(\"c4 ~ [c4 d4] _ d4\", step: D, channel: C)",
    [OP_THEN] = "(A % B)",
    [OP_LAYER] = "(A + B)",
    [OP_JOIN] = "join(A, B)",
    [OP_EVERY] = "A.every(D, x => B)",
    [OP_SECTIONS] = "A.sections(D, x => B, E, x => x)",
    [OP_RE] = "A.re()",
    [OP_CO] = "A.co()",
    [OP_INV] = "A.inv()",
    [OP_RESYNC] = "A.resync(D, S)",
    [OP_REPEAT] = "A.repeat(N)",
    [OP_LOOP_TAKE] = "A.loop().take(N * D)",
    [OP_TAKE] = "A.take(S)",
    [OP_DROP] = "A.drop(S)",
    [OP_CUT] = "A.cut()",
    [OP_DELAY] = "A.delay(S)",
    [OP_SHIFT] = "A.shift(S)",
    [OP_STRETCH] = "A.stretch(K)",
    [OP_COMPRESS] = "A.compress(K)",
    [OP_FIT] = "A.fit(D)",
    [OP_WARP] = "A.warp(K)",
    [OP_COWARP] = "A.cowarp(K)",
    [OP_REVERSE] = "A.reverse()",
    [OP_ECHO] = "A.echo(D, repeats: N, transpose: I)",
    [OP_CANON] = "A.canon(D, I, 0)",
    [OP_GRAINS] = "A.grains(D, E, K * E)",
    [OP_STAGE] = "A.add_velocity(0)",
    [OP_TRANSPOSE] = "A.transpose(I)",
    [OP_GAIN] = "A.gain(K)",
    [OP_MUTE] = "A.mute()",
    [OP_DRONE] = "A.drone(60 + N)",
    [OP_KEYS] = "A.keys(61, 61 + N)",
    [OP_FROM] = "A.from(channel: C)",
    [OP_TO] = "A.to(channel: C)",
    [OP_WHERE] = "A.where(e => Q)",
    [OP_SPLIT] = "A.split(e => Q, y => y.transpose(12), y => y)",
    [OP_ON] = ("A.on(note, e => if Q then [e, e.with(key: 70 + mod(V, 3))] else "
               "e.with(velocity: 30 * V, channel: C))"),
    [OP_MOVING_TRANSPOSE] = "A.transpose(mod(V, 5))",
    [OP_MOVING_KEYS] = "A.keys(60 + mod(V, 4), 127)",
    [OP_MOVING_TO] = "A.to(channel: 1 + clamp(V, 0, 1))",
    [OP_MOVING_DELAY] = "A.delay(item([0, D, 2 * D], V + 0 * steps([1], D)))",
};

static void print_ratio(char *text, size_t size, Ratio value, const char *unit)
{
    snprintf(text, size, "%lld/%lld%s", (long long)value.num, (long long)value.den, unit);
}

void print_expression(char *text, size_t size, const Expression *node, const char *unit)
{
    for (const char *letter = forms[node->op]; *letter; letter++) {
        assert_true(size > 64);
        if (*letter == 'A' || *letter == 'B') {
            print_expression(text, size, *letter == 'A' ? node->a : node->b, unit);
        } else if (*letter == 'D' || *letter == 'E' || *letter == 'S') {
            print_ratio(text, size,
                        *letter == 'D'   ? node->d
                        : *letter == 'E' ? node->e
                                         : node->signed_d,
                        unit);
        } else if (*letter == 'V' || *letter == 'Q') {
            print_term(text, size, *letter == 'V' ? node->number : node->condition, unit);
        } else if (*letter == 'K') {
            print_ratio(text, size, node->k, "");
        } else if (*letter == 'N' || *letter == 'I' || *letter == 'C') {
            snprintf(text, size, "%d",
                     *letter == 'N'   ? node->count
                     : *letter == 'I' ? node->interval
                                      : node->channel + 1);
        } else {
            snprintf(text, size, "%c", *letter);
        }
        size -= strlen(text);
        text += strlen(text);
    }
}
