// `tuile score import`: writes the score, and a MIDI file for its boxes if they need their own.
#include "score/import/import.h"
#include "tools/cli/score/score.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define USUAL_CUE "pedal(67)" // The soft pedal, which leaves both hands free.

enum { NAME_ATTEMPTS = 1000 };

static const char *base_name(const char *path)
{
    return strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
}

static const char *stem_of(Arena *arena, const char *path)
{
    const char *base = base_name(strcmp(path, "-") == 0 ? "score" : path);
    const char *dot = strrchr(base, '.');
    return arena_string(arena, base, dot && dot != base ? (size_t)(dot - base) : strlen(base));
}

// Saves it beside the score, under a name that is free or that already holds these very bytes.
static const char *save_midi(Arena *arena, const char *output, const char *stem, Bytes midi)
{
    for (int attempt = 1; attempt < NAME_ATTEMPTS; attempt++) {
        char name[NAME_MAX + 1];
        snprintf(name, sizeof name, attempt > 1 ? "%.200s-%d.mid" : "%.200s.mid", stem, attempt);
        const char *path = path_beside(arena, output, name);
        struct stat status;
        Bytes old;
        if (!path) {
            report_no_memory(&terminal);
            return NULL;
        }
        if (lstat(path, &status) != 0 && strcmp(path, output) != 0) {
            return disk_write(path, &midi, 1, &terminal) ? path : NULL;
        }
        if (lstat(path, &status) == 0 && S_ISREG(status.st_mode) && strcmp(path, output) != 0 &&
            disk_read(arena, path, midi.size, &old, &(Report){report_ignore, NULL}) &&
            old.size == midi.size && memcmp(old.bytes, midi.bytes, old.size) == 0) {
            return path;
        }
    }
    report_error(&terminal, NOWHERE, "no name is free for %s.mid: import into another folder",
                 stem);
    return NULL;
}

// Relative if the file lies in the score's folder or under it, so that the two can move together.
static const char *path_from(Arena *arena, const char *output, const char *path)
{
    char whole[PATH_MAX];
    char folder[PATH_MAX];
    const char *beside = path_beside(arena, output, ".");
    if (!beside) {
        report_no_memory(&terminal);
        return NULL;
    }
    if (!realpath(path, whole)) {
        report_error(&terminal, NOWHERE, "cannot find %s: %s", path, strerror(errno));
        return NULL;
    }
    const size_t size = strcmp(output, "-") != 0 && realpath(beside, folder) ? strlen(folder) : 0;
    const bool under = size > 0 && strncmp(whole, folder, size) == 0 && whole[size] == '/';
    const char *named = under ? whole + size + 1 : whole;
    if (!import_can_name(named)) {
        report_error(&terminal, NOWHERE, "a score cannot name the file %s: rename it", named);
        return NULL;
    }
    named = arena_string(arena, named, strlen(named));
    return named || report_no_memory(&terminal) ? named : NULL;
}

// A soloist who begins the piece needs no other cue, and an introduction has one only on request.
static const ScoreCue *choose_cue(const Call *call, const Solo *solo, const ScoreCue *cue)
{
    if (solo->count == 0 || (call_option(call, "cue") && solo->onsets[0].date > 0)) {
        return cue;
    }
    if (call_option(call, "cue")) {
        report_say(&terminal, SEVERITY_WARNING, NOWHERE,
                   "--cue is not used, as the soloist's first note starts the piece");
    }
    return NULL;
}

static const char *midi_stem(Arena *arena, const char *stem, const Import *import)
{
    char name[NAME_MAX + 1];
    snprintf(name, sizeof name, import->solo.count ? "%.180s-accompaniment" : "%s", stem);
    return arena_string(arena, name, strlen(name));
}

static bool import_file(const Call *call, ImportOptions options, const ScoreCue *cue)
{
    const char *input = call_operand(call, 0);
    const char *output = call_output(call);
    const char *stem = stem_of(call->arena, input);
    Bytes file;
    Import import;
    if (!stem) {
        return report_no_memory(&terminal);
    }
    if (!disk_read(call->arena, input, SMF_SIZE_LIMIT, &file, &terminal) ||
        !import_read(call->arena, input, file, options, &import, &terminal)) {
        return false;
    }
    import.title = import.title ? import.title : stem;
    struct stat status;
    const bool lasts =
        strcmp(input, "-") != 0 && stat(input, &status) == 0 && S_ISREG(status.st_mode);
    const char *midi = input;
    if (import.midi.size > 0 || !lasts) {
        if (!(stem = midi_stem(call->arena, stem, &import))) {
            return report_no_memory(&terminal);
        }
        midi = save_midi(call->arena, output, stem, import.midi.size > 0 ? import.midi : file);
    }
    const char *named = midi ? path_from(call->arena, output, midi) : NULL;
    if (!named) {
        return false;
    }
    Markup xml = {0};
    import_write(&import, named, choose_cue(call, &import.solo, cue), &xml);
    Bytes written;
    const bool saved =
        markup_bytes(&xml, &written, &terminal) && disk_write(output, &written, 1, &terminal);
    markup_free(&xml);
    if (saved && midi != input) {
        report_say(&terminal, SEVERITY_HINT, NOWHERE, "the notes are in %s: keep it with the score",
                   midi);
    }
    return saved;
}

int score_import_action(const Call *call)
{
    const char *bars = call_option(call, "bars");
    const char *text = call_option(call, "cue");
    char *end = NULL;
    const long count = bars ? strtol(bars, &end, 10) : 0;
    ScoreCue cue;
    if (bars && (*end || count < 1 || count > SECTION_LIMIT)) {
        return wrong_call("score", "--bars needs a whole number from 1 to %d", SECTION_LIMIT);
    }
    if (!call_names_output(call, WRITES_SCORE) || !call_spares_operand(call)) {
        return EXIT_WRONG_CALL;
    }
    if (!cue_parse(call->arena, text ? text : USUAL_CUE, NOWHERE, &cue, &terminal)) {
        return text ? EXIT_WRONG_CALL : exit_status(false);
    }
    const size_t solo_count = argument_count(call->arguments, "solo");
    const char **solo = ARENA_NEW(call->arena, const char *, solo_count);
    for (size_t i = 0; solo && i < solo_count; i++) {
        solo[i] = argument(call->arguments, "solo", i);
    }
    return exit_status(solo ? import_file(call, (ImportOptions){(int)count, solo, solo_count}, &cue)
                            : report_no_memory(&terminal));
}
