// What `tuile check` says of a program's sliders, and of the rules that wait.
#include "api/check_report.h"
#include "api/json.h"
#include "core/transform/rule.h"

// The one that waits longest for a note's length, or NULL.
static const Stage *find_waiting(const Catalogue *catalogue)
{
    const Stage *found = NULL;
    for (size_t i = 0; i < catalogue->source_count; i++) {
        const StagePlan *plan = catalogue->sources[i]->plan;
        for (size_t k = 0; plan && k < plan->stage_count; k++) {
            const Rule *rule = plan->stages[k]->rule;
            found =
                rule && rule->waits > (found ? found->rule->waits : 0) ? plan->stages[k] : found;
        }
    }
    return found;
}

// The language may add a tick to tell < from <=.
static Ratio wait_of(const Stage *stage)
{
    return ratio_near(stage->rule->waits / FINE_TICKS);
}

static void add_wait(Markup *out, const Program *program, const Stage *stage)
{
    const Ratio wait = wait_of(stage);
    char text[LENGTH_TEXT_SIZE];
    markup_add(out, "waits        live, %s holds a note back until ", stage->transform->name);
    if (!ratio_is_finite(wait)) {
        markup_add(out, "it ends, to learn its length\n");
        return;
    }
    const double milliseconds = 1000 * ratio_double(wait) / ratio_double(program->second);
    markup_add(out, "it ends or has lasted %.6gms", milliseconds);
    if (program->base == BASE_BEATS) {
        markup_add(out, " (%s)", program_length_text(program, wait, text));
    }
    markup_add(out, "\n");
}

void check_knobs_text(Markup *out, const Program *program)
{
    const Stage *waiting = find_waiting(&program->compiled.catalogue);
    if (waiting) {
        add_wait(out, program, waiting);
    }
    const KnobInput *input = NULL;
    for (size_t i = 0; (input = program_slider(program, i)); i++) {
        const TuileSlider *slider = &input->slider;
        const char *space = *slider->unit == 'b' ? " " : "";
        markup_add(out, "slider       \"");
        markup_add_visibly(out, slider->name);
        markup_add(out, "\" from %.6g to %.6g%s%s, at %.6g%s%s\n", slider->low, slider->high, space,
                   slider->unit, input->start, space, slider->unit);
    }
}

void check_knobs_json(Markup *out, const Program *program)
{
    const Stage *waiting = find_waiting(&program->compiled.catalogue);
    const Ratio wait = waiting ? wait_of(waiting) : RATIO_ZERO;
    if (ratio_is_finite(wait)) {
        markup_add(out, ",\n  \"waits\": %.15g", ratio_double(wait));
    } else {
        markup_add(out, ",\n  \"waits\": null");
    }
    markup_add(out, ",\n  \"sliders\": [");
    const KnobInput *input = NULL;
    for (size_t i = 0; (input = program_slider(program, i)); i++) {
        const TuileSlider *slider = &input->slider;
        json_string(out, i ? ", {\"name\": " : "{\"name\": ", slider->name);
        json_string(out, ", \"unit\": ", slider->unit);
        markup_add(out, ", \"low\": %.15g, \"high\": %.15g, \"start\": %.15g, \"whole\": %s}",
                   slider->low, slider->high, input->start, slider->whole ? "true" : "false");
    }
    markup_add(out, "]");
}
