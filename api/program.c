// The public API: what a program tells of itself, and what it gives from memory to memory.
#include "api/check_report.h"
#include "api/output.h"
#include "core/draw/picture.h"

#include <string.h>

void tuile_program_info(const TuileProgram *program, TuileProgramInfo *info)
{
    const Program *own = tuile_of(program)->program;
    const TuileProgramInfo all = {.inputs = own->input_count,
                                  .outputs = own->compiled.list.output_count,
                                  .counts_beats = own->base == BASE_BEATS,
                                  .makes_sound = own->evaluation.tile->medium == MEDIUM_SOUND,
                                  .bpm = ratio_double(program_bpm(own)),
                                  .bar = ratio_double(ratio_div(own->bar, own->beat)),
                                  .counts_bars = own->evaluation.counts_bars,
                                  .has_past = own->phase.has_past,
                                  .joins_inputs = own->evaluation.joins_inputs};
    api_write_sized(info, &all, sizeof all);
}

const char *tuile_program_input(const TuileProgram *program, size_t index)
{
    const Program *own = tuile_of(program)->program;
    return index < own->input_count ? own->inputs[index].name : NULL;
}

const char *tuile_program_output(const TuileProgram *program, size_t index)
{
    const CommandList *list = &tuile_of(program)->program->compiled.list;
    return index < list->output_count ? list->outputs[index] : NULL;
}

const char *tuile_program_file(const TuileProgram *program, size_t index)
{
    const Program *own = tuile_of(program)->program;
    if (index < own->evaluation.file_count) {
        return own->evaluation.files[index];
    }
    index -= own->evaluation.file_count;
    for (const Medium *medium = own->media; medium; medium = medium->next) {
        if (medium->source->kind == SOURCE_FILE && !medium->made && index-- == 0) {
            return medium->source->name;
        }
    }
    return index < own->sound.file_count ? own->sound.files[index]->name : NULL;
}

size_t tuile_program_scenes(const TuileProgram *program, size_t group)
{
    const Switch *rules = catalogue_scenes(&tuile_of(program)->program->compiled.catalogue, group);
    return rules ? rules->count : 0;
}

const char *tuile_program_scene_name(const TuileProgram *program, size_t group, size_t scene)
{
    const Switch *rules = catalogue_scenes(&tuile_of(program)->program->compiled.catalogue, group);
    return rules && rules->names && scene < rules->count ? rules->names[scene] : NULL;
}

const TuileSlider *tuile_program_slider(const TuileProgram *program, size_t index)
{
    const KnobInput *input = program_slider(tuile_of(program)->program, index);
    return input ? &input->slider : NULL;
}

void tuile_program_warn(const TuileProgram *program, TuileListener listener, void *context)
{
    program_report_needs(tuile_of(program)->program,
                         api_notifier(&(Notifier){0}, listener, context));
}

bool tuile_program_render(const TuileProgram *program, const TuileOutput *output)
{
    const Tuile *tuile = tuile_of(program);
    USE_MEMORY(&tuile->allocator);
    Output out;
    const Report *report = output_open(&out, output);
    Rendering rendering;
    const bool done = render_file(tuile->program, &tuile->rendering, &rendering, report) &&
                      output_write(&out, rendering.file.pieces, rendering.file.count);
    rendering_free(&rendering);
    return done;
}

bool tuile_program_draw(const TuileProgram *program, const TuileOutput *output)
{
    const Tuile *tuile = tuile_of(program);
    USE_MEMORY(&tuile->allocator);
    Output out;
    const Report *report = output_open(&out, output);
    const Evaluation *evaluation = &tuile->program->evaluation;
    if (evaluation->tile->medium == MEDIUM_SOUND && !tuile->program->options.sound.trace) {
        return report_error(report, evaluation->place,
                            "the program makes sound, which cannot be drawn with no access to "
                            "files: draw what comes before synth");
    }
    Markup svg = {0};
    const bool done = picture_draw(tuile->program, &tuile->rendering, &svg, report) &&
                      output_write_markup(&out, &svg);
    markup_free(&svg);
    return done;
}

typedef struct {
    const Report *report;
    Arena arena;
    const char *texts[WARNING_LIMIT];
    size_t count;
} Warnings;

static void keep_warning(void *context, const Message *message)
{
    Warnings *warnings = context;
    warnings->report->say(warnings->report->context, message);
    if (warnings->count < WARNING_LIMIT) {
        warnings->texts[warnings->count++] =
            arena_string(&warnings->arena, message->text, strlen(message->text));
    }
}

bool tuile_program_check(const TuileProgram *program, TuileFormat format, const TuileOutput *output)
{
    const Tuile *tuile = tuile_of(program);
    USE_MEMORY(&tuile->allocator);
    Output out;
    Warnings warnings = {output_open(&out, output), .count = tuile->warning_count};
    for (size_t i = 0; i < warnings.count; i++) {
        warnings.texts[i] = tuile->warnings[i];
    }
    if (tuile->options.live) {
        program_report_needs(tuile->program, &(Report){keep_warning, &warnings});
    }
    Markup text = {.failed = warnings.arena.failures > 0};
    if (format != TUILE_JSON_FORMAT) {
        check_report_text(&text, tuile->program);
    } else if (!text.failed) {
        check_report_json(&text, tuile->program, warnings.texts, warnings.count);
    }
    const bool done = output_write_markup(&out, &text);
    markup_free(&text);
    arena_free(&warnings.arena);
    return done;
}
