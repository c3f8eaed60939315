// Turns syntax into values. Definitions are evaluated in order, so those that one names are ready.
#include "core/lang/evaluator.h"
#include "core/lang/library.h"
#include "core/lang/limits.h"
#include "core/lang/message.h"

Ratio unit_length(const World *world, Unit unit)
{
    if (unit != UNIT_SECONDS) {
        return unit == UNIT_BARS ? world->bar : world->beat;
    }
    return world->base == BASE_SECONDS      ? RATIO_ONE
           : ratio_is_finite(world->second) ? world->second
                                            : ratio_int(2);
}

bool settle_units(Evaluator *evaluator, unsigned units)
{
    evaluator->names_beats |= (units & ~(unsigned)IN_SECONDS) != 0;
    evaluator->needs_seconds |= units & IN_SECONDS && evaluator->world->base != BASE_SECONDS;
    return !evaluator->needs_seconds;
}

bool evaluate_duration(Evaluator *evaluator, Duration duration, Place place, Value *value)
{
    const World *world = evaluator->world;
    duration.amount = ratio_mul(duration.amount, unit_length(world, duration.unit));
    *value = (Value){&kind_duration, .number = duration.amount, .units = 1U << duration.unit};
    return ratio_is_finite(duration.amount) || fail_overflow(evaluator, place);
}

static bool evaluate_list(Evaluator *evaluator, const Node *list, const Frame *frame,
                          const Type *type, Value *value)
{
    size_t count = 0;
    for (const Node *item = list->first; item; item = item->next) {
        count++;
    }
    Value *items = ARENA_NEW(evaluator->arena, Value, count);
    if (!items) {
        return report_no_memory(evaluator->report);
    }
    *value = (Value){&kind_list, .list = {items, count}};
    for (const Node *item = list->first; item; item = item->next) {
        if (!evaluate_as(evaluator, item, frame, type, items++)) {
            return false;
        }
    }
    return true;
}

// A name to which the user has given no meaning.
static bool is_bare_word(const Node *node)
{
    return node->kind == NODE_FREE || node->kind == NODE_BUILTIN ||
           (node->kind == NODE_DEFINITION && node->definition->value->place.text == &library_text);
}

bool evaluate_as(Evaluator *evaluator, const Node *node, const Frame *frame, const Type *type,
                 Value *value)
{
    type = type && type->items ? type->items : type;
    if (type && type->choices && node->kind == NODE_LIST) {
        return evaluate_list(evaluator, node, frame, type, value);
    }
    if (type && type->choices && is_bare_word(node)) {
        *value = (Value){&kind_string, .string = {node->name, node->place}};
        return spend(evaluator, node->place, 1);
    }
    return evaluate(evaluator, node, frame, value);
}

// If the user's name is no function, a call means the function that it hides. So `(x, delay) =>
// x.delay(delay)` works.
static bool evaluate_call(Evaluator *evaluator, const Node *callee, Value function,
                          const Invocation *invocation, Value *value)
{
    if (function.kind == &kind_function) {
        return apply(evaluator, function, invocation, value);
    }
    const bool is_named = callee->name && callee->kind != NODE_STRING;
    const Builtin *hidden = is_named ? builtin_find_reserved(callee->name) : NULL;
    if (is_named && !hidden && !find_plugin_builtin(evaluator, callee, &hidden)) {
        return false;
    }
    if (!hidden && callee->hidden) {
        return apply(evaluator, evaluator->definitions[callee->hidden->index], invocation, value);
    }
    hidden = hidden || !is_named ? hidden : builtin_find(callee->name);
    if (hidden && hidden->parameters) {
        return apply(evaluator, (Value){&kind_function, .function = {.builtin = hidden}},
                     invocation, value);
    }
    return fail(evaluator, invocation->place, "%s is %s, not a function: %s",
                is_named ? callee->name : "this", function.kind->name,
                invocation->receiver ? "combine it with + or %"
                                     : "remove the brackets, or put an operator before them");
}

// In a comparison, the bare word for a type of message is that word.
static bool evaluate_side(Evaluator *evaluator, const Node *node, const Node *link,
                          const Frame *frame, Value *value)
{
    const bool names_type =
        link->kind == NODE_COMPARISON && is_bare_word(node) && message_types_named(node->name) != 0;
    return evaluate_as(evaluator, node, frame, names_type ? &a_message_type : NULL, value);
}

// `value` is that of the chain up to `before`.
static bool evaluate_link(Evaluator *evaluator, const Node *before, const Frame *frame,
                          Value *value)
{
    const Node *link = before->next;
    const Value so_far = *value;
    if (link->kind == NODE_CALL) {
        const Invocation invocation = {link->place, NULL, link->first, frame, NULL};
        return evaluate_call(evaluator, before, so_far, &invocation, value);
    }
    if (link->kind == NODE_FIELD) {
        return read_field(evaluator, link, value);
    }
    if (link->kind == NODE_AND || link->kind == NODE_OR) {
        return evaluate_logic(evaluator, link, frame, value);
    }
    Value operand;
    if (!evaluate_side(evaluator, link->first, link, frame, &operand)) {
        return false;
    }
    if (link->kind == NODE_COMPARISON) {
        return compare(evaluator, link, operand, value);
    }
    if (link->kind == NODE_OPERATOR) {
        return operate(evaluator, link, operand, value);
    }
    const Invocation invocation = {link->place, &so_far, link->first->next, frame, NULL};
    return evaluate_call(evaluator, link->first, operand, &invocation, value);
}

static bool evaluate_chain(Evaluator *evaluator, const Node *first, const Frame *frame,
                           Value *value)
{
    bool done = evaluate_side(evaluator, first, first->next, frame, value);
    for (const Node *before = first; done && before->next; before = before->next) {
        done = evaluate_link(evaluator, before, frame, value);
    }
    return done;
}

bool evaluate_builtin(Evaluator *evaluator, const Builtin *builtin, Place place, Value *value)
{
    const Invocation no_arguments = {.place = place};
    *value = (Value){&kind_function, .function = {.builtin = builtin}};
    return builtin->parameters || apply(evaluator, *value, &no_arguments, value);
}

static bool evaluate_definition(Evaluator *evaluator, const Node *node, Value *value)
{
    const Builtin *plugin = NULL;
    if (node->yields && !find_plugin_builtin(evaluator, node, &plugin)) {
        return false;
    }
    *value = evaluator->definitions[node->definition->index];
    return !plugin || evaluate_builtin(evaluator, plugin, node->place, value);
}

static Value parameter_value(const Node *node, const Frame *frame)
{
    // The parser makes a parameter's node only within its function, so there is a frame.
    // NOLINTBEGIN(clang-analyzer-core.NullDereference)
    for (int i = 0; i < node->parameter.outwards; i++) {
        frame = frame->outer;
    }
    return frame->values[node->parameter.index];
    // NOLINTEND(clang-analyzer-core.NullDereference)
}

static bool evaluate_node(Evaluator *evaluator, const Node *node, const Frame *frame, Value *value)
{
    switch (node->kind) {
    case NODE_NUMBER:
        *value = (Value){&kind_number, .number = node->literal.amount};
        return true;
    case NODE_DURATION:
        return evaluate_duration(evaluator, node->literal, node->place, value);
    case NODE_STRING:
        *value = (Value){&kind_string, .string = {node->name, node->string}};
        return true;
    case NODE_LIST:
        return evaluate_list(evaluator, node, frame, NULL, value);
    case NODE_NEGATION:
        return evaluate(evaluator, node->first, frame, value) &&
               negate(evaluator, node->place, value);
    case NODE_NOT:
        return evaluate_not(evaluator, node, frame, value);
    case NODE_IF:
        return evaluate_if(evaluator, node, frame, value);
    case NODE_FUNCTION:
        *value = (Value){&kind_function, .function = {NULL, node, frame}};
        return true;
    case NODE_PARAMETER:
        *value = parameter_value(node, frame);
        return true;
    case NODE_DEFINITION:
        return evaluate_definition(evaluator, node, value);
    case NODE_BUILTIN:
        return evaluate_builtin(evaluator, node->builtin, node->place, value);
    case NODE_FREE:
        return find_free(evaluator, node, value);
    default:
        return evaluate_chain(evaluator, node->first, frame, value);
    }
}

bool evaluate(Evaluator *evaluator, const Node *node, const Frame *frame, Value *value)
{
    *value = (Value){&kind_number, .number = RATIO_ZERO};
    if (evaluator->depth == DEPTH_LIMIT) {
        return fail(evaluator, node->place,
                    "calls are nested past the limit of %d: is a function applied to itself?",
                    DEPTH_LIMIT);
    }
    evaluator->depth++;
    const bool done =
        spend(evaluator, node->place, 1) && evaluate_node(evaluator, node, frame, value);
    evaluator->depth--;
    return done;
}

// An unknown name is an error even in a function that is never called. But a name that is a whole
// argument may be one of a parameter's choices, which only the call can tell.
static bool check_free_names(Evaluator *evaluator, const Definition *definition)
{
    for (size_t i = 0; i < definition->name_count; i++) {
        const Node *name = definition->names[i];
        Value found;
        if (name->kind == NODE_FREE && !name->is_alone && !find_free(evaluator, name, &found)) {
            return false;
        }
    }
    return true;
}

static bool evaluate_definitions(Evaluator *evaluator, const Syntax *syntax)
{
    for (size_t i = 0; i < syntax->definition_count; i++) {
        const Definition *definition = syntax->definitions[i];
        if (definition->needed &&
            (!check_free_names(evaluator, definition) ||
             !evaluate(evaluator, definition->value, NULL, &evaluator->definitions[i]))) {
            return false;
        }
    }
    const Kind *kind = evaluator->definitions[syntax->definition_count - 1].kind;
    return kind == &kind_tile ||
           fail(evaluator, syntax->place, "a program must end with a tile, not %s: %s", kind->name,
                kind == &kind_function ? "call it on one, such as input"
                : kind == &kind_list   ? "chain plays its tiles in turn, and stack together"
                : kind == &kind_string ? "try notes(\"c4 e4\") or file(\"song.mid\")"
                                       : "try input, or note(c4, 1beat)");
}

EvaluationStatus lang_evaluate(Arena *arena, const Syntax *syntax, const World *world,
                               Evaluation *result, const Report *report)
{
    Evaluator evaluator = {arena, world, report, ARENA_NEW(arena, Value, syntax->definition_count),
                           .library_call = {syntax->place, "the library"}};
    if (!evaluator.definitions) {
        report_no_memory(report);
        return EVALUATION_FAILED;
    }
    // A plugin that the user named must not lose its function to a built-in unnoticed.
    if (world->plugins && !plugin_builtins_kept(world->plugins, &(PluginBuiltins){0}, report)) {
        return EVALUATION_FAILED;
    }
    evaluator.uncounted = arena->size;
    if (!evaluate_definitions(&evaluator, syntax)) {
        return evaluator.needs_seconds ? EVALUATION_NEEDS_SECONDS : EVALUATION_FAILED;
    }
    if (syntax->names_seconds && !evaluator.transforms_take_seconds &&
        world->base != BASE_SECONDS) {
        return EVALUATION_NEEDS_SECONDS;
    }
    *result = (Evaluation){.tile = evaluator.definitions[syntax->definition_count - 1].tile,
                           .place = syntax->place,
                           .names_beats = evaluator.names_beats,
                           .counts_bars = evaluator.counts_bars,
                           .joins_inputs = evaluator.joins_inputs,
                           .knobs = (const KnobInput *const *)evaluator.knobs,
                           .knob_count = evaluator.knob_count,
                           .asks_origins = evaluator.asks_origins,
                           .readers = evaluator.readers,
                           .moving_readers = evaluator.moving_readers,
                           .reader_count = evaluator.reader_count,
                           .files = syntax->files,
                           .file_count = syntax->file_count};
    return EVALUATION_DONE;
}
