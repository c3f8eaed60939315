// From a command line to an engine, for the subcommands that take a program.
// Those that return an int return an exit status, and have said what is wrong.
#ifndef TUILE_TOOLS_CLI_REQUEST_H
#define TUILE_TOOLS_CLI_REQUEST_H

#include "api/tuile.h"
#include "base/system/disk.h"
#include "tools/cli/arguments.h"

// clang-format off
#define PROGRAM_OPTIONS \
    {"expression", 'e', OPTION_VALUE}, {"input", 'i', OPTION_VALUES}, {"bpm", 0, OPTION_VALUE}, \
    {"plugin", 0, OPTION_VALUES}, {"limit", 0, OPTION_VALUES}, {"metre", 0, OPTION_VALUE}, \
    {"set", 0, OPTION_VALUES}
// clang-format on

// The lines of help for those, apart from -i.
#define PROGRAM_USAGE                                                                              \
    "  -e EXPRESSION    The program itself, in place of a .tuile file\n"                           \
    "  --bpm N          The tempo, if not the input's own or 120\n"                                \
    "  --metre N/D      The length of a bar, if not the input's own or 4/4\n"                      \
    "  --set NAME=V     Set a slider of the program\n"                                             \
    "  --plugin FILE    Load a plugin\n"                                                           \
    "  --limit NAME=N   Change a limit: voices, notes, history, pending, passes, work,\n"          \
    "                   loop, plugins or seconds\n"

typedef struct {
    const char *name; // A path, "-e" or "<stdin>".
    Bytes text;
    size_t words; // How many of the command line's it took: 1, or 0 with -e.
} ProgramText;

// Reads -e, or the file that the first word names. More words are wrong unless `more_words`.
int request_text(Arena *arena, const Arguments *arguments, bool more_words, ProgramText *program);

// Gives the engine each option that is a setting of its own, such as --bpm, --rate or --plugin.
int request_options(Tuile *tuile, const Arguments *arguments);

// Gives it each -i as a file; with `named_only`, those that have a name.
int request_files(Tuile *tuile, const Arguments *arguments, bool named_only);

// All three, then compiles. The engine may be NULL, for lack of memory.
int request_program(Tuile *tuile, const Arguments *arguments);

enum { BINDING_NAME_SIZE = 64 };

// Splits [NAME=]TARGET, and returns the target. With no name, `name` is empty. A path that exists
// has none, whatever it holds.
const char *split_binding(const char *text, char name[BINDING_NAME_SIZE]);

#endif
