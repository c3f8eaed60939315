// `tuile check`: what a program compiles to, and what it needs.
#include "api/command.h"
#include "tools/cli/request.h"

#include <string.h>

// Notes an error that would perhaps not be one if the input had an end.
static void say(void *context, const Message *message)
{
    bool *wants_end = context;
    terminal.say(terminal.context, message);
    *wants_end |= message->severity == SEVERITY_ERROR &&
                  (strstr(message->text, "endless") || strstr(message->text, "live input"));
}

// The command finds out as it ends whether standard output took it all.
static bool print(void *context, const void *bytes, size_t size)
{
    (void)context;
    fwrite(bytes, 1, size, stdout);
    return true;
}

static int check(const Arguments *arguments)
{
    bool wants_end = false;
    Tuile *tuile = tuile_new(say, &wants_end);
    if (tuile && !argument(arguments, "input", 0)) {
        tuile_set(tuile, "live", "true");
        api_set_sound_ports(tuile, argument(arguments, "audio", 0), 0);
    }
    int status = request_program(tuile, arguments);
    TuileProgram *program = status ? NULL : tuile_program(tuile);
    const TuileFormat format =
        argument(arguments, "json", 0) ? TUILE_JSON_FORMAT : TUILE_TEXT_FORMAT;
    const TuileOutput output = {sizeof output, &wants_end, say, print};
    if (program && !tuile_program_check(program, format, &output)) {
        status = EXIT_BAD_INPUT;
    }
    if (wants_end && !argument(arguments, "input", 0)) {
        report_say(&terminal, SEVERITY_HINT, NOWHERE,
                   "the input was taken to be live: for a file, give -i FILE");
    }
    tuile_program_free(program);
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
