// The usual kind of case: a program, played over its inputs as `tuile render` would.
#include "api/state.h"
#include "midi/text/join.h"
#include "tools/cases/kinds.h"

#include <string.h>

// Cuts the next word out of `*line`. A word in double quotes may hold spaces. NULL at the end.
static char *next_word(char **line)
{
    char *word = *line + strspn(*line, " \t");
    const bool quoted = *word == '"';
    word += quoted;
    char *end = word + strcspn(word, quoted ? "\"" : " \t");
    *line = *end ? end + 1 : end;
    *end = '\0';
    return *word || quoted ? word : NULL;
}

static bool set_option(Tuile *tuile, const Part *part, char *option, char **rest)
{
    static const char *const known[] = {"--length", "--bpm", "--metre", "--ppq",
                                        "--limit",  "--set", "--plugin"};
    char *equals = strchr(option, '=');
    const char *value = equals ? equals + 1 : next_word(rest);
    option[strcspn(option, "=")] = '\0';
    if (value && strcmp(option, "--plugin") == 0 &&
        !(value = case_path(&tuile->arena, part, value))) {
        return report_no_memory(&tuile->report);
    }
    for (size_t i = 0; i < sizeof known / sizeof *known; i++) {
        if (strcmp(option, known[i]) == 0) {
            return value ? tuile_set(tuile, option + 2, value)
                         : report_error(&tuile->report, part->value_place, "%s needs a value",
                                        option);
        }
    }
    return report_error(
        &tuile->report, part->value_place,
        "a case has no option %s: it takes --length, --bpm, --metre, --ppq, --limit, --set and "
        "--plugin, and plays as live unless it has \"mode: render\"",
        option);
}

static bool set_options(Tuile *tuile, const Case *self)
{
    bool sound = true;
    for (const Part *part = NULL; sound && (part = case_part(self, "options", part));) {
        char *rest = arena_string(&tuile->arena, part->value, strlen(part->value));
        sound = rest || report_no_memory(&tuile->report);
        for (char *option = NULL; rest && sound && (option = next_word(&rest));) {
            sound = set_option(tuile, part, option, &rest);
        }
    }
    return sound;
}

static bool add_inputs(Tuile *tuile, const Case *self)
{
    bool sound = true;
    for (const Part *part = NULL; sound && (part = case_part(self, "input", part));) {
        Smf *file = part_events(&tuile->arena, part, &tuile->report);
        sound = file && api_add_input(tuile, *part->name ? part->name : NULL, file);
    }
    return sound;
}

bool case_prepare(Tuile *tuile, const Case *self)
{
    return set_options(tuile, self) && add_inputs(tuile, self);
}

// The program alone, at the line and column that it has in the file, so that errors point there.
static const Text *inline_text(Arena *arena, const Part *part)
{
    const Text *whole = part->place.text;
    const size_t begin = part->value_place.offset;
    Text *text = ARENA_NEW(arena, Text, 1);
    char *chars = arena_array(arena, part->end + 1, 1);
    if (!text || !chars) {
        return NULL;
    }
    size_t size = 0;
    for (size_t at = 0; at < part->end; at++) {
        const bool is_heading = at >= part->place.offset && at < begin;
        if (is_heading || at >= begin || whole->chars[at] == '\n') {
            chars[size++] = (char)(is_heading ? ' ' : whole->chars[at]);
        }
    }
    *text = (Text){whole->name, chars, size};
    return text;
}

static const Text *named_text(Tuile *tuile, const Part *part)
{
    const char *path = case_path(&tuile->arena, part, part->value);
    Bytes content;
    if (path && !disk_read_named(&tuile->arena, path, TEXT_SIZE_LIMIT, &content, part->value_place,
                                 &tuile->report)) {
        return NULL;
    }
    const Text *text = path ? text_decode(&tuile->arena, path, content.bytes, content.size) : NULL;
    if (!text) {
        report_no_memory(&tuile->report);
    }
    return text;
}

static bool compile_part(Tuile *tuile, const Part *part)
{
    const char *dot = strrchr(part->value, '.');
    if (dot && strcmp(dot, ".tuile") == 0 && part->end == part->body) {
        const Text *text = named_text(tuile, part);
        return text && api_compile(tuile, text);
    }
    const Text *text = inline_text(&tuile->arena, part);
    return text ? api_compile(tuile, text) : report_no_memory(&tuile->report);
}

static bool name_outputs(Arena *arena, const CommandList *list, Played *played)
{
    if (list->output_count == 1 && strcmp(list->outputs[0], DEFAULT_OUTPUT) == 0) {
        return true;
    }
    played->outputs = ARENA_NEW(arena, const char *, list->output_count);
    while (played->outputs && played->output_count < list->output_count) {
        const char *name = list->outputs[played->output_count];
        if (!(played->outputs[played->output_count++] = arena_string(arena, name, strlen(name)))) {
            return false;
        }
    }
    return played->outputs != NULL;
}

bool case_play_program(Arena *arena, const Case *self, bool live, Played *played,
                       const Report *report)
{
    Tuile *tuile = tuile_new(report->say, report->context);
    if (!tuile) {
        return report_no_memory(report);
    }
    Rendering rendering = {0};
    tuile->options.live = live;
    const bool done =
        case_prepare(tuile, self) && compile_part(tuile, case_part(self, "program", NULL)) &&
        render_file(tuile->program, &tuile->rendering, &rendering, report) &&
        join_pieces(arena, rendering.file, &played->bytes, report) &&
        played_load(arena, played, report) &&
        (name_outputs(arena, &tuile->program->compiled.list, played) || report_no_memory(report));
    rendering_free(&rendering);
    tuile_free(tuile);
    return done;
}
