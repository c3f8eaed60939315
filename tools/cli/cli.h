// What the subcommands of `tuile` share.
#ifndef TUILE_TOOLS_CLI_CLI_H
#define TUILE_TOOLS_CLI_CLI_H

#include "base/report.h"

#include <stdio.h>

enum { EXIT_DONE = 0, EXIT_BAD_INPUT = 1, EXIT_WRONG_CALL = 2 };

typedef struct {
    const char *name;
    const char *summary;               // One line, for the list in `tuile help`.
    const char *usage;                 // The synopsis and the options, for `tuile NAME --help`.
    int (*run)(int argc, char **argv); // argv[0] is the subcommand's name.
} Subcommand;

// Ends with NULL.
extern const Subcommand *const subcommands[];

// Prints messages on standard error, with the line and a caret where they have a place.
extern const Report terminal;

// Prints users' text with control characters and invalid UTF-8 made visible.
void print_text(FILE *stream, const char *text, size_t size);
void print_visibly(FILE *stream, const char *text); // Up to its NUL.

// Says what is wrong and where to read more. Returns EXIT_WRONG_CALL.
__attribute__((format(printf, 2, 3))) int wrong_call(const char *subcommand, const char *format,
                                                     ...);

#endif
