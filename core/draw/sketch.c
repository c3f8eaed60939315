// Chooses the stretch of time that a picture shows.
#include "core/draw/sketch.h"

#include "base/memory.h"
#include "core/compile/summary.h"

#include <math.h>
#include <stdlib.h>

enum {
    ROUNDS_SHOWN = 3,      // Of an endless repeat.
    BARS_SHOWN = 4,        // Of an endless window.
    ROUND_LIMIT = 32,      // A longer repeat is not shown whole beside an endless one.
    PASSES_SHOWN = 500000, // A repeat that has more is drawn as an endless one is.
};

// A time by which the picture has shown what the command does.
static double revealing_end(const Program *program, const Command *command)
{
    Window window;
    RepeatSummary repeats[REPEAT_DEPTH_LIMIT];
    if (!command_is_heard(command) || !walk_first_windows(command, NULL, &window, 1)) {
        return 0;
    }
    const double opens = most(0, ratio_double(command_time(command, window.opens)));
    const double closes = ratio_double(command_time(command, window.closes));
    if (repeat_summaries(command, repeats) > 0 && !repeats[0].cued) {
        const double count = ratio_double(repeats[0].count);
        const double step = fabs(ratio_double(repeats[0].step_out));
        const double endless =
            repeats[0].step_in.num == 0
                ? ROUNDS_SHOWN * step
                : most(ROUNDS_SHOWN * step,
                       least(ROUND_LIMIT * step, BARS_SHOWN * ratio_double(program->bar)));
        return opens + (count > ROUND_LIMIT ? endless : count * step);
    }
    // An instrument is allowed a tail that it hardly ever fills.
    const bool rings = command->source->plan && command->source->plan->sound;
    return closes < 1e9 && !rings ? closes : opens + BARS_SHOWN * ratio_double(program->bar);
}

static double inputs_end(const Sketch *sketch)
{
    const Program *program = sketch->program;
    double end = 0;
    for (const Source *input = program->inputs; input < program->inputs + program->input_count;
         input++) {
        if ((input->file || input->sound) && input->length != TICK_ENDLESS &&
            sketch_shows(sketch, input)) {
            end = most(end, sketch_origin(sketch, input) + ratio_double(source_dur(input)));
        }
    }
    return end;
}

static double end_of_endless(const Sketch *sketch)
{
    const Program *program = sketch->program;
    const CommandList *list = &program->compiled.list;
    double end = inputs_end(sketch);
    for (size_t i = 0; i < list->count; i++) {
        end = most(end, revealing_end(program, &list->commands[i]));
    }
    return end > 0 && isfinite(end) ? end : BARS_SHOWN * ratio_double(program->bar);
}

static double roll_end(const Sketch *sketch, const Roll *roll)
{
    const double frame = ratio_double(sketch->program->sound.frame);
    double end = roll->trace ? roll->trace_origin + (double)roll->trace->frames * frame : 0;
    for (size_t i = 0; i < roll->count; i++) {
        end = most(end, roll->notes[i].end);
    }
    return end;
}

static double end_of_whole(const Sketch *sketch)
{
    const Program *program = sketch->program;
    double end = most(most(sketch->pre, inputs_end(sketch)), roll_end(sketch, &sketch->output));
    end = most(end, program->compiled.reads_input ? 0 : roll_end(sketch, &sketch->source));
    end = most(end, isfinite(sketch->post) ? sketch->post : 0);
    return sketch_has_port(sketch) || end == 0 ? most(end, end_of_endless(sketch)) : end;
}

static bool find_sounds(Sketch *sketch, const FileOptions *options, const Report *report)
{
    const Program *program = sketch->program;
    const Catalogue *catalogue = &program->compiled.catalogue;
    const SoundTracer trace = program->options.sound.trace;
    const double seconds = least(sketch->end / ratio_double(program->second), 1e9);
    const Duration length = {ratio((Wide)whole_above(seconds * 1e6), 1000000), UNIT_SECONDS};
    FileOptions own = *options;
    own.length = isfinite(sketch->end) ? &length : NULL;
    SoundTrace *traces = ARENA_NEW(&sketch->arena, SoundTrace, 2);
    bool done = traces || report_no_memory(report);
    for (size_t i = 0; done && i < catalogue->source_count; i++) {
        const Source *source = catalogue->sources[i];
        if (source->sound && sketch_shows(sketch, source)) {
            sketch->source.trace = &traces[1];
            sketch->source.trace_origin = sketch_origin(sketch, source);
            done = !source->sound->path || trace(program, &own, source, &traces[1], report);
        }
    }
    sketch->output.trace = traces;
    return done && (sketch_has_port(sketch) || trace(program, &own, NULL, traces, report));
}

bool sketch_make(Sketch *sketch, const Program *program, const FileOptions *options,
                 const Report *report)
{
    const double pre = ratio_double(program->compiled.catalogue.lead_in);
    const Needs *needs = &program->needs;
    const bool endless = (isinf(needs->last) && needs->last > 0) || needs->passes > PASSES_SHOWN;
    *sketch = (Sketch){.program = program,
                       .pre = pre,
                       .post = pre + ratio_double(program->evaluation.tile->dur),
                       .end = INFINITY};
    if (options->length) {
        sketch->end = ratio_double(program_duration(program, *options->length));
    } else if (endless) {
        sketch->end = end_of_endless(sketch);
    }
    if (options->length && !isfinite(sketch->end)) {
        return report_error(report, NOWHERE, "overflow: --length is too long");
    }
    sketch_find_voices(sketch);
    if (!sketch_find_notes(sketch, options, report) ||
        (sketch_is_sound(sketch) && !find_sounds(sketch, options, report))) {
        return false;
    }
    sketch->end = isfinite(sketch->end) ? sketch->end : end_of_whole(sketch);
    // A last bar is shown whole.
    const Bars *bars = &sketch->output.bars;
    if (program->base == BASE_BEATS && !options->length && bars_begun(bars, sketch->end) > 1) {
        sketch->end = bars_line(bars, bars_begun(bars, sketch->end));
    }
    sketch->begin = least(0, sketch->post);
    return sketch_find_ribbons(sketch) || report_no_memory(report);
}

void sketch_free(Sketch *sketch)
{
    memory_free(sketch->source.notes);
    memory_free(sketch->output.notes);
    arena_free(&sketch->arena);
}
