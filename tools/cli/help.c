// tuile help: the subcommands and the functions, or one of them in full.
#include "api/tuile.h"
#include "core/lang/words.h"
#include "tools/cli/cli.h"
#include "tools/cli/plugins.h"
#include "tools/cli/request.h"

#include <string.h>

enum { WIDTH = 80, MARGIN = 26 };

static void print_names(Tuile *tuile)
{
    int column = 0;
    const TuileHelp *entry = NULL;
    for (size_t i = 0; (entry = tuile_help(tuile, i)); i++) {
        const bool opens_topic =
            i == 0 || strcmp(entry->topic, tuile_help(tuile, i - 1)->topic) != 0;
        if (opens_topic || column + 1 + (int)strlen(entry->name) > WIDTH) {
            column = printf("\n  %-*s", MARGIN - 3, opens_topic ? entry->topic : "") - 1;
        }
        column += printf(" %s", entry->name);
    }
    putchar('\n');
}

static void print_overview(Tuile *tuile)
{
    puts("Tuile transforms MIDI, live or from files, with one small program.\n\n"
         "Usage: tuile COMMAND [ARGUMENT...]\n\n"
         "Commands:");
    for (const Subcommand *const *each = subcommands; *each; each++) {
        printf("  %-9s %s\n", (*each)->name, (*each)->summary);
    }
    fputs("\nFunctions and names, where x.f(a) is f(x, a):", stdout);
    print_names(tuile);
    puts("\n  a % b plays b after a, and a + b plays them together.\n\n"
         "Try: tuile render -e 'tumbao.repeat(4)' -o tumbao.mid\n"
         "tuile help NAME tells more of a command or a function.");
}

static int explain(Tuile *tuile, const char *name)
{
    Guess guess = {.written = name};
    for (const Subcommand *const *each = subcommands; *each; each++) {
        if (strcmp((*each)->name, name) == 0) {
            fputs((*each)->usage, stdout);
            return EXIT_DONE;
        }
        guess_offer(&guess, (*each)->name, strlen((*each)->name));
    }
    const TuileHelp *entry = NULL;
    for (size_t i = 0; (entry = tuile_help(tuile, i)); i++) {
        if (strcmp(entry->name, name) == 0) {
            fputs(entry->page, stdout);
            return EXIT_DONE;
        }
        guess_offer(&guess, entry->name, strlen(entry->name));
    }
    return guess.best
               ? wrong_call(NULL, "no command or function %s: did you mean %s?", name, guess.best)
               : wrong_call(NULL, "no command or function %s", name);
}

static int help(const Arguments *arguments)
{
    if (argument_count(arguments, WORD) > 1) {
        return wrong_call("help", "help takes one name at most");
    }
    const char *name = argument(arguments, WORD, 0);
    Tuile *tuile = tuile_new(terminal.say, terminal.context);
    const bool ready = tuile
                           ? request_options(tuile, arguments) == EXIT_DONE && tuile_help(tuile, 0)
                           : report_no_memory(&terminal);
    int status = ready ? EXIT_DONE : EXIT_BAD_INPUT;
    if (ready && name) {
        status = explain(tuile, name);
    } else if (ready) {
        print_overview(tuile);
    }
    tuile_free(tuile);
    return status;
}

static int run(int argc, char **argv)
{
    return with_arguments("help", argc, argv, plugin_options, help);
}

const Subcommand help_subcommand = {
    "help", "Explain a command or a function",
    "Usage: tuile help [COMMAND | FUNCTION] [--plugin FILE]...\n\n"
    "With no name, lists them all. For a function, shows its parameters and an example.\n",
    run};
