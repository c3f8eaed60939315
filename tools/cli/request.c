#include "tools/cli/request.h"

#include <string.h>
#include <unistd.h>

const char *split_binding(const char *text, char name[BINDING_NAME_SIZE])
{
    const size_t size = strcspn(text, "=/");
    const bool named =
        size > 0 && size < BINDING_NAME_SIZE && text[size] == '=' && access(text, F_OK) != 0;
    snprintf(name, BINDING_NAME_SIZE, "%.*s", named ? (int)size : 0, text);
    return named ? text + size + 1 : text;
}

static size_t count_standard_inputs(const Arguments *arguments)
{
    size_t count = 0;
    for (const Given *given = arguments->items; given < arguments->items + arguments->count;
         given++) {
        char name[BINDING_NAME_SIZE];
        if (strcmp(given->name, WORD) == 0 || strcmp(given->name, "input") == 0 ||
            strcmp(given->name, "files-from") == 0) {
            count += strcmp(split_binding(given->value, name), "-") == 0;
        }
    }
    return count;
}

int request_text(Arena *arena, const Arguments *arguments, bool more_words, ProgramText *program)
{
    const char *subcommand = arguments->subcommand;
    const char *expression = argument(arguments, "expression", 0);
    const char *path = argument(arguments, WORD, 0);
    const char *extra = argument(arguments, WORD, !expression);
    if (!expression && !path) {
        return wrong_call(subcommand, "%s needs a program: a .tuile file, or -e 'EXPRESSION'",
                          subcommand);
    }
    if (extra && !more_words) {
        return wrong_call(subcommand,
                          "%s takes one program, so what is %s? An input comes after -i",
                          subcommand, extra);
    }
    if (count_standard_inputs(arguments) > 1) {
        return wrong_call(subcommand, "standard input can be read only once");
    }
    if (expression) {
        *program = (ProgramText){"-e", {(const uint8_t *)expression, strlen(expression)}, 0};
        return EXIT_DONE;
    }
    *program = (ProgramText){strcmp(path, "-") == 0 ? "<stdin>" : path, .words = 1};
    return disk_read(arena, path, TEXT_SIZE_LIMIT, &program->text, &terminal) ? EXIT_DONE
                                                                              : EXIT_BAD_INPUT;
}

int request_options(Tuile *tuile, const Arguments *arguments)
{
    static const char *const passed[] = {"length",    "metre",  "panic", "tap",      "bpm",
                                         "ppq",       "limit",  "rate",  "channels", "bits",
                                         "soundfont", "format", "set"};
    for (const Given *given = arguments->items; given < arguments->items + arguments->count;
         given++) {
        for (size_t i = 0; i < sizeof passed / sizeof *passed; i++) {
            if (strcmp(given->name, passed[i]) == 0 &&
                !tuile_set(tuile, given->name, given->value)) {
                return EXIT_WRONG_CALL;
            }
        }
        if ((strcmp(given->name, "plugin") == 0 && !tuile_set(tuile, "plugin", given->value)) ||
            (strcmp(given->name, "as-live") == 0 && !tuile_set(tuile, "live", "true"))) {
            return EXIT_BAD_INPUT;
        }
    }
    return EXIT_DONE;
}

int request_files(Tuile *tuile, const Arguments *arguments, bool named_only)
{
    for (const Given *given = arguments->items; given < arguments->items + arguments->count;
         given++) {
        if (strcmp(given->name, "input") != 0) {
            continue;
        }
        char name[BINDING_NAME_SIZE];
        const char *path = split_binding(given->value, name);
        if ((*name || !named_only) && !tuile_add_file(tuile, *name ? name : NULL, path)) {
            return EXIT_BAD_INPUT;
        }
    }
    return EXIT_DONE;
}

int request_program(Tuile *tuile, const Arguments *arguments)
{
    if (!tuile) {
        report_no_memory(&terminal);
        return EXIT_BAD_INPUT;
    }
    Arena arena = {0};
    ProgramText program = {0};
    int status = request_options(tuile, arguments);
    status = status ? status : request_text(&arena, arguments, false, &program);
    status = status ? status : request_files(tuile, arguments, false);
    if (!status &&
        !tuile_compile(tuile, program.name, (const char *)program.text.bytes, program.text.size)) {
        status = EXIT_BAD_INPUT;
    }
    arena_free(&arena);
    return status;
}
