// A program's sliders, and what it is told of knobs and rules that will not do what they seem to.
#include "core/program/loading.h"
#include "core/transform/rule.h"

#include <string.h>

const KnobInput *program_slider(const Program *program, size_t index)
{
    const Evaluation *evaluation = &program->evaluation;
    for (size_t i = 0; i < evaluation->knob_count; i++) {
        if (evaluation->knobs[i]->kind == KNOB_SLIDER && index-- == 0) {
            return evaluation->knobs[i];
        }
    }
    return NULL;
}

static bool check_setting(const Program *program, const char *name)
{
    char all[512] = "";
    const KnobInput *input = NULL;
    for (size_t i = 0; (input = program_slider(program, i)); i++) {
        if (strcmp(input->slider.name, name) == 0) {
            return true;
        }
        append(all, sizeof all, "%s\"%s\"", i ? ", " : "it has ", input->slider.name);
    }
    return report_error(program->report, NOWHERE, "--set names no slider \"%s\" of the program: %s",
                        name, *all ? all : "make one with slider(\"name\", low, high)");
}

bool sliders_check_settings(const Program *program)
{
    const ProgramOptions *options = &program->options;
    bool done = true;
    for (size_t i = 0; done && !options->may_lack_sliders && i < options->setting_count; i++) {
        done = check_setting(program, options->settings[i].name);
    }
    return done;
}

// The first transform within a stage that listens, or NULL.
static const Stage *first_listener(const StagePlan *plan)
{
    for (size_t i = 0; i < plan->stage_count; i++) {
        if (stage_listens(plan->stages[i])) {
            return plan->stages[i];
        }
    }
    for (size_t i = 0; i < plan->list.count; i++) {
        const StagePlan *inner = plan->list.commands[i].source->plan;
        if (inner && inner->has_knobs) {
            return first_listener(inner);
        }
    }
    return NULL;
}

// Written music keeps to the time of its own tile, which a stretch leaves ever further behind.
static void check_stretches(const Program *program)
{
    const CommandList *list = &program->compiled.list;
    for (const Command *each = list->commands; each < list->commands + list->count; each++) {
        const StagePlan *plan = each->source->plan;
        const bool lags = plan && plan->has_knobs && !plan->has_input && !plan->is_hurried &&
                          ratio_double(each->stretch) > 1;
        const Stage *stage = lags ? first_listener(plan) : NULL;
        if (stage) {
            report_say(program->report, SEVERITY_HINT, stage->place,
                       "%s reads its knob before the music is stretched, so a move is heard late: "
                       "put the stretch first",
                       stage->transform->name);
            return;
        }
    }
}

static void check_rules(const Program *program)
{
    const Catalogue *catalogue = &program->compiled.catalogue;
    for (size_t i = 0; i < catalogue->source_count; i++) {
        const StagePlan *plan = catalogue->sources[i]->plan;
        for (size_t k = 0; plan && k < plan->stage_count; k++) {
            if (plan->stages[k]->rule && plan->stages[k]->rule->spares_named) {
                report_say(
                    program->report, SEVERITY_WARNING, plan->stages[k]->place,
                    "this names a type that lacks a field which it reads, and such a message "
                    "always passes: write one where for each type");
                return;
            }
        }
    }
}

void knobs_advise(const Program *program)
{
    check_stretches(program);
    check_rules(program);
}
