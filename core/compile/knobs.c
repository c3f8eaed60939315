// Gathers what the formulas of a program read into its catalogue.
#include "core/compile/compiler.h"
#include "core/transform/rule.h"

// A knob hears whatever inputs there are, but is no reason to ask for one.
static bool listen_on(Compiler *compiler, const char *port)
{
    compiler->compiled->reads_any |= !port;
    return !port || want_input(compiler, port);
}

static bool add_input(Compiler *compiler, const KnobInput *input)
{
    Catalogue *all = &compiler->compiled->catalogue;
    if (!all->knobs &&
        !(all->knobs = ARENA_NEW(compiler->arena, const KnobInput *, KNOB_INPUT_LIMIT))) {
        return report_no_memory(compiler->report);
    }
    if (all->knobs[input->index]) {
        return true;
    }
    all->knobs[input->index] = input;
    all->knob_count = input->index < all->knob_count ? all->knob_count : input->index + 1;
    all->heard_system |= input->what.types & ANY_SYSTEM;
    bool done = input->kind == KNOB_HELD || input->kind == KNOB_COUNT
                    ? listen_on(compiler, input->cue.input)
                    : !input->code || add_code(compiler, input->code);
    for (size_t i = 0; done && i < input->what.count; i++) {
        done = listen_on(compiler, input->what.items[i].port);
    }
    return done;
}

bool add_code(Compiler *compiler, const Code *code)
{
    bool done = true;
    compiler->work += code->count;
    for (size_t i = 0; done && i < code->input_count; i++) {
        done = add_input(compiler, code->inputs[i]);
    }
    for (size_t i = 0; done && i < code->count; i++) {
        done = code->steps[i].op != OP_PORT_IS || want_input(compiler, code->steps[i].data);
    }
    return done;
}

bool add_formulas(Compiler *compiler, const Stage *stage)
{
    Catalogue *all = &compiler->compiled->catalogue;
    const Rule *rule = stage->rule;
    bool done = !stage->code || add_code(compiler, stage->code);
    for (size_t i = 0; done && rule && i < rule->what.count; i++) {
        done = !rule->what.items[i].port || want_input(compiler, rule->what.items[i].port);
    }
    all->heard_system |= rule ? rule->judges : 0;
    all->asks_origins |= rule && rule->asks_origin;
    return done;
}
