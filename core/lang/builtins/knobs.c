// Knobs: arguments that a controller moves while the music plays.
#include "core/lang/plugin_builtins.h"

const Kind kind_knob = {"a knob"};
const Type a_knob = {.kind = &kind_knob};

static const Type an_amount = {&kind_number, "a number or a duration", .other = &a_duration};

static bool run_cc(Call *call)
{
    const Argument *arguments = call->arguments;
    KnobValue *knob = ARENA_NEW(call->arena, KnobValue, 1);
    if (!knob) {
        return call_no_memory(call);
    }
    *knob = (KnobValue){(uint8_t)whole_at(call, 0), channels_at(call, 4), arguments[1],
                        arguments[2], arguments[3]};
    call->result = (Value){&kind_knob, .data = knob};
    return true;
}

static const Builtin builtins[] = {
    BUILTIN("cc", run_cc,
            PARAMETERS(NEEDS("controller", a_controller), NEEDS("low", an_amount),
                       NEEDS("high", an_amount), MAY("start", an_amount, NO_DEFAULT),
                       MAY("channel", a_channel, NO_DEFAULT)),
            "An amount for `transpose`, `gain` or a transform, moved from `low` to `high` by a "
            "controller of the input.",
            "input.transpose(cc(74, -12, 12))"),
    {0},
};

const Topic knobs_topic = {"Knobs", .builtins = builtins};
