// A program's sliders, and the settings that name them.
#include "core/program/loading.h"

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
