// `tuile test`: finds files of cases, and says how each case went.
#include "tools/cases/run_case.h"
#include "tools/cli/arguments.h"

#include <dirent.h>
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

typedef struct {
    bool tap;
    bool update;
    size_t counts[CASE_REVISED + 1];
} Run;

// What was said about one case waits here until its verdict is out.
typedef struct {
    const Run *run;
    FILE *stream;
    char *chars;
    size_t size;
} Remarks;

static void remark(void *context, const Message *message)
{
    const Remarks *remarks = context;
    FILE *stream = remarks->stream ? remarks->stream : stdout;
    fputs(remarks->run->tap ? "#   " : "    ", stream);
    if (message->file) {
        print_visibly(stream, message->file);
        fprintf(stream, ":%zu:%zu: ", message->line, message->column);
    }
    fputs(message->severity == SEVERITY_ERROR ? "" : "warning: ", stream);
    print_visibly(stream, message->text);
    fputc('\n', stream);
}

static Report open_remarks(Remarks *remarks, const Run *run)
{
    *remarks = (Remarks){.run = run};
    remarks->stream = open_memstream(&remarks->chars, &remarks->size);
    return (Report){remark, remarks};
}

// In TAP, a # would begin a directive such as SKIP.
static void print_name(const Run *run, const char *name)
{
    for (size_t size = 0; *name; name += size) {
        size = run->tap ? strcspn(name, "#\\") : strlen(name);
        print_text(stdout, name, size);
        if (name[size]) {
            printf("\\%c", name[size++]);
        }
    }
}

static size_t total(const Run *run)
{
    return run->counts[CASE_PASSED] + run->counts[CASE_FAILED] + run->counts[CASE_REVISED];
}

// `line` is 0 for a whole file.
static void announce(Run *run, CaseVerdict verdict, const char *path, size_t line, const char *name,
                     Remarks *remarks)
{
    static const char *const words[] = {"ok", "FAILED", "updated"};
    run->counts[verdict]++;
    if (run->tap) {
        printf("%s %zu - ", verdict == CASE_FAILED ? "not ok" : "ok", total(run));
    } else {
        printf("%-7s ", words[verdict]);
    }
    print_name(run, path);
    if (line > 0) {
        printf(":%zu%s", line, *name ? ": " : "");
    }
    print_name(run, name);
    puts(run->tap && verdict == CASE_REVISED ? " (updated)" : "");
    if (remarks->stream && fclose(remarks->stream) == 0 && remarks->chars &&
        verdict != CASE_PASSED) {
        fwrite(remarks->chars, 1, remarks->size, stdout);
    }
    free(remarks->chars);
    fflush(stdout);
}

// A step that concerns a whole file counts as a case only if it fails.
static bool conclude(Run *run, bool done, const char *path, Remarks *remarks)
{
    if (!done) {
        announce(run, CASE_FAILED, path, 0, "", remarks);
    } else if (remarks->stream) {
        fclose(remarks->stream);
        free(remarks->chars);
    }
    return done;
}

static void test_cases(Run *run, Arena *arena, const CaseFile *file)
{
    const Text *text = file->text;
    Revision revision = {arena, file->content, .text = text};
    Remarks remarks;
    size_t line = 1;
    size_t offset = 0;
    for (const Case *each = file->cases; each < file->cases + file->count; each++) {
        for (; offset < each->place.offset; offset++) {
            line += text->chars[offset] == '\n';
        }
        const Report report = open_remarks(&remarks, run);
        const CaseVerdict verdict = run_case(each, run->update ? &revision : NULL, &report);
        announce(run, verdict, text->name, line, each->name, &remarks);
    }
    const Report report = open_remarks(&remarks, run);
    conclude(run, revision_save(&revision, &report), text->name, &remarks);
}

static void test_file(Run *run, const char *path)
{
    Arena arena = {0};
    CaseFile file;
    Remarks remarks;
    const Report report = open_remarks(&remarks, run);
    if (conclude(run, case_file_read(&arena, path, &file, &report), path, &remarks)) {
        test_cases(run, &arena, &file);
    }
    arena_free(&arena);
}

static bool has_extension(const char *name)
{
    const char *dot = strrchr(name, '.');
    return dot && strcasecmp(dot, CASE_EXTENSION) == 0;
}

// Hidden names are passed over, and so are links to folders, which could go round in a circle.
static void test_folder(Run *run, const char *folder)
{
    struct dirent **entries = NULL;
    const int count = scandir(folder, &entries, NULL, alphasort);
    int error = count < 0 ? errno : 0;
    const size_t length = strcmp(folder, ".") == 0 ? 0 : strlen(folder);
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        char *path = malloc(length + strlen(name) + 2);
        struct stat status;
        error = path ? error : ENOMEM;
        if (path && name[0] != '.') {
            sprintf(path, "%.*s%s%s", (int)length, folder,
                    length == 0 || folder[length - 1] == '/' ? "" : "/", name);
            if (lstat(path, &status) == 0 && S_ISDIR(status.st_mode)) {
                test_folder(run, path);
            } else if (has_extension(name) && (stat(path, &status) || S_ISREG(status.st_mode))) {
                test_file(run, path);
            }
        }
        free(path);
        free(entries[i]);
    }
    free(entries);
    Remarks remarks;
    const Report report = open_remarks(&remarks, run);
    conclude(run, !error || report_error(&report, NOWHERE, "cannot read it: %s", strerror(error)),
             folder, &remarks);
}

static void test_path(Run *run, const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISDIR(status.st_mode)) {
        test_file(run, path);
        return;
    }
    const size_t before = total(run);
    test_folder(run, path);
    Remarks remarks;
    const Report report = open_remarks(&remarks, run);
    conclude(
        run,
        total(run) > before ||
            report_error(&report, NOWHERE, "no case found: their files end in " CASE_EXTENSION),
        path, &remarks);
}

static int test(const Arguments *arguments)
{
    Run run = {.tap = argument(arguments, "tap", 0), .update = argument(arguments, "update", 0)};
    const size_t paths = argument_count(arguments, WORD);
    for (size_t i = 0; i < paths && run.update; i++) {
        if (strcmp(argument(arguments, WORD, i), "-") == 0) {
            return wrong_call("test", "standard input cannot be updated: name a file");
        }
    }
    if (run.update) {
        signal(SIGPIPE, SIG_IGN); // What was called updated must be saved, though nobody reads on.
    }
    fputs(run.tap ? "TAP version 13\n" : "", stdout);
    for (size_t i = 0; i < paths || i == 0; i++) {
        test_path(&run, paths ? argument(arguments, WORD, i) : ".");
    }
    if (run.tap) {
        printf("1..%zu\n", total(&run));
    } else {
        printf("%zu passed, %zu failed", run.counts[CASE_PASSED], run.counts[CASE_FAILED]);
        printf(run.update ? ", %zu updated\n" : "\n", run.counts[CASE_REVISED]);
    }
    return run.counts[CASE_FAILED] > 0 ? EXIT_BAD_INPUT : EXIT_DONE;
}

static int run(int argc, char **argv)
{
    static const Option options[] = {{"update", 0, OPTION_FLAG}, {"tap", 0, OPTION_FLAG}, {0}};
    return with_arguments("test", argc, argv, options, test);
}

const Subcommand test_subcommand = {
    .name = "test",
    .summary = "Check that programs play what is expected",
    .usage = "Usage: tuile test [PATH]... [--update] [--tap]\n"
             "\n"
             "Runs files of cases, and every *.case file under a folder; by default, this one.\n"
             "\n"
             "  --update   Record what is played as what is expected, where they differ\n"
             "  --tap      Report in the Test Anything Protocol\n"
             "\n"
             "A case reads:\n"
             "\n"
             "  case: One echo\n"
             "  program: input.echo(1beat, repeats: 1)\n"
             "  input:\n"
             "      0      note c4 1/2beat 100\n"
             "  expect:\n"
             "      0      note c4 1/2beat 100\n"
             "      1beat  note c4 1/2beat 60\n"
             "\n"
             "program:, input: and expect: may each name a file instead. The other headings are\n"
             "options:, mode: (live, render or both), tolerance:, warning: and error:.\n"
             "score: names an interactive score in place of a program, and cue: cues it.\n",
    .run = run,
};
