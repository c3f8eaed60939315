// Built-ins for truth values.
#include "core/lang/builtin.h"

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

static const Builtin builtins[] = {
    BUILTIN("true", run_true, NULL, "Yes.", "input.transpose(2, drums: true)"),
    BUILTIN("false", run_false, NULL, "No.", "input.transpose(2, drums: false)"),
    {0},
};

const Topic values_topic = {"Values", .builtins = builtins};
