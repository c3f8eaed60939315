// The actions of `tuile score`. Each returns an exit status.
#ifndef TUILE_TOOLS_CLI_SCORE_SCORE_H
#define TUILE_TOOLS_CLI_SCORE_SCORE_H

#include "api/state.h"
#include "base/formats.h"
#include "score/dry_run.h"
#include "score/midi/box_programs.h"
#include "tools/cli/arguments.h"

#include <string.h>

typedef struct {
    Arena *arena;
    const Arguments *arguments;
    Tuile *tuile; // Holds the options and inputs of the boxes' programs.
} Call;

// The net of the score that is the first operand. NULL after an error.
const Net *call_net(const Call *call);

// Loads the boxes' expressions for ports. Free the programs even if this fails.
bool call_programs(const Call *call, const Score *score, BoxPrograms *programs);
bool call_check_expressions(const Call *call, const Score *score);

// Prints a line for each message of a point that fired, and reports cues that were ignored.
void print_notice(const Score *score, const Notice *notice);

// Says nothing of a count of 0.
void warn_of(uint64_t count, const char *what);

int score_run_action(const Call *call);
int score_render_action(const Call *call);
int score_check_action(const Call *call);
int score_move_action(const Call *call);
int score_draw_action(const Call *call);
int score_import_action(const Call *call);

// `score run` without --dry-run.
int score_play(const Call *call, const Net *net);

static inline int exit_status(bool done)
{
    return done ? EXIT_DONE : EXIT_BAD_INPUT;
}

// From 0.
static inline const char *call_operand(const Call *call, size_t index)
{
    return argument(call->arguments, WORD, index + 1);
}

static inline const char *call_option(const Call *call, const char *name)
{
    return argument(call->arguments, name, 0);
}

static inline const char *call_output(const Call *call)
{
    return call_option(call, "output") ? call_option(call, "output") : "-";
}

// Both say what is wrong with the output: its name is another format's, or it is the file read.
static inline bool call_names_output(const Call *call, Written written)
{
    return format_check_name(call_output(call), written, &terminal);
}

static inline bool call_spares_operand(const Call *call)
{
    return strcmp(call_output(call), "-") == 0 ||
           !disk_is_one_file(call_operand(call, 0), call_output(call)) ||
           report_error(&terminal, NOWHERE,
                        "cannot write %s, which is the file that is read: give -o another name",
                        call_output(call));
}

#endif
