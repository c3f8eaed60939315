// `tuile info`: what songs hold.
#include "api/json.h"
#include "base/system/disk.h"
#include "score/import/convert.h"
#include "tools/cli/arguments.h"
#include "tools/cli/info/song.h"

#include <string.h>

typedef struct {
    bool json;
    size_t told; // Files so far.
    KeptError error;
} Survey;

// An error goes to the terminal, and is also kept for the file's line of JSON.
static void say(void *context, const Message *message)
{
    const Survey *survey = context;
    survey->error.report.say(survey->error.report.context, message);
    fflush(stdout);
    terminal.say(terminal.context, message);
}

static bool print_markup(Markup *out)
{
    Bytes bytes;
    const bool made = markup_bytes(out, &bytes, &terminal);
    if (made) {
        fwrite(bytes.bytes, 1, bytes.size, stdout); // main() reports a failed write.
    }
    markup_free(out);
    return made;
}

static bool tell(Survey *survey, const char *path)
{
    const Report report = {say, survey};
    const char *name = strcmp(path, "-") == 0 ? "<stdin>" : path;
    Arena arena = {0};
    Markup out = {0};
    Bytes content;
    Song song;
    keep_error(&survey->error);
    Smf *smf = disk_read(&arena, path, SMF_SIZE_LIMIT, &content, &report)
                   ? load_song(&arena, name, content, musicxml_to_midi, NOWHERE, &report)
                   : NULL;
    const bool known = smf && song_survey(&arena, name, smf, &song);
    if (smf && !known) {
        report_no_memory(&report);
    }
    if (known && survey->json) {
        song_json(&out, &song);
    } else if (known) {
        fputs(survey->told++ ? "\n" : "", stdout);
        song_print(&song);
    } else if (survey->json) {
        json_string(&out, "{\"file\": ", name);
        json_string(&out, ", \"error\": ", survey->error.text);
        markup_add(&out, "}\n");
    }
    smf_free(smf);
    arena_free(&arena);
    return (!survey->json || print_markup(&out)) && known;
}

static int info(const Arguments *arguments)
{
    if (argument_count(arguments, WORD) == 0) {
        return wrong_call("info", "info needs a file, as in: tuile info song.mid");
    }
    Survey survey = {.json = argument(arguments, "json", 0) != NULL};
    bool done = true;
    for (size_t i = 0; i < arguments->count && !ferror(stdout); i++) {
        if (strcmp(arguments->items[i].name, WORD) == 0) {
            done &= tell(&survey, arguments->items[i].value);
        }
    }
    return done ? EXIT_DONE : EXIT_BAD_INPUT;
}

static int run(int argc, char **argv)
{
    static const Option options[] = {{"json", 0, OPTION_FLAG}, {0}};
    return with_arguments("info", argc, argv, options, info);
}

const Subcommand info_subcommand = {
    .name = "info",
    .summary = "Say what songs hold: length, tempo, metre, key and tracks",
    .usage = "Usage: tuile info FILE... [--json]\n"
             "\n"
             "Gives each file's length in bars and seconds, its tempo, metre and key, and each\n"
             "track's name, channels, count of notes, range and instruments. FILE is a MIDI file,\n"
             "MusicXML or event text; - is standard input. A bad file does not stop the rest.\n"
             "\n"
             "  --json  Print one JSON object for each file, a line each\n",
    .run = run,
};
