// Calls: arguments meet parameters, by position and by name, the same way for every function.
#include "core/lang/advice.h"
#include "core/lang/builtins/sound.h"
#include "core/lang/function_sum.h"
#include "core/lang/library.h"
#include "core/lang/message.h"
#include "core/lang/words.h"

#include <string.h>

// A call being filled in. A function written in the language has `lambda`, and no types.
typedef struct {
    Call call;
    const Lambda *lambda;
    const char *name;
    size_t count;    // Of parameters.
    size_t position; // The parameter that the next unnamed argument is for.
    size_t turn;     // Which of the parameters that repeat is next, from 0.
} PendingCall;

static const char *parameter_name(const PendingCall *pending, size_t index)
{
    return pending->lambda ? pending->lambda->formals[index].name
                           : pending->call.builtin->parameters[index].name;
}

static const Parameter *parameter_at(const PendingCall *pending, size_t index)
{
    return pending->lambda ? NULL : &pending->call.builtin->parameters[index];
}

static bool repeats(const PendingCall *pending, size_t index)
{
    return !pending->lambda && parameter_at(pending, index)->repeats;
}

// Ends the message with the function's signature.
static bool misfit(const PendingCall *pending, Place place, const char *before, const char *name,
                   const char *after)
{
    char text[SIGNATURE_SIZE] = "";
    if (pending->lambda) {
        append(text, sizeof text, "%s", strchr(pending->name, ' ') ? "" : pending->name);
        for (size_t i = 0; i < pending->count; i++) {
            append(text, sizeof text, "%s%s", i ? ", " : "(", parameter_name(pending, i));
        }
        append(text, sizeof text, pending->count ? ")" : "()");
    } else {
        builtin_signature(pending->call.builtin, text);
    }
    return call_fail(&pending->call, place, "%s %s%s%s: it is %s%s%s", pending->name, before, name,
                     after, *text == '(' ? "a function of " : "called as ", text,
                     pending->lambda ? "" : advice_on_call(pending->name));
}

static bool find_label(const PendingCall *pending, const Node *node, size_t *index)
{
    for (*index = 0; *index < pending->count; ++*index) {
        if (strcmp(parameter_name(pending, *index), node->label) == 0) {
            return true;
        }
    }
    Guess guess = {.written = node->label};
    for (size_t i = 0; i < pending->count; i++) {
        guess_offer(&guess, parameter_name(pending, i), strlen(parameter_name(pending, i)));
    }
    return guess.best
               ? call_fail(&pending->call, node->place, "%s has no parameter %s: did you mean %s?",
                           pending->name, node->label, guess.best)
               : misfit(pending, node->place, "has no parameter ", node->label, "");
}

static bool append_repeated(PendingCall *pending, const Parameter *first, Argument argument)
{
    Call *call = &pending->call;
    call->repeated = arena_grow(call->arena, call->repeated, call->repeated_count, sizeof argument);
    if (!call->repeated) {
        return call_no_memory(call);
    }
    call->repeated[call->repeated_count++] = argument;
    pending->turn = first[pending->turn + 1].repeats ? pending->turn + 1 : 0;
    return true;
}

// `depth` is how many lists, one in another, may still be spread out.
static bool spread(PendingCall *pending, const Parameter *first, Argument argument, int depth)
{
    Call *call = &pending->call;
    const Value value = argument.value;
    if (!spend(call->evaluator, argument.place, 1)) {
        return false;
    }
    if (value.kind == &kind_list && depth > 0) {
        bool done = true;
        for (size_t i = 0; done && i < value.list.count; i++) {
            done = spread(pending, first, (Argument){value.list.items[i], argument.place, true},
                          depth - 1);
        }
        return done;
    }
    const bool skips =
        first->type->leads_pair && pending->turn == 0 && value.kind == first[1].type->kind;
    return (!skips || append_repeated(pending, first, (Argument){.place = argument.place})) &&
           check_argument(call, &first[pending->turn], &argument) &&
           append_repeated(pending, first, argument);
}

static bool add_repeated(PendingCall *pending, size_t index, Argument argument)
{
    while (index > 0 && repeats(pending, index - 1)) {
        index--;
    }
    const Parameter *first = parameter_at(pending, index);
    return spread(pending, first, argument, first->type->leads_pair ? 2 : 1);
}

static bool put(PendingCall *pending, size_t index, Argument argument)
{
    if (repeats(pending, index)) {
        return add_repeated(pending, index, argument);
    }
    Argument *slot = &pending->call.arguments[index];
    if (slot->given) {
        return misfit(pending, argument.place, "is given ", parameter_name(pending, index),
                      " twice");
    }
    *slot = argument;
    return pending->lambda || check_argument(&pending->call, parameter_at(pending, index), slot);
}

static bool next_position(PendingCall *pending, Place place, size_t *index)
{
    if (pending->position == pending->count) {
        return misfit(pending, place, "is given too many arguments", "", "");
    }
    *index = pending->position;
    pending->position += !repeats(pending, *index);
    return true;
}

// The library's presets hand their `window` on to a reader, so it takes the same bare words.
static const Type *type_at(const PendingCall *pending, size_t index)
{
    if (!pending->lambda) {
        return parameter_at(pending, index)->type;
    }
    const Formal *formal = &pending->lambda->formals[index];
    const bool is_window = formal->fallback && formal->fallback->place.text == &library_text &&
                           strcmp(formal->name, "window") == 0;
    return is_window ? &a_window : NULL;
}

static bool fill(PendingCall *pending, const Invocation *invocation)
{
    Call *call = &pending->call;
    size_t index = 0;
    if (!(call->arguments = ARENA_NEW(call->arena, Argument, pending->count))) {
        return call_no_memory(call);
    }
    const Value *const ready[] = {invocation->receiver, invocation->second};
    for (size_t i = 0; i < 2 && ready[i]; i++) {
        if (!next_position(pending, call->place, &index) ||
            !put(pending, index, (Argument){*ready[i], call->place, true})) {
            return false;
        }
    }
    for (const Node *node = invocation->nodes; node; node = node->next) {
        if (node->label ? !find_label(pending, node, &index)
                        : !next_position(pending, node->place, &index)) {
            return false;
        }
        const Type *type = type_at(pending, index);
        Argument argument = {.place = node->place, .given = true};
        if (!evaluate_as(call->evaluator, node, invocation->frame, type, &argument.value) ||
            !put(pending, index, argument)) {
            return false;
        }
    }
    return true;
}

static bool missing(const PendingCall *pending, const char *name)
{
    return misfit(pending, pending->call.place, "needs its argument ", name, "");
}

static bool run_builtin(PendingCall *pending, Value *result)
{
    Call *call = &pending->call;
    for (size_t i = 0; i < pending->count; i++) {
        const Parameter *parameter = parameter_at(pending, i);
        if (parameter->repeats) {
            if (call->repeated_count == 0 || pending->turn != 0) {
                return missing(pending, parameter[pending->turn].name);
            }
        } else if (!call->arguments[i].given &&
                   !(parameter->fallback ? default_argument(call, parameter, &call->arguments[i])
                                         : missing(pending, parameter->name))) {
            return false;
        }
    }
    const bool done = call->builtin->run(call);
    *result = call->result;
    return done;
}

static bool run_lambda(const PendingCall *pending, const Frame *outer, Value *result)
{
    const Call *call = &pending->call;
    Frame *frame = arena_array(call->arena, 1, sizeof *frame + pending->count * sizeof(Value));
    if (!frame) {
        return call_no_memory(call);
    }
    frame->outer = outer;
    for (size_t i = 0; i < pending->count; i++) {
        const Formal *formal = &pending->lambda->formals[i];
        frame->values[i] = call->arguments[i].value;
        if (!call->arguments[i].given &&
            !(formal->fallback
                  ? evaluate(call->evaluator, formal->fallback, frame, &frame->values[i])
                  : missing(pending, formal->name))) {
            return false;
        }
    }
    return evaluate(call->evaluator, pending->lambda->body, frame, result);
}

bool apply(Evaluator *evaluator, Value function, const Invocation *invocation, Value *result)
{
    const Builtin *builtin = function.function.builtin;
    builtin = builtin && evaluator->event ? builtin_in_rule(builtin) : builtin;
    PendingCall pending = {.call = {evaluator, evaluator->arena, evaluator->world, builtin,
                                    .place = invocation->place}};
    if (!spend(evaluator, invocation->place, 1)) {
        return false;
    }
    if (function_is_sum(function)) {
        return apply_sum(evaluator, function, invocation, result);
    }
    if (builtin) {
        pending.name = builtin->name;
        for (const Parameter *each = builtin->parameters; each && each->name; each++) {
            pending.count++;
        }
        return fill(&pending, invocation) && run_builtin(&pending, result);
    }
    pending.lambda = function.function.node->lambda;
    pending.name = pending.lambda->name;
    pending.count = pending.lambda->count;
    if (!fill(&pending, invocation)) {
        return false;
    }
    const LibraryCall before = evaluator->library_call;
    if (invocation->place.text != &library_text) {
        evaluator->library_call = (LibraryCall){invocation->place, pending.name};
    }
    const bool done = run_lambda(&pending, function.function.frame, result);
    evaluator->library_call = before;
    return done;
}
