// `tuile score`: finds the action, and gives it its operands and options.
#include "tools/cli/score/score.h"

#include "tools/cli/port_options.h"

#include <string.h>

typedef struct {
    const char *name;
    const char *operands; // As in the synopsis.
    size_t operand_count;
    const Option *options;
    int (*run)(const Call *call);
} Action;

// clang-format off
#define OUTPUT {"output", 'o', OPTION_VALUE}
#define BOX_OPTIONS {"bpm", 0, OPTION_VALUE}, {"plugin", 0, OPTION_VALUES}, {"limit", 0, OPTION_VALUES}

static const Action actions[] = {
    {"run", "SCORE", 1,
     (const Option[]){{"dry-run", 0, OPTION_FLAG}, {"at", 0, OPTION_VALUES},
                      {"listen", 0, OPTION_VALUE}, {"allow-host", 0, OPTION_FLAG},
                      {"input", 'i', OPTION_VALUES}, PORT_OPTIONS, BOX_OPTIONS, {0}},
     score_run_action},
    {"render", "SCORE -o FILE", 1,
     (const Option[]){{"input", 'i', OPTION_VALUES}, {"at", 0, OPTION_VALUES},
                      {"ppq", 0, OPTION_VALUE}, OUTPUT, BOX_OPTIONS, {0}},
     score_render_action},
    {"check", "SCORE", 1, (const Option[]){BOX_OPTIONS, {0}}, score_check_action},
    {"move", "SCORE BOX [DATE] [--length D]", 3,
     (const Option[]){{"length", 0, OPTION_VALUE}, OUTPUT, {0}}, score_move_action},
    {"draw", "SCORE", 1, (const Option[]){OUTPUT, {0}}, score_draw_action},
    {"import", "FILE", 1,
     (const Option[]){{"bars", 0, OPTION_VALUE}, {"cue", 0, OPTION_VALUE},
                      {"solo", 0, OPTION_VALUES}, OUTPUT, {0}},
     score_import_action},
};
// clang-format on

static const Action *find_action(const char *name)
{
    for (size_t i = 0; i < sizeof actions / sizeof *actions; i++) {
        if (strcmp(name, actions[i].name) == 0) {
            return &actions[i];
        }
    }
    return NULL;
}

static int perform(const Arguments *arguments)
{
    const Action *action = find_action(argument(arguments, WORD, 0));
    const size_t given = argument_count(arguments, WORD) - 1;
    // With --length, a move needs no date.
    const size_t least = action->operand_count - argument_count(arguments, "length");
    if (given < least || given > action->operand_count) {
        return wrong_call("score", "write: tuile score %s %s", action->name, action->operands);
    }
    Tuile *tuile = tuile_new(terminal.say, terminal.context);
    if (!tuile) {
        return exit_status(report_no_memory(&terminal));
    }
    Arena arena = {0};
    // The --length of a move is a box's, and not that of a render.
    int status = action->run == score_move_action ? EXIT_DONE : request_options(tuile, arguments);
    status = status ? status : action->run(&(Call){&arena, arguments, tuile});
    arena_free(&arena);
    tuile_free(tuile);
    return status;
}

static int run(int argc, char **argv)
{
    const Action *action = argc > 1 ? find_action(argv[1]) : NULL;
    if (!action) {
        return wrong_call("score",
                          "score needs an action: run, render, check, move, draw or import");
    }
    return with_arguments("score", argc, argv, action->options, perform);
}

const Subcommand score_subcommand = {
    .name = "score",
    .summary = "Play, check, edit, draw or import an interactive score",
    .usage =
        "Usage: tuile score run SCORE [-i [NAME=]PORT]... [-o [NAME=]PORT]... [OPTION]...\n"
        "       tuile score run SCORE --dry-run [--at TIME=CUE]...\n"
        "       tuile score render SCORE [-i [NAME=]FILE]... [--at TIME=CUE]... -o FILE\n"
        "       tuile score check SCORE\n"
        "       tuile score move SCORE BOX [DATE] [--length D] [-o FILE]\n"
        "       tuile score draw SCORE [-o FILE.svg]\n"
        "       tuile score import FILE [-o SCORE] [--solo PART]... [--bars N] [--cue CUE]\n"
        "\n"
        "A score is boxes in time, which send OSC or play expressions, and cues that start or end\n"
        "them. Dates are in milliseconds. A cue is /address, key(c4), pedal(67) or program(5).\n"
        "\n"
        "  --dry-run        Open nothing, and print at once when each message would be sent\n"
        "  --at TIME=CUE    Give a cue, as in 5944ms=/control; others come when they are due\n"
        "  --listen ADDRESS Take OSC cues there, and not on loopback alone\n"
        "  --allow-host     Let the score send OSC to other machines\n"
        "  --backend NAME, --name CLIENT    As for tuile live\n"
        "  --bpm N          The tempo of expressions that count beats, if not 120\n"
        "  --ppq N, --plugin FILE, --limit NAME=N    As for tuile render\n"
        "  --length D       The new length of the box that is moved\n"
        "  --solo PART      Leave out that part, by name or number, and follow whoever plays it\n"
        "  --bars N         Cut every N bars, and not at markers\n"
        "  --cue CUE        What starts each section, if not the soft pedal; with --solo, the "
        "first\n",
    .run = run,
};
