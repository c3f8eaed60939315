// The account as JSON. Times are numbers in the time base, and null where they are endless.
#include "tools/cli/account.h"

#include "base/text.h"
#include "core/compile/summary.h"

#include <stdio.h>
#include <string.h>

static void print_string(const char *before, const char *text)
{
    printf("%s\"", before);
    for (size_t left = strlen(text), size = 0; left > 0; left -= size, text += size) {
        uint32_t character = 0;
        size = text_next(text, left, &character);
        if (size == 0 || character < 0x20 || (character >= 0x7F && character < 0xA0) ||
            character == '"' || character == '\\') {
            printf("\\u%04X", size ? character : 0xFFFD);
            size += size == 0;
        } else {
            fwrite(text, 1, size, stdout);
        }
    }
    putchar('"');
}

static void print_number(const char *before, Ratio number)
{
    if (ratio_is_finite(number)) {
        printf("%s%.15g", before, ratio_double(number));
    } else {
        printf("%snull", before);
    }
}

static const char *comma(size_t index)
{
    return index > 0 ? ", " : "";
}

static void print_route(const CommandList *list, const Command *command)
{
    const RouteSummary route = route_summary(command);
    print_number(", \"stretch\": ", command->stretch);
    printf(", \"%s\": %d, \"gain\": %.15g, \"keys\": [%d, %d], \"channels\": [",
           route.lane->drone ? "drone" : "transpose", route.lane->shift, command->gain.value,
           route.lane->low, route.lane->high);
    for (size_t i = 0, count = 0; i < MIDI_CHANNELS; i++) {
        if (route.channels >> i & 1) {
            printf("%s%zu", comma(count++), i + 1);
        }
    }
    print_number("], \"track\": ",
                 command->track < 0 ? RATIO_ENDLESS : ratio_int(command->track + 1));
    print_number(", \"to_channel\": ",
                 route.one_channel ? ratio_int(route.lane->channel + 1) : RATIO_ENDLESS);
    print_string(", \"output\": ", list->outputs[command->port]);
}

static void print_times(const Command *command)
{
    RepeatSummary repeats[REPEAT_DEPTH_LIMIT];
    Window windows[WINDOWS_SHOWN];
    fputs(", \"repeats\": [", stdout);
    for (size_t i = 0, count = repeat_summaries(command, repeats); i < count; i++) {
        printf("%s{\"cued\": %s", comma(i), repeats[i].cued ? "true" : "false");
        if (!repeats[i].cued) {
            print_number(", \"count\": ", repeats[i].count);
            print_number(", \"step_in\": ", repeats[i].step_in);
            print_number(", \"step_out\": ", repeats[i].step_out);
        }
        putchar('}');
    }
    fputs("], \"windows\": [", stdout);
    const size_t count =
        walk_first_windows(command, NULL, windows, command->cued ? 1 : WINDOWS_SHOWN);
    for (size_t i = 0; i < count; i++) {
        const WindowSummary window = window_summary(command, &windows[i]);
        fputs(comma(i), stdout);
        print_number("{\"start\": ", window.start);
        print_number(", \"length\": ", window.length);
        print_number(", \"at\": ", window.at);
        putchar('}');
    }
    putchar(']');
}

static void print_commands(const CommandList *list)
{
    size_t count = 0;
    fputs("\"commands\": [", stdout);
    for (size_t index = 0; index < list->count; index++) {
        const Command *command = &list->commands[index];
        const Source *source = command->source;
        if (!command_is_heard(command)) {
            continue;
        }
        print_string(count++ ? ",\n    {\"source\": " : "\n    {\"source\": ",
                     source_kind_name(source));
        if (source->name) {
            print_string(", \"name\": ", source->name);
        }
        if (source->plan) {
            printf(", \"stage\": %u", command->source_index);
        }
        print_route(list, command);
        print_times(command);
        putchar('}');
    }
    putchar(']');
}

static void print_stages(const Catalogue *catalogue)
{
    fputs(",\n  \"stages\": [", stdout);
    for (size_t i = 0, count = 0; i < catalogue->source_count; i++) {
        const Source *source = catalogue->sources[i];
        if (source->plan) {
            printf("%s{\"stage\": %zu", comma(count++), i);
            print_string(", \"name\": ", source->name);
            fputs(", ", stdout);
            print_commands(stage_feed(source->plan));
            if (source->plan->sound && source->plan->sound->notes) {
                print_stages(&source->plan->sound->notes->catalogue);
            }
            putchar('}');
        }
    }
    putchar(']');
}

static void print_readers(const Evaluation *evaluation)
{
    fputs(",\n  \"readers\": [", stdout);
    for (size_t i = 0; i < evaluation->reader_count; i++) {
        const Reader *reader = &evaluation->readers[i];
        printf("%s{\"cursors\": %zu", comma(i), reader->cursor_count);
        print_number(", \"span\": ", reader->span);
        print_number(", \"speed\": ", reader->speed);
        print_number(", \"period\": ", reader->period);
        putchar('}');
    }
    putchar(']');
}

void print_json_account(const Program *program, const Warnings *warnings)
{
    const CommandList *list = &program->compiled.list;
    print_number("{\n  \"duration\": ", program->evaluation.tile->dur);
    print_string(",\n  \"time_base\": ", program->base == BASE_BEATS ? "beats" : "seconds");
    print_number(",\n  \"lead_in\": ", program->compiled.catalogue.lead_in);
    print_number(",\n  \"remembers\": ", ratio_near(program->needs.remembers));
    print_number(",\n  \"reads_ahead\": ", ratio_near(program->needs.reads_ahead));
    fputs(",\n  \"inputs\": [", stdout);
    for (size_t i = 0; i < program->input_count && program->compiled.reads_input; i++) {
        print_string(comma(i), program->inputs[i].name);
    }
    fputs("],\n  \"outputs\": [", stdout);
    for (size_t i = 0; i < list->output_count; i++) {
        print_string(comma(i), list->outputs[i]);
    }
    fputs("],\n  \"warnings\": [", stdout);
    for (size_t i = 0; i < warnings->count; i++) {
        print_string(comma(i), warnings->texts[i]);
    }
    putchar(']');
    print_readers(&program->evaluation);
    fputs(",\n  ", stdout);
    print_commands(list);
    if (program->evaluation.tile->medium == MEDIUM_SOUND) {
        printf(",\n  \"sound\": {\"rate\": %d, \"channels\": %d}", program->sound.format.rate,
               program->sound.format.channels);
    }
    print_stages(&program->compiled.catalogue);
    puts("\n}");
}
