// The account in words.
#include "tools/cli/account.h"

#include "core/compile/summary.h"
#include "tools/cli/cli.h"

#include <math.h>
#include <string.h>

enum { COMMANDS_SHOWN = 100 };

static void print_name(const char *before, const char *name)
{
    printf("%s\"", before);
    print_visibly(stdout, name);
    putchar('"');
}

static void print_length(const Program *program, const char *before, Ratio length)
{
    char text[LENGTH_TEXT_SIZE];
    printf("%s%s", before, program_length_text(program, length, text));
}

static void print_filter(const Command *command, RouteSummary route)
{
    char low[8];
    char high[8];
    if (route.channels != UINT16_MAX) {
        fputs(route.channels ? ", from channel" : ", from no channel", stdout);
        for (int i = 0; i < MIDI_CHANNELS; i++) {
            if (route.channels >> i & 1) {
                printf(" %d", i + 1);
            }
        }
    }
    if (command->track >= 0) {
        printf(", from track %d", command->track + 1);
    }
    if (!(command->types & TYPE_BIT(TYPE_NOTE)) || route.lane->low > route.lane->high) {
        fputs(", no notes", stdout);
    } else if (route.lane->low > 0 || route.lane->high < MIDI_KEYS - 1) {
        printf(", keys %s to %s", midi_pitch_name(route.lane->low, low),
               midi_pitch_name(route.lane->high, high));
    }
}

static void print_changes(const Program *program, const CommandList *list, const Command *command,
                          RouteSummary route)
{
    char number[RATIO_TEXT_SIZE];
    const Ratio stretch = command->scale < 0 ? ratio_neg(command->stretch) : command->stretch;
    fputs(command->scale < 0 ? ", backwards" : "", stdout);
    if (!ratio_equal(stretch, RATIO_ONE)) {
        printf(", stretch %s", ratio_format(stretch, number));
    }
    if (source_is_sound(command->source)) {
        const double pace = fabs(command_pace(command, program->sound.frame));
        if (fabs(pace - 1) > 1e-12) {
            printf(", pitch times %.6g", pace);
        }
        fputs(command->taper_count > 0 ? ", tapered" : "", stdout);
    } else if (route.lane->drone || route.lane->shift != 0) {
        printf(route.lane->drone ? ", all on pitch %d" : ", transpose %d", route.lane->shift);
    }
    if (command->gain.value != 1) {
        printf(", gain %.4g", command->gain.value);
    }
    if (route.one_channel && route.channels != 1U << route.lane->channel) {
        printf(", to channel %d", route.lane->channel + 1);
    }
    if (command->knob) {
        fputs(", to its knobs", stdout);
    } else if (strcmp(list->outputs[command->port], DEFAULT_OUTPUT) != 0) {
        print_name(", to ", list->outputs[command->port]);
    }
}

static bool print_repeats(const Program *program, const Command *command, int indent)
{
    RepeatSummary repeats[REPEAT_DEPTH_LIMIT];
    const size_t count = repeat_summaries(command, repeats);
    for (const RepeatSummary *repeat = repeats; repeat < repeats + count; repeat++) {
        printf("%*s", indent, "");
        if (repeat->cued) {
            puts("on each cue");
            continue;
        }
        printf(ratio_is_finite(repeat->count) ? "%lld times" : "for ever",
               (long long)repeat->count.num);
        print_length(program, ", every ", repeat->step_out);
        if (repeat->step_in.num != 0) {
            print_length(program, ", moving on by ", repeat->step_in);
        }
        putchar('\n');
    }
    return command->cued;
}

static void print_windows(const Program *program, const Command *command, size_t most, int indent)
{
    Window windows[WINDOWS_SHOWN + 1];
    const size_t count = walk_first_windows(command, NULL, windows, WINDOWS_SHOWN + 1);
    for (size_t i = 0; i < count && i < most; i++) {
        const WindowSummary window = window_summary(command, &windows[i]);
        printf("%*s", indent, "");
        print_length(program, "window [", window.start);
        print_length(program, ", ", ratio_add(window.start, window.length));
        print_length(program, ") at ", window.at);
        puts(i + 1 == WINDOWS_SHOWN && count > WINDOWS_SHOWN ? ", and so on" : "");
    }
}

static void print_commands(const Program *program, const CommandList *list, int indent,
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
            printf("%*s...: --json lists them all\n", indent, "");
            return;
        }
        --*room;
        printf("%*s%3zu  %s", indent, "", ++number, source_kind_name(source));
        if (source->name && (source->kind != SOURCE_INPUT || program->input_count > 1)) {
            print_name(" ", source->name);
        }
        print_filter(command, route_summary(command));
        print_changes(program, list, command, route_summary(command));
        putchar('\n');
        const bool cued = print_repeats(program, command, indent + 7);
        if (source->plan) {
            printf("%*sfed by\n", indent + 7, "");
            print_commands(program, stage_feed(source->plan), indent + 7, room);
        } else {
            print_windows(program, command, cued ? 1 : WINDOWS_SHOWN, indent + 7);
        }
    }
}

static void print_needs(const Program *program)
{
    const Ratio remembers = ratio_near(program->needs.remembers);
    const Ratio ahead = ratio_near(program->needs.reads_ahead);
    fputs("remembers    ", stdout);
    if (remembers.num == 0 || !ratio_is_finite(remembers)) {
        fputs(remembers.num == 0 ? "nothing" : "more and more", stdout);
    } else {
        print_length(program, "", remembers);
        fputs(program->needs.each_cue ? " of input for each cue" : " of input", stdout);
    }
    if (ahead.num > 0) {
        print_length(program, "\nreads ahead  ", ahead);
    }
    putchar('\n');
}

static void print_readers(const Program *program)
{
    for (size_t i = 0; i < program->evaluation.reader_count; i++) {
        const Reader *reader = &program->evaluation.readers[i];
        printf("reader       %zu cursor%s", reader->cursor_count,
               reader->cursor_count == 1 ? "" : "s");
        print_length(program, " in a span of ", reader->span);
        if (ratio_is_finite(reader->period) && reader->period.num > 0) {
            print_length(program, ", period ", reader->period);
        } else {
            fputs(ratio_is_finite(reader->period) ? ", no wraps and so no period"
                                                  : ", a period too long to hold",
                  stdout);
        }
        putchar('\n');
    }
}

void print_account(const Program *program)
{
    const CommandList *list = &program->compiled.list;
    const Ratio lead_in = program->compiled.catalogue.lead_in;
    print_length(program, "duration     ", program->evaluation.tile->dur);
    printf("\ntime base    %s", program->base == BASE_BEATS ? "beats" : "seconds");
    if (program->evaluation.tile->medium == MEDIUM_SOUND) {
        const SoundFormat format = program->sound.format;
        printf("\nsound        %d Hz, %d channel%s", format.rate, format.channels,
               format.channels == 1 ? "" : "s");
    }
    if (lead_in.num > 0) {
        print_length(program, "\nlead-in      ", lead_in);
    }
    for (size_t i = 0; i < program->input_count && program->compiled.reads_input; i++) {
        print_name(i ? ", " : "\ninputs       ", program->inputs[i].name);
    }
    for (size_t i = 0; i < list->output_count; i++) {
        print_name(i ? ", " : "\noutputs      ", list->outputs[i]);
    }
    putchar('\n');
    print_needs(program);
    print_readers(program);
    size_t heard = 0;
    for (size_t i = 0; i < list->count; i++) {
        heard += command_is_heard(&list->commands[i]);
    }
    printf("commands     %zu\n", heard);
    size_t room = COMMANDS_SHOWN;
    print_commands(program, list, 0, &room);
}
