// `tuile dump`: a MIDI file as text.
#include "midi/text/dump.h"
#include "base/system/disk.h"
#include "score/import/convert.h"
#include "tools/cli/arguments.h"

#include <string.h>

static bool print_line(void *stream, const char *line, size_t size)
{
    return fwrite(line, 1, size, stream) == size;
}

static bool dump_file(Arena *arena, const char *path)
{
    Bytes content;
    if (!disk_read(arena, path, SMF_SIZE_LIMIT, &content, &terminal)) {
        return false;
    }
    const char *name = strcmp(path, "-") == 0 ? "<stdin>" : path;
    Smf *smf = load_song(arena, name, content, musicxml_to_midi, NOWHERE, &terminal);
    if (!smf) {
        return false;
    }
    const bool dumped = event_text_dump(smf, print_line, stdout);
    smf_free(smf);
    // main() reports a failed write.
    return dumped || (!ferror(stdout) && report_no_memory(&terminal));
}

static int dump(const Arguments *arguments)
{
    if (arguments->count != 1) {
        return wrong_call("dump", "dump needs one file, as in: tuile dump song.mid");
    }
    Arena arena = {0};
    const bool done = dump_file(&arena, argument(arguments, WORD, 0));
    arena_free(&arena);
    return done ? EXIT_DONE : EXIT_BAD_INPUT;
}

static int run(int argc, char **argv)
{
    static const Option options[] = {{0}};
    return with_arguments("dump", argc, argv, options, dump);
}

const Subcommand dump_subcommand = {
    .name = "dump",
    .summary = "Print a MIDI file as text, which reads back as input",
    .usage = "Usage: tuile dump FILE\n"
             "\n"
             "Prints every event in playing order: its tick, its track, what it is, and after a #\n"
             "its bar and beat. The text can be edited, and given wherever a MIDI file is read.\n"
             "FILE is a MIDI file, MusicXML or such text; - is standard input.\n",
    .run = run,
};
