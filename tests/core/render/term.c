#include "tests/core/render/term.h"

#include "tests/support/test.h"

#include <stdio.h>
#include <string.h>

typedef enum {
    TERM_CONSTANT,
    TERM_STEPS,
    TERM_CYCLE,
    TERM_RAMP,
    TERM_COUNT,
    TERM_MEMORY,
    TERM_KEY,
    TERM_VELOCITY,
    TERM_CHANNEL,
    TERM_TIME,
    TERM_SUM,
    TERM_DIFFERENCE,
    TERM_PRODUCT,
    TERM_REMAINDER,
    TERM_HALF,
    TERM_GREATER,
    TERM_SIZE,
    TERM_IF,
    TERM_LESS,
    TERM_AT_LEAST,
    TERM_DIFFERS,
    TERM_LONG,
    TERM_SHORT,
    TERM_NOT,
    TERM_AND,
    TERM_OR,
    TERM_KINDS,
} TermKind;

struct Term {
    TermKind kind;
    int numbers[3];
    Ratio d;
    Term *parts[3];
};

// A, B and C are the numbers of which it is made, and P and Q the conditions; I, J and K are whole
// numbers, and D a duration.
static const char *const forms[TERM_KINDS] = {
    [TERM_CONSTANT] = "I",
    [TERM_STEPS] = "steps([I, J, K], D)",
    [TERM_CYCLE] = "cycle([I, J, K])",
    [TERM_RAMP] = "round(ramp(I, J, D))",
    [TERM_COUNT] = "count(key(60 + mod(I, 3)))",
    [TERM_MEMORY] = "remember(note, I, (old, m) => mod(old + m.key, 7))",
    [TERM_KEY] = "(e.key - 60)",
    [TERM_VELOCITY] = "floor(e.velocity / 20)",
    [TERM_CHANNEL] = "e.channel",
    [TERM_TIME] = "floor(e.time / (D))",
    [TERM_SUM] = "(A + B)",
    [TERM_DIFFERENCE] = "(A - B)",
    [TERM_PRODUCT] = "(A * I)",
    [TERM_REMAINDER] = "mod(A, 3)",
    [TERM_HALF] = "round(A / 2)",
    [TERM_GREATER] = "max(A, B)",
    [TERM_SIZE] = "abs(A)",
    [TERM_IF] = "(if P then B else C)",
    [TERM_LESS] = "A < B",
    [TERM_AT_LEAST] = "A >= B",
    [TERM_DIFFERS] = "A != B",
    [TERM_LONG] = "e.length >= D / 4",
    [TERM_SHORT] = "D / 4 >= e.length",
    [TERM_NOT] = "not P",
    [TERM_AND] = "(P and Q)",
    [TERM_OR] = "(P or Q)",
};

static int part_of(char letter)
{
    return letter >= 'A' && letter <= 'C' ? letter - 'A'
           : letter == 'P'                ? 0
           : letter == 'Q'                ? 1
                                          : -1;
}

static bool is_allowed(TermKind kind, unsigned may_read, int depth)
{
    const unsigned needs = kind == TERM_COUNT || kind == TERM_MEMORY ? TERM_PLAYER
                           : kind >= TERM_KEY && kind <= TERM_TIME   ? TERM_FIELDS
                           : kind == TERM_LONG || kind == TERM_SHORT ? TERM_LENGTH
                                                                     : 0;
    const bool nests = (kind >= TERM_SUM && kind <= TERM_IF) || kind >= TERM_NOT;
    return !(needs & ~may_read) && (depth > 0 || !nests);
}

static Term *grow(Arena *arena, uint64_t *seed, unsigned may_read, bool condition, int depth)
{
    Term *term = ARENA_NEW(arena, Term, 1);
    assert_non_null(term);
    do {
        term->kind = (TermKind)(condition ? TERM_LESS + random_below(seed, TERM_KINDS - TERM_LESS)
                                          : random_below(seed, TERM_LESS));
    } while (!is_allowed(term->kind, may_read, depth));
    for (int i = 0; i < 3; i++) {
        term->numbers[i] = random_below(seed, 7) - 2;
    }
    const int parts = 1 + random_below(seed, 4);
    term->d = ratio(1 + random_below(seed, 2 * parts), parts);
    for (const char *letter = forms[term->kind]; *letter; letter++) {
        if (part_of(*letter) >= 0) {
            term->parts[part_of(*letter)] = grow(arena, seed, may_read, *letter >= 'P', depth - 1);
        }
    }
    return term;
}

Term *random_number(Arena *arena, uint64_t *seed, unsigned may_read)
{
    return grow(arena, seed, may_read, false, 2);
}

Term *random_condition(Arena *arena, uint64_t *seed, unsigned may_read)
{
    return grow(arena, seed, may_read, true, 2);
}

void print_term(char *text, size_t size, const Term *term, const char *unit)
{
    for (const char *letter = forms[term->kind]; *letter; letter++) {
        assert_true(size > 64);
        if (part_of(*letter) >= 0) {
            print_term(text, size, term->parts[part_of(*letter)], unit);
        } else if (*letter == 'D') {
            snprintf(text, size, "%d/%d%s", (int)term->d.num, (int)term->d.den, unit);
        } else if (*letter >= 'I' && *letter <= 'K') {
            snprintf(text, size, "%d", term->numbers[*letter - 'I']);
        } else {
            snprintf(text, size, "%c", *letter);
        }
        size -= strlen(text);
        text += strlen(text);
    }
}

static int64_t remainder_of(int64_t a, int64_t b)
{
    return (a % b + b) % b;
}

static int64_t nearest(Ratio value)
{
    return ratio_floor(ratio_add(value, ratio(1, 2)));
}

static int64_t turn_of(Occasion *occasion)
{
    int64_t turn = 0;
    for (size_t i = 0; i < occasion->tile.count; i++) {
        const Note *other = &occasion->tile.notes[i];
        turn += ratio_compare(other->start, occasion->note->start) < 0;
        occasion->unsure |=
            other != occasion->note && ratio_equal(other->start, occasion->note->start);
    }
    return turn;
}

static int64_t heard_by(const Term *term, Occasion *occasion)
{
    const Ratio now = ratio_add(occasion->origin, occasion->note->start);
    int64_t value = term->kind == TERM_COUNT ? 0 : term->numbers[0];
    int at_once = 0;
    for (size_t i = 0; i < occasion->input.count; i++) {
        const Note *played = &occasion->input.notes[i];
        at_once += ratio_equal(played->start, now) + ratio_equal(played->end, now);
        if (ratio_compare(played->start, now) <= 0) {
            value = term->kind == TERM_COUNT
                        ? value + (played->pitch == 60 + remainder_of(term->numbers[0], 3))
                        : remainder_of(value + played->pitch, 7);
        }
    }
    occasion->listens = true;
    occasion->unsure |= occasion->in_rule && at_once > 1;
    return value;
}

static int64_t source_value(const Term *term, Occasion *occasion)
{
    const Note *note = occasion->note;
    const Ratio steps = ratio_div(note->start, term->d);
    const int *numbers = term->numbers;
    const Ratio share = ratio_min(ratio_max(steps, RATIO_ZERO), RATIO_ONE);
    const int longer =
        ratio_compare(ratio_sub(note->end, note->start), ratio_div(term->d, ratio_int(4)));
    switch (term->kind) {
    case TERM_STEPS:
        return numbers[remainder_of(ratio_floor(steps), 3)];
    case TERM_CYCLE:
        return numbers[turn_of(occasion) % 3];
    case TERM_RAMP:
        return numbers[0] + nearest(ratio_mul(share, ratio_int(numbers[1] - numbers[0])));
    case TERM_KEY:
        return note->pitch - 60;
    case TERM_VELOCITY:
        return note->velocity / 20;
    case TERM_CHANNEL:
        return note->channel + 1;
    case TERM_TIME:
        return ratio_floor(steps);
    case TERM_LONG:
        return longer >= 0;
    case TERM_SHORT:
        return longer <= 0;
    default:
        return heard_by(term, occasion);
    }
}

int64_t term_value(const Term *term, Occasion *occasion)
{
    int64_t of[3] = {0};
    for (int i = 0; i < 3 && term->parts[i]; i++) {
        of[i] = term_value(term->parts[i], occasion);
    }
    switch (term->kind) {
    case TERM_CONSTANT:
        return term->numbers[0];
    case TERM_SUM:
        return of[0] + of[1];
    case TERM_DIFFERENCE:
        return of[0] - of[1];
    case TERM_PRODUCT:
        return of[0] * term->numbers[0];
    case TERM_REMAINDER:
        return remainder_of(of[0], 3);
    case TERM_HALF:
        return nearest(ratio(of[0], 2));
    case TERM_GREATER:
        return of[0] > of[1] ? of[0] : of[1];
    case TERM_SIZE:
        return of[0] < 0 ? -of[0] : of[0];
    case TERM_IF:
        return of[0] ? of[1] : of[2];
    case TERM_LESS:
        return of[0] < of[1];
    case TERM_AT_LEAST:
        return of[0] >= of[1];
    case TERM_DIFFERS:
        return of[0] != of[1];
    case TERM_NOT:
        return !of[0];
    case TERM_AND:
        return of[0] && of[1];
    case TERM_OR:
        return of[0] || of[1];
    default:
        return source_value(term, occasion);
    }
}
