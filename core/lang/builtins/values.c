// Built-ins for truth values and lists.
#include "core/lang/builtin.h"

static const Type a_list = {.kind = &kind_list};

static bool run_true(Call *call)
{
    call->result = (Value){&kind_truth, .truth = true};
    return true;
}

static bool run_false(Call *call)
{
    call->result = (Value){&kind_truth, .truth = false};
    return true;
}

static bool run_map(Call *call)
{
    const Value list = call->arguments[0].value;
    Value *items = ARENA_NEW(call->arena, Value, list.list.count);
    if (!items) {
        return call_no_memory(call);
    }
    for (size_t i = 0; i < list.list.count; i++) {
        if (!call_function(call, &call->arguments[1], list.list.items[i], NULL, &items[i])) {
            return false;
        }
    }
    call->result = (Value){&kind_list, .list = {items, list.list.count}};
    return true;
}

static const Builtin builtins[] = {
    BUILTIN("true", run_true, NULL, "Yes.", "input.transpose(2, drums: true)"),
    BUILTIN("false", run_false, NULL, "No.", "input.transpose(2, drums: false)"),
    BUILTIN("map", run_map, PARAMETERS(NEEDS("list", a_list), NEEDS("f", a_function)),
            "The list of `f` of each item.", "input.canon(1beat, [1, 2, 3].map(n => 4 * n))"),
    {0},
};

const Topic values_topic = {"Values", .builtins = builtins};
