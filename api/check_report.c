// The report of `tuile check`, in words.
#include "api/check_report.h"

#include "core/compile/summary.h"

#include <math.h>
#include <string.h>

enum { COMMANDS_SHOWN = 100 };

static void add_name(Markup *out, const char *before, const char *name)
{
    markup_add(out, "%s\"", before);
    markup_add_visibly(out, name);
    markup_add(out, "\"");
}

static void add_length(Markup *out, const Program *program, const char *before, Ratio length)
{
    char text[LENGTH_TEXT_SIZE];
    markup_add(out, "%s%s", before, program_length_text(program, length, text));
}

static void add_keys(Markup *out, const Lane *lane)
{
    char low[8];
    char high[8];
    if (lane->low > lane->high) {
        markup_add(out, ", no notes");
    } else if (lane->low > 0 || lane->high < MIDI_KEYS - 1) {
        markup_add(out, ", keys %s to %s", midi_pitch_name(lane->low, low),
                   midi_pitch_name(lane->high, high));
    }
}

static void add_pitch(Markup *out, const Lane *lane)
{
    if (lane->drone || lane->shift != 0) {
        markup_add(out, lane->drone ? ", all on pitch %d" : ", transpose %d", lane->shift);
    }
}

static void add_gain(Markup *out, double gain)
{
    if (gain != 1) {
        markup_add(out, ", gain %.4g", gain);
    }
}

static void add_filter(Markup *out, const Command *command, RouteSummary route)
{
    if (route.channels != UINT16_MAX) {
        markup_add(out, "%s", route.channels ? ", from channel" : ", from no channel");
        for (int i = 0; i < MIDI_CHANNELS; i++) {
            if (route.channels >> i & 1) {
                markup_add(out, " %d", i + 1);
            }
        }
    }
    if (command->track >= 0) {
        markup_add(out, ", from track %d", command->track + 1);
    }
    if (command->types & TYPE_BIT(TYPE_NOTE)) {
        add_keys(out, route.lane);
    } else {
        markup_add(out, ", no notes");
    }
}

static void add_changes(Markup *out, const Program *program, const CommandList *list,
                        const Command *command, RouteSummary route)
{
    char number[RATIO_TEXT_SIZE];
    const Ratio stretch = command->scale < 0 ? ratio_neg(command->stretch) : command->stretch;
    markup_add(out, "%s", command->scale < 0 ? ", backwards" : "");
    if (!ratio_equal(stretch, RATIO_ONE)) {
        markup_add(out, ", stretch %s", ratio_format(stretch, number));
    }
    if (source_is_sound(command->source)) {
        const double pace = fabs(command_pace(command, program->sound.frame));
        if (fabs(pace - 1) > 1e-12) {
            markup_add(out, ", pitch times %.6g", pace);
        }
        markup_add(out, "%s", command->taper_count > 0 ? ", tapered" : "");
    } else {
        add_pitch(out, route.lane);
    }
    add_gain(out, command->gain.value);
    for (const MapCall *map = command->maps; map; map = map->next) {
        add_name(out, ", map ", map->stage->transform->name);
        add_keys(out, &map->lane);
        add_pitch(out, &map->lane);
        add_gain(out, map->gain);
    }
    markup_add(out, "%s", command->controls ? ", controllers by rule" : "");
    if (route.one_channel && route.channels != 1U << route.lane->channel) {
        markup_add(out, ", to channel %d", route.lane->channel + 1);
    }
    if (strcmp(list->outputs[command->port], DEFAULT_OUTPUT) != 0) {
        add_name(out, ", to ", list->outputs[command->port]);
    }
}

static bool add_repeats(Markup *out, const Program *program, const Command *command, int indent)
{
    RepeatSummary repeats[REPEAT_DEPTH_LIMIT];
    const size_t count = repeat_summaries(command, repeats);
    for (const RepeatSummary *repeat = repeats; repeat < repeats + count; repeat++) {
        markup_add(out, "%*s", indent, "");
        if (repeat->cued) {
            markup_add(out, "on each cue\n");
            continue;
        }
        markup_add(out, ratio_is_finite(repeat->count) ? "%lld times" : "for ever",
                   (long long)repeat->count.num);
        add_length(out, program, ", every ", repeat->step_out);
        if (repeat->step_in.num != 0) {
            add_length(out, program, ", moving on by ", repeat->step_in);
        }
        markup_add(out, "\n");
    }
    return command->cued;
}

static void add_windows(Markup *out, const Program *program, const Command *command, size_t most,
                        int indent)
{
    Window windows[WINDOWS_SHOWN + 1];
    const size_t count = walk_first_windows(command, NULL, windows, WINDOWS_SHOWN + 1);
    for (size_t i = 0; i < count && i < most; i++) {
        const WindowSummary window = window_summary(command, &windows[i]);
        markup_add(out, "%*s", indent, "");
        add_length(out, program, "window [", window.start);
        add_length(out, program, ", ", ratio_add(window.start, window.length));
        add_length(out, program, ") at ", window.at);
        markup_add(out, "%s\n",
                   i + 1 == WINDOWS_SHOWN && count > WINDOWS_SHOWN ? ", and so on" : "");
    }
}

static void add_commands(Markup *out, const Program *program, const CommandList *list, int indent,
                         size_t *room)
{
    size_t number = 0;
    for (size_t index = 0; index < list->count; index++) {
        const Command *command = &list->commands[index];
        const Source *source = command->source;
        if (!command_is_heard(command)) {
            continue;
        }
        if (*room == 0) {
            markup_add(out, "%*s...: --json lists them all\n", indent, "");
            return;
        }
        --*room;
        markup_add(out, "%*s%3zu  %s", indent, "", ++number, source_kind_name(source));
        if (source->name && (source->kind != SOURCE_INPUT || program->input_count > 1)) {
            add_name(out, " ", source->name);
        }
        add_filter(out, command, route_summary(command));
        add_changes(out, program, list, command, route_summary(command));
        markup_add(out, "\n");
        const bool cued = add_repeats(out, program, command, indent + 7);
        if (source->plan) {
            markup_add(out, "%*sfed by\n", indent + 7, "");
            add_commands(out, program, stage_feed(source->plan), indent + 7, room);
        } else {
            add_windows(out, program, command, cued ? 1 : WINDOWS_SHOWN, indent + 7);
        }
    }
}

static void add_needs(Markup *out, const Program *program)
{
    const Ratio remembers = ratio_near(program->needs.remembers);
    const Ratio ahead = ratio_near(program->needs.looks_ahead);
    markup_add(out, "remembers    ");
    const size_t loopers = program->compiled.catalogue.looper_count;
    if (loopers > 0) {
        markup_add(out, "%zu loop%s%s", loopers, loopers == 1 ? "" : "s",
                   remembers.num == 0 ? "" : ", and ");
    }
    if (remembers.num == 0) {
        markup_add(out, "%s", loopers > 0 ? "" : "nothing");
    } else if (!ratio_is_finite(remembers)) {
        markup_add(out, "more and more");
    } else {
        add_length(out, program, "", remembers);
        markup_add(out, "%s", program->needs.each_cue ? " of input for each cue" : " of input");
    }
    if (ahead.num > 0) {
        add_length(out, program, "\nreads ahead  ", ahead);
    }
    if (program->needs.looks_ahead > program->needs.reads_ahead && ahead.num > 0) {
        markup_add(out, "\n             live, a transform moves no note to before it arrives");
    }
    markup_add(out, "\n");
}

static void add_readers(Markup *out, const Program *program)
{
    for (size_t i = 0; i < program->evaluation.reader_count; i++) {
        const Reader *reader = &program->evaluation.readers[i];
        markup_add(out, "reader       %zu cursor%s", reader->cursor_count,
                   reader->cursor_count == 1 ? "" : "s");
        add_length(out, program, " in a span of ", reader->span);
        if (ratio_is_finite(reader->period) && reader->period.num > 0) {
            add_length(out, program, ", period ", reader->period);
        } else {
            markup_add(out, "%s",
                       ratio_is_finite(reader->period) ? ", no wraps and so no period"
                                                       : ", a period too long to hold");
        }
        markup_add(out, "\n");
    }
}

static void add_scenes(Markup *out, const Catalogue *catalogue)
{
    const Switch *rules = NULL;
    for (size_t group = 0; (rules = catalogue_scenes(catalogue, group)); group++) {
        markup_add(out, "scenes       %zu", rules->count);
        for (size_t i = 0; rules->names && i < rules->count; i++) {
            add_name(out, i ? ", " : ": ", rules->names[i]);
        }
        markup_add(out, "\n");
    }
}

void check_report_text(Markup *out, const Program *program)
{
    const CommandList *list = &program->compiled.list;
    const Ratio lead_in = program->compiled.catalogue.lead_in;
    add_length(out, program, "duration     ", program->evaluation.tile->dur);
    markup_add(out, "\ntime base    %s", program->base == BASE_BEATS ? "beats" : "seconds");
    if (program->evaluation.tile->medium == MEDIUM_SOUND) {
        const SoundFormat format = program->sound.format;
        markup_add(out, "\nsound        %d Hz, %d channel%s", format.rate, format.channels,
                   format.channels == 1 ? "" : "s");
    }
    if (lead_in.num > 0) {
        add_length(out, program, "\nlead-in      ", lead_in);
    }
    for (size_t i = 0; i < program->input_count && program->compiled.reads_input; i++) {
        add_name(out, i ? ", " : "\ninputs       ", program->inputs[i].name);
    }
    for (size_t i = 0; i < list->output_count; i++) {
        add_name(out, i ? ", " : "\noutputs      ", list->outputs[i]);
    }
    markup_add(out, "\n");
    add_needs(out, program);
    check_knobs_text(out, program);
    add_readers(out, program);
    add_scenes(out, &program->compiled.catalogue);
    size_t heard = 0;
    for (size_t i = 0; i < list->count; i++) {
        heard += command_is_heard(&list->commands[i]);
    }
    markup_add(out, "commands     %zu\n", heard);
    size_t room = COMMANDS_SHOWN;
    add_commands(out, program, list, 0, &room);
}
