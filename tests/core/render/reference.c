// The language by its definitions: every tile is the list of all its notes. It shares nothing with
// the engine but fractions.
#include "tests/core/render/term.h"

#include "tests/support/test.h"

enum { NOTE_LIMIT = 40000, WORK_LIMIT = 1500000, PASS_LIMIT = 2000, LONGEST_PICKUP = 48 };

// Where a tile stands in the sequences around it, for written music that reads the player's knobs.
typedef struct {
    Ratio first; // In the first pass of every repeat,
    Ratio later; // and how much later in these.
} Turn;

typedef struct {
    Arena *arena;
    Content input;
    int depth;        // Of `every`.
    Ratio origin;     // Of the innermost portion, in the piece.
    bool mixes_times; // The outermost function reads the input as well as its portion.
    bool x_is_played; // The innermost portion is of the input.
    Turn turn;
    size_t listeners; // How often written music has read a knob.
    bool has_turns;
    size_t work;
    bool refused;
} Scope;

static bool before(Ratio a, Ratio b)
{
    return ratio_compare(a, b) < 0;
}

static void require(Scope *scope, bool condition)
{
    scope->refused |= !condition;
}

static Content empty(Ratio dur)
{
    return (Content){.dur = dur};
}

static void add(Scope *scope, Content *content, Note note)
{
    require(scope, content->count < NOTE_LIMIT && scope->work++ < WORK_LIMIT &&
                       ratio_is_finite(note.start) && ratio_is_finite(note.end));
    if (!scope->refused) {
        content->notes = arena_grow(scope->arena, content->notes, content->count, sizeof note);
        assert_non_null(content->notes);
        content->notes[content->count++] = note;
    }
}

// Adds the notes of x, with t becoming t * k + by.
static void put(Scope *scope, Content *content, Content x, Ratio k, Ratio by)
{
    for (size_t i = 0; i < x.count; i++) {
        Note note = x.notes[i];
        const Ratio a = ratio_add(ratio_mul(note.start, k), by);
        const Ratio b = ratio_add(ratio_mul(note.end, k), by);
        note.start = k.num > 0 ? a : b;
        note.end = k.num > 0 ? b : a;
        note.speed = ratio_div(note.speed, k);
        note.mirrored |= k.num < 0;
        note.pedalled &= k.num > 0;
        add(scope, content, note);
    }
}

static Content moved(Scope *scope, Content x, Ratio k, Ratio by, Ratio dur)
{
    Content result = empty(dur);
    put(scope, &result, x, k, by);
    return result;
}

static Ratio post(Scope *scope, Content x)
{
    require(scope, ratio_is_finite(x.dur));
    return ratio_is_finite(x.dur) ? x.dur : RATIO_ONE;
}

static Content both(Scope *scope, Content a, Content b, Ratio b_at, Ratio dur)
{
    Content result = moved(scope, a, RATIO_ONE, RATIO_ZERO, dur);
    put(scope, &result, b, RATIO_ONE, b_at);
    return result;
}

// What begins in [from, to), moved by `by`.
static Content window(Scope *scope, Content x, Ratio from, Ratio to, Ratio by, Ratio dur)
{
    Content kept = empty(dur);
    scope->work += x.count / 16;
    for (size_t i = 0; i < x.count && !scope->refused; i++) {
        if (!before(x.notes[i].start, from) && before(x.notes[i].start, to)) {
            add(scope, &kept, x.notes[i]);
        }
    }
    return moved(scope, kept, RATIO_ONE, by, dur);
}

static Content take(Scope *scope, Content x, Ratio d)
{
    return window(scope, x, ratio_neg(RATIO_ENDLESS), d, RATIO_ZERO, d);
}

static Content portion(Scope *scope, Content x, Ratio from, Ratio size)
{
    return window(scope, x, from, ratio_add(from, size), ratio_neg(from), size);
}

static Content cut(Scope *scope, Content x)
{
    Content result = take(scope, x, post(scope, x));
    for (Note *note = result.notes; result.count && note < result.notes + result.count; note++) {
        if (before(result.dur, note->end)) {
            Ratio *edge = note->speed.num > 0 ? &note->played_to : &note->played_from;
            *edge = ratio_sub(*edge, ratio_mul(ratio_sub(note->end, result.dur), note->speed));
            note->end = result.dur;
        }
    }
    return result;
}

static Content changed(Scope *scope, Content x, Op op, int amount, Ratio gain)
{
    Content result = empty(x.dur);
    for (size_t i = 0; i < x.count; i++) {
        Note note = x.notes[i];
        note.gain = ratio_mul(note.gain, gain);
        note.pitch = op == OP_DRONE ? amount : note.pitch + (op == OP_TRANSPOSE ? amount : 0);
        note.channel = op == OP_TO ? amount : note.channel;
        if ((op != OP_FROM || note.channel == amount) &&
            (op != OP_KEYS || (note.pitch >= 61 && note.pitch <= amount))) {
            add(scope, &result, note);
        }
    }
    return result;
}

static Content run(Scope *scope, const Expression *node, Content x);

static Ratio last_start(Content x)
{
    Ratio last = ratio_int(-1);
    for (size_t i = 0; i < x.count; i++) {
        last = ratio_max(last, x.notes[i].start);
    }
    return last;
}

static bool reads_input(const Expression *node)
{
    return node && (node->op == OP_INPUT || reads_input(node->a) || reads_input(node->b));
}

static bool is_played(const Expression *node, bool x)
{
    if (!node || node->op == OP_MUTE) {
        return false;
    }
    const bool a = is_played(node->a, x);
    if (node->op == OP_EVERY) {
        return is_played(node->b, a);
    }
    return node->op == OP_INPUT || (node->op == OP_X && x) || a ||
           is_played(node->b, node->op == OP_SECTIONS ? a : x);
}

// Evaluates a node whose turn is so much later.
static Content run_at(Scope *scope, const Expression *node, Content x, Turn by)
{
    const Turn turn = scope->turn;
    scope->turn = (Turn){ratio_add(turn.first, by.first), ratio_add(turn.later, by.later)};
    const Content result = run(scope, node, x);
    scope->turn = turn;
    return result;
}

// What a function adds by itself is played in the passes that begin before Post.
static Content each(Scope *scope, Content x, Ratio size, Ratio hop, Ratio step,
                    const Expression *body)
{
    Content result = empty(ratio_mul(x.dur, ratio_div(step, hop)));
    scope->mixes_times = scope->depth > 0 ? scope->mixes_times : reads_input(body);
    const Ratio origin = scope->origin;
    const unsigned own = 1U << scope->depth++;
    const Ratio last = last_start(x);
    if (body) {
        run(scope, body, empty(size));
    }
    for (int i = 0; !scope->refused; i++) {
        const Ratio from = ratio_mul(hop, ratio_int(i));
        const bool within = ratio_is_finite(x.dur) && before(from, x.dur);
        if (!within && before(last, from)) {
            break;
        }
        require(scope, i < PASS_LIMIT);
        Content part = portion(scope, x, from, size);
        for (size_t k = 0; k < part.count; k++) {
            part.notes[k].portions |= own;
        }
        scope->origin = ratio_add(origin, from);
        part = body ? run(scope, body, part) : part;
        for (size_t k = 0; k < part.count; k++) {
            Note note = part.notes[k];
            if (within || note.portions & own) {
                note.portions &= ~own;
                put(scope, &result, (Content){&note, 1, .dur = size}, RATIO_ONE,
                    ratio_mul(step, ratio_int(i)));
            }
        }
    }
    scope->origin = origin;
    scope->depth--;
    return result;
}

static Content phrase(Scope *scope, const Expression *node)
{
    static const int notes[][3] = {{0, 1, 60}, {2, 4, 60}, {2, 4, 62}, {4, 5, 62}};
    Content result = empty(ratio_mul(node->d, ratio_int(5)));
    for (size_t i = 0; i < sizeof notes / sizeof *notes; i++) {
        add(scope, &result,
            (Note){ratio_mul(node->d, ratio_int(notes[i][0])),
                   ratio_mul(node->d, ratio_int(notes[i][1])), RATIO_ONE, notes[i][2], 100,
                   node->channel, .played_from = RATIO_ZERO, .played_to = RATIO_ZERO,
                   .speed = RATIO_ONE});
    }
    return result;
}

// An operand, and what it takes to play it anew. `node` is NULL if that would change nothing.
typedef struct {
    Content content;
    const Expression *node;
    Content x;
} Operand;

static Content repeated(Scope *scope, Operand operand, int64_t count)
{
    const Content a = operand.content;
    Content result = empty(ratio_mul(post(scope, a), ratio_int(count)));
    require(scope, count < PASS_LIMIT);
    for (int i = 0; i < count && !scope->refused; i++) {
        const Ratio at = ratio_mul(a.dur, ratio_int(i));
        const bool anew = operand.node && at.num > 0;
        put(scope, &result,
            anew ? run_at(scope, operand.node, operand.x, (Turn){RATIO_ZERO, at}) : a, RATIO_ONE,
            at);
    }
    return result;
}

static Content looped(Scope *scope, Operand operand, Ratio length)
{
    const Content a = operand.content;
    // A knob may have taken the pickup from the first pass alone.
    Ratio first = ratio_int(operand.node ? -LONGEST_PICKUP : 0);
    for (size_t i = 0; i < a.count; i++) {
        first = ratio_min(first, a.notes[i].start);
    }
    require(scope, post(scope, a).num > 0);
    const Ratio passes = scope->refused ? RATIO_ZERO : ratio_div(ratio_sub(length, first), a.dur);
    return take(scope, repeated(scope, operand, ratio_ceil(passes)), length);
}

static Content echoed(Scope *scope, Content a, const Expression *node)
{
    const bool echo = node->op == OP_ECHO;
    Content result = moved(scope, a, RATIO_ONE, RATIO_ZERO, a.dur);
    Ratio gain = RATIO_ONE;
    for (int i = 1; i <= (echo ? node->count : 2); i++) {
        gain = ratio_mul(gain, echo ? ratio(3, 5) : RATIO_ONE);
        const int interval = echo ? i * node->interval : i == 1 ? node->interval : 0;
        put(scope, &result, changed(scope, a, OP_TRANSPOSE, interval, gain), RATIO_ONE,
            ratio_mul(node->d, ratio_int(i)));
    }
    return result;
}

// A stage plays its input by the rules for MIDI, which leave it as it is only if no notes meet.
static Content staged(Scope *scope, Content a)
{
    require(scope, a.count < 200);
    for (size_t i = 0; i < a.count && !scope->refused; i++) {
        const Note *note = &a.notes[i];
        require(scope, ratio_equal(note->gain, RATIO_ONE) && note->pitch >= 0 &&
                           note->pitch < 128 && 705600000 % note->start.den == 0 &&
                           705600000 % note->end.den == 0);
        for (const Note *other = a.notes; other < note; other++) {
            require(scope, other->pitch != note->pitch || other->channel != note->channel ||
                               before(other->end, note->start) || before(note->end, other->start));
        }
    }
    return a;
}

static int within(int64_t value, int low, int high)
{
    return value < low ? low : value > high ? high : (int)value;
}

static int remainder_of(int64_t a, int b)
{
    return (int)((a % b + b) % b);
}

// What a rule, or a transform with a knob, makes of one note.
static void rule_note(Scope *scope, const Expression *node, Occasion *occasion, Content *result)
{
    const Op op = node->op;
    const bool holds = op <= OP_ON && term_value(node->condition, occasion);
    const int64_t number = op >= OP_ON ? term_value(node->number, occasion) : 0;
    Note note = *occasion->note;
    note.pedalled &= op == OP_MOVING_TRANSPOSE || op == OP_MOVING_KEYS;
    if (op == OP_ON && holds) {
        add(scope, result, note);
        note.pitch = 70 + remainder_of(number, 3);
    } else if (op == OP_ON) {
        note.velocity = within(30 * number, 1, 127);
        note.channel = node->channel;
    } else if (op == OP_MOVING_DELAY) {
        const Ratio delay = ratio_mul(node->d, ratio_int(remainder_of(number, 3)));
        note.start = ratio_add(note.start, delay);
        note.end = ratio_add(note.end, delay);
    }
    note.channel = op == OP_MOVING_TO ? within(number, 0, 1) : note.channel;
    note.pitch += op == OP_MOVING_TRANSPOSE ? remainder_of(number, 5)
                  : op == OP_SPLIT          ? 12 * holds
                                            : 0;
    if (op == OP_WHERE ? holds
                       : op != OP_MOVING_KEYS || note.pitch >= 60 + remainder_of(number, 4)) {
        add(scope, result, note);
    }
    require(scope, note.pitch < 128);
}

static Content ruled(Scope *scope, const Expression *node, Content a)
{
    a = staged(scope, a);
    Content result = empty(
        node->op == OP_MOVING_DELAY ? ratio_add(a.dur, ratio_mul(node->d, ratio_int(2))) : a.dur);
    const bool is_written = !is_played(node->a, scope->x_is_played);
    const Ratio turn = is_written ? ratio_add(scope->turn.first, scope->turn.later) : RATIO_ZERO;
    for (size_t i = 0; i < a.count && !scope->refused; i++) {
        Occasion occasion = {&a.notes[i], a, scope->input, ratio_add(scope->origin, turn),
                             .in_rule = node->op <= OP_ON};
        rule_note(scope, node, &occasion, &result);
        scope->listeners += is_written && occasion.listens;
        scope->has_turns |= occasion.listens && turn.num != 0;
        require(scope,
                !occasion.unsure && !(occasion.listens && scope->depth > 0 && scope->mixes_times));
    }
    return result;
}

static Content combine(Scope *scope, const Expression *node, Content a, Content b)
{
    if (node->op == OP_THEN) {
        return both(scope, a, b, post(scope, a), ratio_add(a.dur, b.dur));
    }
    const Ratio dur = ratio_max(a.dur, b.dur);
    if (node->op == OP_JOIN) {
        a = moved(scope, a, RATIO_ONE, ratio_sub(dur, post(scope, a)), dur);
    }
    return both(scope, a, b, node->op == OP_JOIN ? ratio_sub(dur, post(scope, b)) : RATIO_ZERO,
                dur);
}

static Content transform(Scope *scope, const Expression *node, Operand operand)
{
    const Content a = operand.content;
    const Ratio one = RATIO_ONE;
    const Ratio zero = RATIO_ZERO;
    const Ratio d = node->d;
    const Ratio s = node->signed_d;
    const Ratio k = node->k;
    switch (node->op) {
    case OP_EVERY:
        return each(scope, a, d, d, d, node->b);
    case OP_GRAINS:
        return each(scope, a, d, node->e, ratio_mul(k, node->e), NULL);
    case OP_SECTIONS:
        return both(scope, run(scope, node->b, portion(scope, a, zero, d)),
                    portion(scope, a, d, node->e), d, ratio_add(d, node->e));
    case OP_RE:
        return moved(scope, a, one, zero, zero);
    case OP_CO:
        return moved(scope, a, one, ratio_neg(post(scope, a)), zero);
    case OP_INV:
        return moved(scope, a, one, ratio_neg(post(scope, a)), ratio_neg(a.dur));
    case OP_RESYNC:
        return moved(scope, a, one, ratio_neg(d), ratio_add(ratio_sub(post(scope, a), d), s));
    case OP_REPEAT:
        return repeated(scope, operand, node->count);
    case OP_LOOP_TAKE:
        return looped(scope, operand, ratio_mul(d, ratio_int(node->count)));
    case OP_TAKE:
        return take(scope, a, s);
    case OP_DROP:
        return window(scope, a, s, RATIO_ENDLESS, ratio_neg(s), ratio_sub(a.dur, s));
    case OP_CUT:
        return cut(scope, a);
    case OP_DELAY:
        return moved(scope, a, one, s, ratio_add(a.dur, s));
    case OP_SHIFT:
        return moved(scope, a, one, s, a.dur);
    case OP_STRETCH:
        return moved(scope, a, k, zero, ratio_mul(a.dur, k));
    case OP_COMPRESS:
        return moved(scope, a, ratio_div(one, k), zero, ratio_div(a.dur, k));
    case OP_FIT:
        require(scope, post(scope, a).num > 0);
        return scope->refused ? a : moved(scope, a, ratio_div(d, a.dur), zero, d);
    case OP_WARP:
        return moved(scope, a, k, zero, a.dur);
    case OP_COWARP:
        return moved(scope, a, k, ratio_mul(post(scope, a), ratio_sub(one, k)), a.dur);
    case OP_REVERSE:
        return moved(scope, cut(scope, a), ratio_int(-1), post(scope, a), a.dur);
    case OP_ECHO:
    case OP_CANON:
        return echoed(scope, a, node);
    case OP_STAGE:
        return staged(scope, a);
    case OP_MUTE:
        return empty(a.dur);
    case OP_TRANSPOSE:
        return changed(scope, a, node->op, node->interval, one);
    case OP_DRONE:
        return changed(scope, a, node->op, 60 + node->count, one);
    case OP_KEYS:
        return changed(scope, a, node->op, 61 + node->count, one);
    default:
        return changed(scope, a, node->op, node->channel, node->op == OP_GAIN ? k : one);
    }
}

// Where the Pre of its operand lands. If that is earlier, so is its turn.
static Ratio move_of(Scope *scope, const Expression *node, Content a)
{
    switch (node->op) {
    case OP_CO:
    case OP_INV:
        return ratio_neg(post(scope, a));
    case OP_RESYNC:
        return ratio_neg(node->d);
    case OP_DROP:
        return ratio_neg(node->signed_d);
    case OP_DELAY:
    case OP_SHIFT:
        return node->signed_d;
    case OP_COWARP:
        return ratio_mul(post(scope, a), ratio_sub(RATIO_ONE, node->k));
    case OP_REVERSE:
        return post(scope, a);
    default:
        return RATIO_ZERO;
    }
}

static Content run(Scope *scope, const Expression *node, Content x)
{
    if (node->op < OP_THEN) {
        return node->op == OP_INPUT  ? scope->input
               : node->op == OP_X    ? x
               : node->op == OP_REST ? empty(node->signed_d)
                                     : phrase(scope, node);
    }
    const bool is_stage = node->op == OP_STAGE || node->op >= OP_WHERE;
    const bool was_played = scope->x_is_played;
    const bool played = is_played(node->a, was_played);
    const size_t listeners = scope->listeners;
    // A loop plays again what was played into it.
    const Ratio later = is_stage && played ? ratio_neg(scope->turn.later) : RATIO_ZERO;
    Content a = run_at(scope, node->a, x, (Turn){RATIO_ZERO, later});
    const bool listens = scope->listeners > listeners;
    const Ratio moved_by = listens && !scope->refused ? move_of(scope, node, a) : RATIO_ZERO;
    if (moved_by.num < 0) {
        a = run_at(scope, node->a, x, (Turn){moved_by, RATIO_ZERO});
    }
    const Ratio b_at = node->op == OP_THEN ? post(scope, a) : RATIO_ZERO;
    const Content b = node->op <= OP_JOIN ? run_at(scope, node->b, x, (Turn){b_at, RATIO_ZERO}) : a;
    // A section is no recording of `a`, but its own copy of it.
    require(scope, !(listens && node->op == OP_SECTIONS));
    if (scope->refused) {
        return a;
    }
    scope->x_is_played = node->op == OP_EVERY || node->op == OP_SECTIONS ? played : was_played;
    const Content result = node->op <= OP_JOIN ? combine(scope, node, a, b)
                           : node->op >= OP_WHERE
                               ? ruled(scope, node, a)
                               : transform(scope, node, (Operand){a, listens ? node->a : NULL, x});
    scope->x_is_played = was_played;
    return result;
}

bool reference_notes(Arena *arena, const Expression *expression, Content input, Content *result)
{
    Scope scope = {arena, .input = input, .origin = RATIO_ZERO, .turn = {RATIO_ZERO, RATIO_ZERO}};
    *result = run(&scope, expression, input);
    result->has_turns = scope.has_turns;
    return !scope.refused;
}
