// `tuile draw`: a picture of a program.
#include "api/command.h"
#include "tools/cli/request.h"

#include <string.h>
#include <strings.h>

// A picture comes in one part.
static bool save(void *path, const void *bytes, size_t size)
{
    return disk_write(path, &(Bytes){bytes, size}, 1, &terminal);
}

static int draw(const Arguments *arguments)
{
    const char *output = argument(arguments, "output", 0);
    if (!output || !*output) {
        return wrong_call("draw", "draw needs a file to write: give -o FILE.svg");
    }
    // A slip from `render` must not put a picture in the place of a recording.
    const char *dot = strrchr(output, '.');
    if (dot && !strchr(dot, '/') && strcasecmp(dot, ".svg") != 0) {
        return wrong_call("draw", "draw writes SVG: end the name in .svg, not %s", dot);
    }
    Tuile *tuile = tuile_new(terminal.say, terminal.context);
    if (tuile && !argument(arguments, "input", 0)) {
        tuile_set(tuile, "live", "true");
    }
    if (tuile) {
        api_prepare_picture(tuile, argument(arguments, "audio", 0) != NULL);
    }
    int status = request_program(tuile, arguments);
    TuileProgram *program = status ? NULL : tuile_program(tuile);
    const TuileOutput file = {sizeof file, (void *)output, terminal.say, save};
    if (program && !tuile_program_draw(program, &file)) {
        status = EXIT_BAD_INPUT;
    }
    tuile_program_free(program);
    tuile_free(tuile);
    return status;
}

static int run(int argc, char **argv)
{
    static const Option options[] = {
        PROGRAM_OPTIONS,           {"output", 'o', OPTION_VALUE}, {"as-live", 0, OPTION_FLAG},
        {"audio", 0, OPTION_FLAG}, {"length", 0, OPTION_VALUE},   {0}};
    return with_arguments("draw", argc, argv, options, draw);
}

const Subcommand draw_subcommand = {
    .name = "draw",
    .summary = "Draw a picture that explains a program",
    .usage = "Usage: tuile draw PROGRAM [-i [NAME=]FILE]... -o FILE.svg [OPTION]...\n"
             "\n"
             "Draws the input above and the output below, with a colour for each voice, and joins\n"
             "each window of the input to where it lands. A reader's cursors are plotted too.\n"
             "The input is taken to be live, unless -i gives a file.\n"
             "\n"
             "  -i [NAME=]FILE   An input, as for render\n"
             "  -o FILE.svg      The picture to write; - is standard output\n"
             "  --as-live        Take that file as live input\n"
             "  --audio          With no file, take the input to be sound\n"
             "  --length D       Show so much, as in 8bars or 30s\n" PROGRAM_USAGE,
    .run = run,
};
