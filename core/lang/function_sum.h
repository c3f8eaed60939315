// `f + g`: the function that gives `f(x) + g(x)`.
#ifndef TUILE_CORE_LANG_FUNCTION_SUM_H
#define TUILE_CORE_LANG_FUNCTION_SUM_H

#include "core/lang/evaluator.h"

bool function_sum(const Evaluator *evaluator, Value f, Value g, Value *sum);

bool function_is_sum(Value function);
bool apply_sum(Evaluator *evaluator, Value sum, const Invocation *invocation, Value *result);

#endif
