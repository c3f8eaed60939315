// The report of `tuile check`, as JSON. Times are numbers in the time base, and null where they are
// endless.
#include "api/check_report.h"

#include "api/json.h"
#include "core/compile/summary.h"

#include <string.h>

static void add_number(Markup *out, const char *before, Ratio number)
{
    if (ratio_is_finite(number)) {
        markup_add(out, "%s%.15g", before, ratio_double(number));
    } else {
        markup_add(out, "%snull", before);
    }
}

static const char *comma(size_t index)
{
    return index > 0 ? ", " : "";
}

static void add_lane(Markup *out, const Lane *lane, double gain)
{
    markup_add(out, ", \"%s\": %d, \"gain\": %.15g, \"keys\": [%d, %d]",
               lane->drone ? "drone" : "transpose", lane->shift, gain, lane->low, lane->high);
}

static void add_route(Markup *out, const CommandList *list, const Command *command)
{
    const RouteSummary route = route_summary(command);
    add_number(out, ", \"stretch\": ", command->stretch);
    add_lane(out, route.lane, command->gain.value);
    markup_add(out, ", \"channels\": [");
    for (size_t i = 0, count = 0; i < MIDI_CHANNELS; i++) {
        if (route.channels >> i & 1) {
            markup_add(out, "%s%zu", comma(count++), i + 1);
        }
    }
    markup_add(out, "], \"maps\": [");
    for (const MapCall *map = command->maps; map; map = map->next) {
        markup_add(out, "%s", comma(map != command->maps));
        json_string(out, "{\"name\": ", map->stage->transform->name);
        add_lane(out, &map->lane, map->gain);
        markup_add(out, "}");
    }
    add_number(
        out, "], \"track\": ", command->track < 0 ? RATIO_ENDLESS : ratio_int(command->track + 1));
    add_number(out, ", \"to_channel\": ",
               route.one_channel ? ratio_int(route.lane->channel + 1) : RATIO_ENDLESS);
    json_string(out, ", \"output\": ", list->outputs[command->port]);
}

static void add_times(Markup *out, const Command *command)
{
    RepeatSummary repeats[REPEAT_DEPTH_LIMIT];
    Window windows[WINDOWS_SHOWN];
    markup_add(out, ", \"repeats\": [");
    for (size_t i = 0, count = repeat_summaries(command, repeats); i < count; i++) {
        markup_add(out, "%s{\"cued\": %s", comma(i), repeats[i].cued ? "true" : "false");
        if (!repeats[i].cued) {
            add_number(out, ", \"count\": ", repeats[i].count);
            add_number(out, ", \"step_in\": ", repeats[i].step_in);
            add_number(out, ", \"step_out\": ", repeats[i].step_out);
        }
        markup_add(out, "}");
    }
    markup_add(out, "], \"windows\": [");
    const size_t count =
        walk_first_windows(command, NULL, windows, command->cued ? 1 : WINDOWS_SHOWN);
    for (size_t i = 0; i < count; i++) {
        const WindowSummary window = window_summary(command, &windows[i]);
        markup_add(out, "%s", comma(i));
        add_number(out, "{\"start\": ", window.start);
        add_number(out, ", \"length\": ", window.length);
        add_number(out, ", \"at\": ", window.at);
        markup_add(out, "}");
    }
    markup_add(out, "]");
}

static void add_commands(Markup *out, const CommandList *list)
{
    size_t count = 0;
    markup_add(out, "\"commands\": [");
    for (size_t index = 0; index < list->count; index++) {
        const Command *command = &list->commands[index];
        const Source *source = command->source;
        if (!command_is_heard(command)) {
            continue;
        }
        json_string(out, count++ ? ",\n    {\"source\": " : "\n    {\"source\": ",
                    source_kind_name(source));
        if (source->name) {
            json_string(out, ", \"name\": ", source->name);
        }
        if (source->plan) {
            markup_add(out, ", \"stage\": %u", command->source_index);
        }
        add_route(out, list, command);
        add_times(out, command);
        markup_add(out, "}");
    }
    markup_add(out, "]");
}

static void add_stages(Markup *out, const Catalogue *catalogue)
{
    markup_add(out, ",\n  \"stages\": [");
    for (size_t i = 0, count = 0; i < catalogue->source_count; i++) {
        const Source *source = catalogue->sources[i];
        if (source->plan) {
            markup_add(out, "%s{\"stage\": %zu", comma(count++), i);
            json_string(out, ", \"name\": ", source->name);
            markup_add(out, ", ");
            add_commands(out, stage_feed(source->plan));
            if (source->plan->sound && source->plan->sound->notes) {
                add_stages(out, &source->plan->sound->notes->catalogue);
            }
            markup_add(out, "}");
        }
    }
    markup_add(out, "]");
}

static void add_readers(Markup *out, const Evaluation *evaluation)
{
    markup_add(out, ",\n  \"readers\": [");
    for (size_t i = 0; i < evaluation->reader_count; i++) {
        const Reader *reader = &evaluation->readers[i];
        markup_add(out, "%s{\"cursors\": %zu", comma(i), reader->cursor_count);
        add_number(out, ", \"span\": ", reader->span);
        add_number(out, ", \"speed\": ", reader->speed);
        add_number(out, ", \"period\": ", reader->period);
        markup_add(out, "}");
    }
    markup_add(out, "]");
}

static void add_scenes(Markup *out, const Catalogue *catalogue)
{
    const Switch *rules = NULL;
    markup_add(out, ",\n  \"scenes\": [");
    for (size_t group = 0; (rules = catalogue_scenes(catalogue, group)); group++) {
        markup_add(out, "%s{\"count\": %zu, \"names\": [", comma(group), rules->count);
        for (size_t i = 0; rules->names && i < rules->count; i++) {
            json_string(out, comma(i), rules->names[i]);
        }
        markup_add(out, "]}");
    }
    markup_add(out, "]");
}

void check_report_json(Markup *out, const Program *program, const char *const *warnings,
                       size_t warning_count)
{
    const CommandList *list = &program->compiled.list;
    add_number(out, "{\n  \"duration\": ", program->evaluation.tile->dur);
    json_string(out, ",\n  \"time_base\": ", program->base == BASE_BEATS ? "beats" : "seconds");
    add_number(out, ",\n  \"lead_in\": ", program->compiled.catalogue.lead_in);
    add_number(out, ",\n  \"remembers\": ", ratio_near(program->needs.remembers));
    add_number(out, ",\n  \"reads_ahead\": ", ratio_near(program->needs.looks_ahead));
    markup_add(out, ",\n  \"inputs\": [");
    for (size_t i = 0; i < program->input_count && program->compiled.reads_input; i++) {
        json_string(out, comma(i), program->inputs[i].name);
    }
    markup_add(out, "],\n  \"outputs\": [");
    for (size_t i = 0; i < list->output_count; i++) {
        json_string(out, comma(i), list->outputs[i]);
    }
    markup_add(out, "],\n  \"warnings\": [");
    for (size_t i = 0; i < warning_count; i++) {
        json_string(out, comma(i), warnings[i]);
    }
    markup_add(out, "]");
    check_knobs_json(out, program);
    add_readers(out, &program->evaluation);
    add_scenes(out, &program->compiled.catalogue);
    markup_add(out, ",\n  ");
    add_commands(out, list);
    if (program->evaluation.tile->medium == MEDIUM_SOUND) {
        markup_add(out, ",\n  \"sound\": {\"rate\": %d, \"channels\": %d}",
                   program->sound.format.rate, program->sound.format.channels);
    }
    add_stages(out, &program->compiled.catalogue);
    markup_add(out, "\n}\n");
}
