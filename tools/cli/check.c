// `tuile check`: what a program compiles to, and what it needs.
#include "api/engine.h"
#include "tools/cli/account.h"
#include "tools/cli/request.h"

#include <string.h>

// Warnings go to the terminal as they come, and are kept for the JSON.
static void keep(void *context, const Message *message)
{
    Warnings *warnings = context;
    terminal.say(terminal.context, message);
    warnings->wants_end |=
        message->severity == SEVERITY_ERROR &&
        (strstr(message->text, "endless") || strstr(message->text, "live input"));
    if (message->severity == SEVERITY_WARNING && warnings->count < WARNING_LIMIT) {
        snprintf(warnings->texts[warnings->count++], sizeof *warnings->texts, "%s", message->text);
    }
}

static int check(const Arguments *arguments)
{
    Warnings warnings;
    warnings.count = 0;
    warnings.wants_end = false;
    Tuile *tuile = tuile_new(keep, &warnings);
    if (tuile && !argument(arguments, "input", 0)) {
        tuile_set(tuile, "live", "true");
        tuile->options.sound.ports = argument(arguments, "audio", 0) != NULL;
    }
    const int status = request_program(tuile, arguments);
    if (tuile && status == EXIT_DONE) {
        if (tuile->options.live) {
            program_report_needs(tuile->program, &tuile->report);
        }
        if (argument(arguments, "json", 0)) {
            print_json_account(tuile->program, &warnings);
        } else {
            print_account(tuile->program);
        }
    }
    if (warnings.wants_end && !argument(arguments, "input", 0)) {
        report_say(&terminal, SEVERITY_HINT, NOWHERE,
                   "the input was taken to be live: for a file, give -i FILE");
    }
    tuile_free(tuile);
    return status;
}

static int run(int argc, char **argv)
{
    static const Option options[] = {PROGRAM_OPTIONS,
                                     {"json", 0, OPTION_FLAG},
                                     {"as-live", 0, OPTION_FLAG},
                                     {"audio", 0, OPTION_FLAG},
                                     {0}};
    return with_arguments("check", argc, argv, options, check);
}

const Subcommand check_subcommand = {
    .name = "check",
    .summary = "Show what a program compiles to, and what it needs",
    .usage =
        "Usage: tuile check PROGRAM [--json] [OPTION]...\n"
        "\n"
        "Prints the program's duration, time base, ports and commands, how much input it\n"
        "remembers, and each reader's period. Warns if it reads the future or grows for ever.\n"
        "The input is taken to be live, unless -i gives a file.\n"
        "\n"
        "  --json           The same for other programs to read\n"
        "  -i [NAME=]FILE   An input, as for render\n"
        "  --audio          With no -i, the live input is sound\n"
        "  --as-live        Take that file as live input\n" PROGRAM_USAGE,
    .run = run,
};
