// Rules. The function is called once, on a message whose fields move, and what it gives is
// compiled.
#include "core/lang/evaluator.h"
#include "core/lang/message.h"
#include "core/transform/control_map.h"

#include <math.h>

static bool call_rule(Call *call, const Argument *function, Event **event, Value *result)
{
    Evaluator *evaluator = call->evaluator;
    const Event *outer = evaluator->event;
    Event *lasting = ARENA_NEW(call->arena, Event, 1);
    if (!lasting) {
        call_no_memory(call);
        return false;
    }
    *lasting = **event;
    evaluator->event = *event = lasting;
    const bool done =
        call_function(call, function, (Value){&kind_event, .data = lasting}, NULL, result);
    evaluator->event = outer;
    return done;
}

static bool compile_reply(const Call *call, Code *code, const Draft *draft, Reply *reply)
{
    Register *bytes = ARENA_NEW(call->arena, Register, draft->size + 1);
    *reply = (Reply){draft->kind, .bytes = bytes, .size = draft->size};
    bool done = bytes || call_no_memory(call);
    for (ReplyPart part = 0; done && part < PART_COUNT; part++) {
        done = !draft->parts[part] ||
               knob_compile(call, code, draft->parts[part], &reply->parts[part]);
    }
    for (size_t i = 0; bytes && done && i < draft->size; i++) {
        done = knob_compile(call, code, draft->bytes[i], &bytes[i]);
    }
    return done;
}

// A system message keeps its short way round the rule if its type alone says that it is kept.
static void sort_system(Rule *rule, const Code *code)
{
    Registers registers;
    for (unsigned type = IS_CLOCK; type & ANY_SYSTEM; type <<= 1) {
        size_t kept = 0;
        bool is_plain = true;
        code_foresee(code, (MessageTypes)type, &registers);
        for (const Reply *reply = rule->replies; reply < rule->replies + rule->reply_count;
             reply++) {
            const Register condition = reply->parts[PART_CONDITION];
            const double sent = condition == NO_REGISTER ? 1 : registers.of[condition];
            kept += sent == 1;
            is_plain &= sent == 0 || (sent == 1 && reply->kind == REPLY_ITSELF);
        }
        const MessageTypes matched = (MessageTypes)(rule->what.types & type);
        rule->drops |= is_plain && kept == 0 ? matched : 0;
        rule->judges |= !is_plain || kept > 1 ? matched : 0;
    }
}

static bool spares_named_type(const Rule *rule, const Code *code)
{
    unsigned named = 0;
    bool spares = false;
    Registers registers;
    for (size_t i = 0; i < code->count; i++) {
        named |= code->steps[i].op == OP_TYPE_IS ? code->steps[i].number : 0;
    }
    for (unsigned type = 1; type & ANY_MESSAGE; type <<= 1) {
        if (named & type & ~(unsigned)rule->what.types) {
            code_foresee(code, (MessageTypes)type, &registers);
            spares |= registers.of[rule->replies->parts[PART_CONDITION]] != 1;
        }
    }
    return spares;
}

static bool names_port(const Patterns *what)
{
    bool named = false;
    for (size_t i = 0; i < what->count; i++) {
        named |= what->items[i].port != NULL;
    }
    return named;
}

static bool asks_origin(const Rule *rule, const Code *code)
{
    bool asks =
        code->fields & (FIELD_BIT(FIELD_PORT) | FIELD_BIT(FIELD_TRACK)) || names_port(&rule->what);
    for (size_t i = 0; i < code->input_count; i++) {
        asks |= code->inputs[i]->cue.input || names_port(&code->inputs[i]->what);
    }
    return asks;
}

static bool skips_notes(const Rule *rule, const Code *code)
{
    bool looks = rule->what.types & (IS_NOTE | IS_AFTERTOUCH);
    for (size_t i = 0; i < code->input_count; i++) {
        looks |= knob_hears_notes(code->inputs[i]);
    }
    return !looks;
}

// What lacks a field that the code reads is not matched.
static bool narrow(const Call *call, Place place, Fields fields, Patterns *what)
{
    const MessageTypes types = types_with(fields);
    for (size_t i = 0; i < what->count; i++) {
        ((Pattern *)what->items)[i].types &= types;
    }
    what->types &= types;
    return what->types ||
           call_fail(
               call, place,
               "no message has all the fields that this reads, and one that lacks any passes: "
               "write one %s for notes, and another for controllers",
               call->builtin->name);
}

// In a file it reads so far ahead. A length in the other unit may be many more ticks later on.
static int64_t latency_of(const Code *code)
{
    enum { TEMPO_RANGE = 32 };
    const double ticks = code->waits * (code->moves & MOVES_WITH_TEMPO ? TEMPO_RANGE : 1);
    return (int64_t)fmin(ceil(ticks), RULE_WAIT_LIMIT * (double)FINE_TICKS);
}

// `x` through a rule. NULL after an error.
static const Tile *ruled(const Call *call, const Tile *x, const TuileTransform *transform,
                         Patterns what, Messages messages)
{
    Stage *stage = ARENA_NEW(call->arena, Stage, 1);
    Code *code = ARENA_NEW(call->arena, Code, 1);
    Rule *rule = ARENA_NEW(call->arena, Rule, 1);
    Reply *replies = ARENA_NEW(call->arena, Reply, messages.count + 1);
    if (!stage || !code || !rule || !replies || call->arena->failures > 0) {
        call_no_memory(call);
        return NULL;
    }
    *rule = (Rule){what, replies, .reply_count = messages.count};
    for (size_t i = 0; i < messages.count; i++) {
        rule->copies += messages.drafts[i].kind == REPLY_ITSELF;
        if (!compile_reply(call, code, &messages.drafts[i], &replies[i])) {
            return NULL;
        }
    }
    if (!narrow(call, call->place, code->fields, &rule->what)) {
        return NULL;
    }
    if (!control_map_find(call->arena, rule, code)) {
        call_no_memory(call);
        return NULL;
    }
    if (!call_spend(call, rule->controls ? code->count * what.count : 0)) {
        return NULL;
    }
    sort_system(rule, code);
    rule->spares_named = transform == &where_transform && spares_named_type(rule, code);
    rule->waits = code->waits;
    rule->skips_notes = skips_notes(rule, code);
    rule->asks_origin = asks_origin(rule, code);
    call->evaluator->asks_origins |= rule->asks_origin;
    *stage = (Stage){transform,
                     .latency = latency_of(code),
                     .place = call_user_place(call, call->place),
                     .code = code,
                     .rule = rule,
                     .knob_start = knob_start(call)};
    x = transform == &where_map ? tile_map(call->arena, x, stage)
                                : stage_tile(call->arena, x, stage);
    return x || call_no_memory(call) ? x : NULL;
}

static bool run_on(Call *call)
{
    const Argument *function = &call->arguments[2];
    Patterns what;
    Value result = {0};
    if (!patterns_at(call, 1, &what)) {
        return false;
    }
    Event *event = &(Event){"on", what.types, true};
    if (!call_rule(call, function, &event, &result)) {
        return false;
    }
    Messages messages = {.event = event};
    const Tile *x = messages_add(call->evaluator, function->place, result, NULL, &messages)
                        ? ruled(call, tile_at(call, 0), &on_transform, what, messages)
                        : NULL;
    return x && give_tile(call, x);
}

// ---- where ----

static const Tile *kept_if(const Call *call, const Tile *x, const TuileTransform *transform,
                           MessageTypes types, const Formula *condition)
{
    Pattern *pattern = ARENA_NEW(call->arena, Pattern, 1);
    if (!pattern) {
        call_no_memory(call);
        return NULL;
    }
    *pattern = (Pattern){types, ANY_NUMBER, UINT16_MAX, NULL};
    Draft itself = {REPLY_ITSELF, .parts = {[PART_CONDITION] = condition}};
    return ruled(call, x, transform, (Patterns){pattern, 1, types}, (Messages){&itself, 1, NULL});
}

// Whether it is about the strike of a note alone, and can never divide by zero.
static bool is_map(const Formula *condition)
{
    const Fields of_strike = FIELD_BIT(FIELD_KEY) | FIELD_BIT(FIELD_VELOCITY);
    return !condition->moves && !condition->may_fail && condition->fields & of_strike &&
           !(condition->fields & ~(of_strike | FIELD_BIT(FIELD_CHANNEL)));
}

// Sorts the terms of an `and` into those of the key, those of the velocity, and the rest. The first
// two become tables.
static void sort_terms(Arena *arena, const Formula *condition, const Formula *terms[3], int depth)
{
    if (condition->op == OP_AND && depth > 0) {
        sort_terms(arena, condition->operands[0], terms, depth - 1);
        sort_terms(arena, condition->operands[1], terms, depth - 1);
        return;
    }
    const Fields velocity = FIELD_BIT(FIELD_VELOCITY);
    const Formula **term = &terms[!(condition->fields & velocity) ? 0
                                  : condition->fields == velocity ? 1
                                                                  : 2];
    *term = *term ? formula_of_two(arena, OP_AND, *term, condition) : condition;
}

static bool give_maps(Call *call, const Formula *condition)
{
    enum { DEPTH = 8 };
    const Formula *terms[3] = {0};
    const Tile *x = tile_at(call, 0);
    sort_terms(call->arena, condition, terms, DEPTH);
    for (size_t i = 0; x && i < 3; i++) {
        x = terms[i] ? kept_if(call, x, &where_map, IS_NOTE, terms[i]) : x;
    }
    return x && give_tile(call, x);
}

// The condition is the call's second argument.
static bool read_condition(Call *call, const Formula **condition)
{
    const Argument *function = &call->arguments[1];
    Event *event = &(Event){call->builtin->name, ANY_MESSAGE, true};
    Value result = {0};
    if (!call_rule(call, function, &event, &result)) {
        return false;
    }
    if (kind_given_by(result) != &kind_truth) {
        return call_fail(
            call, function->place, "%s needs a function that gives true or false, not %s: %s",
            call->builtin->name, kind_given_by(result)->name,
            is_messages(result) ? "to change messages, use on" : "write one as e => e.key >= c4");
    }
    const Event *read = event;
    return knob_lift(call->evaluator, function->place, result, &read, condition);
}

static bool give_kept(Call *call, const Formula *condition)
{
    if (!condition) {
        return call_no_memory(call);
    }
    if (is_map(condition)) {
        return give_maps(call, condition);
    }
    // A choice for each note is for notes alone, unless the condition asks about other messages.
    const bool of_notes = condition->moves & MOVES_WITH_TURN &&
                          !(condition->fields & FIELD_BIT(FIELD_TYPE)) &&
                          types_with(condition->fields) & IS_NOTE;
    const Tile *x = kept_if(call, tile_at(call, 0), &where_transform,
                            of_notes ? IS_NOTE : ANY_MESSAGE, condition);
    return x && give_tile(call, x);
}

static bool run_where(Call *call)
{
    const Formula *condition = NULL;
    return read_condition(call, &condition) && give_kept(call, condition);
}

// The library cannot say this: it would call the condition twice, and so throw other dice.
static bool run_split(Call *call)
{
    const Formula *condition = NULL;
    Value sides[2];
    bool done = read_condition(call, &condition);
    for (size_t i = 0; done && i < 2; i++) {
        done = give_kept(call, i ? formula_of_one(call->arena, OP_NOT, condition) : condition) &&
               call_function(call, &call->arguments[2 + i], call->result, &kind_tile, &sides[i]);
    }
    return done && give_tile(call, tile_layer(call->arena, sides[0].tile, sides[1].tile));
}

#define X NEEDS("x", a_midi_tile)

static const Builtin builtins[] = {
    BUILTIN("where", run_where, PARAMETERS(X, NEEDS("condition", a_function)),
            "Keeps the notes and messages for which the condition holds. One that lacks a field "
            "that it reads passes.",
            "input.where(e => e.length >= 20ms and e.velocity > 9)"),
    BUILTIN("split", run_split,
            PARAMETERS(X, NEEDS("condition", a_function), NEEDS("f", a_function),
                       NEEDS("g", a_function)),
            "`f` of those for which it holds, with `g` of the others. One that lacks a field goes "
            "to both.",
            "input.split(e => e.velocity > 100, x => x.to(channel: 2), x => x)"),
    BUILTIN("on", run_on, PARAMETERS(X, NEEDS("what", some_patterns), NEEDS("f", a_function)),
            "Replaces each matching note or message by `f` of it: one, a list, or `[]`.",
            "input.on(key(46), e => e.with(key: if held(pedal(4)) then 42 else 46))"),
    {0},
};

const Topic rules_topic = {"Rules", .builtins = builtins};
