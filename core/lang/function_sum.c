// A sum is a function whose frame holds its two terms.
#include "core/lang/function_sum.h"

static const Builtin sum_of_functions = {.name = "the sum of functions"};

bool function_sum(const Evaluator *evaluator, Value f, Value g, Value *sum)
{
    Frame *terms = arena_array(evaluator->arena, 1, sizeof *terms + 2 * sizeof(Value));
    if (!terms) {
        return report_no_memory(evaluator->report);
    }
    terms->values[0] = f;
    terms->values[1] = g;
    *sum = (Value){&kind_function, .function = {&sum_of_functions, .frame = terms}};
    return true;
}

bool function_is_sum(Value function)
{
    return function.function.builtin == &sum_of_functions;
}

// The terms that are yet to be called. A fold can nest sums deeper than the C stack would go.
typedef struct Term Term;
struct Term {
    const Value *function;
    const Term *next;
};

bool apply_sum(Evaluator *evaluator, Value sum, const Invocation *invocation, Value *result)
{
    // The terms share one first argument, as if it had been named with let.
    Invocation shared = *invocation;
    Value first;
    if (!shared.receiver && shared.nodes && !shared.nodes->label) {
        if (!evaluate(evaluator, shared.nodes, shared.frame, &first)) {
            return false;
        }
        shared.receiver = &first;
        shared.nodes = shared.nodes->next;
    }
    const Node plus = {NODE_OPERATOR, .sign = '+', .place = invocation->place};
    const Term all = {&sum, NULL};
    Value total = {0};
    for (const Term *term = &all; term;) {
        if (function_is_sum(*term->function)) {
            const Value *both = term->function->function.frame->values;
            Term *pair = ARENA_NEW(evaluator->arena, Term, 2);
            if (!pair) {
                return report_no_memory(evaluator->report);
            }
            pair[0] = (Term){&both[0], &pair[1]};
            pair[1] = (Term){&both[1], term->next};
            term = pair;
            continue;
        }
        Value part;
        if (!apply(evaluator, *term->function, &shared, &part) ||
            (total.kind && !operate(evaluator, &plus, part, &total))) {
            return false;
        }
        total = total.kind ? total : part;
        term = term->next;
    }
    *result = total;
    return true;
}
