// `tuile render`: a program over files, into a file.
#include "tools/cli/batch.h"
#include "tools/cli/progress.h"
#include "tools/cli/request.h"

#include <string.h>
#include <unistd.h>

static bool is_folder(const char *path)
{
    return strcmp(path, "-") != 0 && (path[strlen(path) - 1] == '/' || disk_is_folder(path));
}

static int render(const Arguments *arguments)
{
    const char *output = argument(arguments, "output", 0);
    if (!output || !*output) {
        return wrong_call("render", "render needs a file to write: give -o FILE");
    }
    if (strcmp(output, "-") == 0 && isatty(STDOUT_FILENO)) {
        return wrong_call("render",
                          "a MIDI or sound file is not for a terminal: add | tuile dump -");
    }
    if (is_folder(output) ||
        argument_count(arguments, WORD) + argument_count(arguments, "expression") > 2 ||
        names_collection(arguments)) {
        return render_batch(arguments, output);
    }
    if (argument(arguments, "skip-existing", 0) && strcmp(output, "-") != 0 &&
        disk_is_file(output)) {
        report_say(&terminal, SEVERITY_HINT, NOWHERE, "%s is already there, and was skipped",
                   output);
        return EXIT_DONE;
    }
    Tuile *tuile = tuile_new(terminal.say, terminal.context);
    int status = request_program(tuile, arguments);
    Meter meter;
    if (status == EXIT_DONE) {
        show_progress(tuile, &meter);
    }
    if (status == EXIT_DONE && !tuile_render(tuile, output)) {
        status = EXIT_BAD_INPUT;
    }
    tuile_free(tuile);
    return status;
}

static int run(int argc, char **argv)
{
    static const Option options[] = {PROGRAM_OPTIONS,
                                     {"output", 'o', OPTION_VALUE},
                                     {"as-live", 0, OPTION_FLAG},
                                     {"length", 0, OPTION_VALUE},
                                     {"ppq", 0, OPTION_VALUE},
                                     {"format", 0, OPTION_VALUE},
                                     {"files-from", 0, OPTION_VALUES},
                                     {"skip-existing", 0, OPTION_FLAG},
                                     {"rate", 0, OPTION_VALUE},
                                     {"channels", 0, OPTION_VALUE},
                                     {"bits", 0, OPTION_VALUE},
                                     {"soundfont", 0, OPTION_VALUE},
                                     {0}};
    return with_arguments("render", argc, argv, options, render);
}

const Subcommand render_subcommand = {
    .name = "render",
    .summary = "Play a program over files, into a file",
    .usage =
        "Usage: tuile render PROGRAM [-i [NAME=]FILE]... -o FILE [OPTION]...\n"
        "       tuile render PROGRAM FILE|FOLDER... -o FOLDER/ [OPTION]...\n"
        "\n"
        "The second form renders each file on its own, on all cores. Folders are searched at\n"
        "any depth, and they and lists keep their shape. - is standard input or output.\n"
        "\n"
        "  -i [NAME=]FILE   An input; from(\"NAME\") picks it out\n"
        "  -o FILE          The file to write, which may be an input. One that is named .wav,\n"
        "                   .flac, .aiff or .ogg gets sound, and notes are then synthesized\n"
        "  --files-from F   Render the files that F lists, one a line or ended by NULs\n"
        "  --skip-existing  Leave alone each output that is already there\n"
        "  --as-live        Know only the past, exactly as tuile live would\n"
        "  --length D       Stop there, as in 8bars or 30s\n"
        "  --ppq N          Ticks a beat, if not the input's own or 960\n"
        "  --soundfont FILE  Play the notes through it, into a file of sound\n"
        "  --format N       0 for a MIDI file of one track, or 1 for several\n"
        "  --rate N         Frames a second, if not the input's own or 48000\n"
        "  --channels N     Of sound, if not the input's own or 2\n"
        "  --bits N         8, 16, 24, 32, float or double, if not the input's own or "
        "16\n" PROGRAM_USAGE,
    .run = run,
};
