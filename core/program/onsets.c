// Finds where a tile's first notes begin, by playing it to no one.
#include "core/program/loading.h"

enum { PASS_LIMIT = 1000000, WORK_A_COMMAND = 200 }; // To compile it, and set it up.

typedef struct {
    int64_t times[2];
    int count;
} Onsets;

static bool listen(void *context, const MidiEvent *events, size_t count)
{
    Onsets *onsets = context;
    for (const MidiEvent *event = events; event < events + count && onsets->count < 2; event++) {
        if (midi_is_note_on(event) && (onsets->count == 0 || event->time > onsets->times[0])) {
            onsets->times[onsets->count++] = event->time;
        }
    }
    return onsets->count < 2;
}

// One in which every command's positions are whole, if there is one of a useful size.
static Resolution exact_resolution(const CommandList *list)
{
    Wide steps = 1;
    for (size_t i = 0; i < list->count; i++) {
        steps *= list->commands[i].den / wide_gcd(steps, list->commands[i].den);
        if (steps > (Wide)1 << 40) {
            return FINE_RESOLUTION;
        }
    }
    return (Resolution){ratio(steps, 1), true};
}

bool first_onsets(Program *program, const Compiled *compiled, bool pickup, Ratio times[2])
{
    Onsets onsets = {0};
    RenderOptions options = program_file_options(
        program, &(RenderLimits){.passes = PASS_LIMIT, .work = program->options.work});
    options.resolution = exact_resolution(&compiled->list);
    options.work = &program->searching;
    program->searching.limit = options.limits.work;
    program->searching.done +=
        WORK_A_COMMAND * compiled->catalogue.command_count + WORK_RECORD * compiled->steps;
    options.sink = (Sink){listen, &onsets};
    Renderer *renderer = renderer_new(compiled, &options, program->report);
    if (!renderer) {
        return false;
    }
    renderer_start(renderer, -TIME_FAR, false);
    for (size_t i = 0; i < compiled->catalogue.input_count; i++) {
        if (compiled->catalogue.inputs[i].live) {
            renderer_end_input(renderer, i, 0);
        }
    }
    renderer_advance(renderer, pickup ? 0 : TIME_FAR);
    renderer_free(renderer);
    if (work_is_spent(&program->searching)) {
        return report_error(program->report, NOWHERE,
                            "finding the first notes, for head, tail or a pickup, takes more than "
                            "the limit of %zu steps of work: shorten the tile with take, or raise "
                            "it with --limit work=N",
                            (size_t)program->searching.limit);
    }
    for (int i = 0; i < 2; i++) {
        times[i] = i < onsets.count
                       ? ratio_div(ratio_int(onsets.times[i]), options.resolution.steps)
                       : RATIO_ENDLESS;
    }
    return true;
}
