#include "tools/cli/batch.h"

#include "api/command.h"
#include "base/system/thread.h"
#include "tools/cli/request.h"

#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

enum { THREAD_LIMIT = 256, STACK_SIZE = 8 << 20, TEXT_SIZE = 8192 };

typedef struct {
    const char *input;
    // For MIDI, and for sound: which it will be is known only once the program is compiled.
    const char *outputs[2];
    const char *rivals[2]; // Another input that has a better claim to that output.
} Job;

typedef struct {
    const Arguments *arguments;
    Arguments common; // Those that are no job, and so go to every one.
    ProgramText program;
    Job *jobs;
    size_t count;
    atomic_size_t next;
    atomic_size_t failures;
} Batch;

// Each message names its file, and comes whole.
static void say(void *context, const Message *message)
{
    const Job *job = context;
    char text[TEXT_SIZE];
    Message named = *message;
    if (!strstr(message->text, job->input)) {
        snprintf(text, sizeof text, "%s: %.*s", job->input, REPORT_TEXT_SIZE, message->text);
        named.text = text;
    }
    flockfile(stderr);
    terminal.say(terminal.context, &named);
    funlockfile(stderr);
}

static bool write_result(Tuile *tuile, const Job *job, const Report *report)
{
    const bool sound = api_makes_sound(tuile);
    return job->rivals[sound]
               ? report_error(report, NOWHERE,
                              "%s would replace the result of %s: rename one of them", job->input,
                              job->rivals[sound])
               : tuile_render(tuile, job->outputs[sound]);
}

static bool render_one(const Batch *batch, Tuile *lender, Job *job)
{
    const Report report = {say, job};
    const ProgramText *program = &batch->program;
    Tuile *tuile = tuile_new(say, job);
    if (tuile && lender) {
        api_borrow_plugins(tuile, lender);
    }
    const bool done =
        tuile ? request_options(tuile, &batch->common) == EXIT_DONE &&
                    tuile_add_file(tuile, NULL, job->input) &&
                    request_files(tuile, &batch->common, true) == EXIT_DONE &&
                    tuile_compile(tuile, program->name, (const char *)program->text.bytes,
                                  program->text.size) &&
                    write_result(tuile, job, &report)
              : report_no_memory(&report);
    tuile_free(tuile);
    return done;
}

static void *work(void *context)
{
    Batch *batch = context;
    // Finding and checking the plugins takes longer than rendering a song, so one Tuile keeps them.
    // Without it, each file finds its own.
    Tuile *lender = tuile_new(NULL, NULL);
    const bool lends = lender && request_options(lender, &batch->common) == EXIT_DONE;
    for (size_t i = 0; (i = batch->next++) < batch->count;) {
        batch->failures += !render_one(batch, lends ? lender : NULL, &batch->jobs[i]);
    }
    tuile_free(lender);
    return NULL;
}

// What one file has freed serves the next. Given back, each page would have to be faulted in again.
static void keep_freed_memory(void)
{
#ifdef __GLIBC__
    enum { KEPT = 32 << 20 };
    mallopt(M_TRIM_THRESHOLD, KEPT);
    mallopt(M_MMAP_THRESHOLD, KEPT / 4);
#endif
}

// Any threads that cannot be had leave more to the others.
static void work_on_all_cores(Batch *batch)
{
    const size_t cores = core_count();
    pthread_t threads[THREAD_LIMIT];
    pthread_attr_t attributes;
    size_t count = 0;
    if (pthread_attr_init(&attributes) == 0) {
        pthread_attr_setstacksize(&attributes, STACK_SIZE);
        while (count < THREAD_LIMIT && count + 1 < cores && count + 1 < batch->count &&
               pthread_create(&threads[count], &attributes, work, batch) == 0) {
            count++;
        }
        pthread_attr_destroy(&attributes);
    }
    work(batch);
    while (count > 0) {
        pthread_join(threads[--count], NULL);
    }
}

static const char *output_for(Arena *arena, const char *folder, const char *input, bool sound)
{
    const char *slash = strrchr(input, '/');
    const char *name = slash ? slash + 1 : input;
    const char *dot = strrchr(name, '.');
    const bool kept =
        sound ? api_can_write_sound(name)
              : dot && (strncasecmp(dot, ".mid", 4) == 0 || strcasecmp(dot, ".kar") == 0);
    const size_t stem = dot && dot > name && !kept ? (size_t)(dot - name) : strlen(name);
    const size_t size = strlen(folder) + stem + sizeof "/.mid";
    char *path = arena_array(arena, size, 1);
    if (path) {
        snprintf(path, size, "%s%s%.*s%s", folder, folder[strlen(folder) - 1] == '/' ? "" : "/",
                 (int)stem, name,
                 kept    ? ""
                 : sound ? ".wav"
                         : ".mid");
    }
    return path;
}

typedef struct {
    Job *job;
    bool sound;
} Claim;

static const char *claimed(const Claim *claim)
{
    return claim->job->outputs[claim->sound];
}

static int by_output(const void *left, const void *right)
{
    const Claim *a = left;
    const Claim *b = right;
    const int order = strcmp(claimed(a), claimed(b));
    return order ? order : (a->job > b->job) - (a->job < b->job);
}

// An input that lies in the folder keeps its place, or it would be lost. Else the first has it.
static void settle_claims(const Claim *rivals, const Claim *end)
{
    const Claim *best = rivals;
    while (best < end && !disk_is_one_file(best->job->input, claimed(best))) {
        best++;
    }
    best = best < end ? best : rivals;
    for (const Claim *claim = rivals; claim < end; claim++) {
        claim->job->rivals[claim->sound] = claim == best ? NULL : best->job->input;
    }
}

static void find_rivals(Claim *claims, size_t count)
{
    qsort(claims, count, sizeof *claims, by_output);
    for (size_t first = 0, end = 1; first < count; first = end++) {
        while (end < count && strcmp(claimed(&claims[end]), claimed(&claims[first])) == 0) {
            end++;
        }
        if (end > first + 1) {
            settle_claims(claims + first, claims + end);
        }
    }
}

static bool list_jobs(Batch *batch, Arena *arena, const char *folder)
{
    const Arguments *arguments = batch->arguments;
    Claim *claims = ARENA_NEW(arena, Claim, 2 * arguments->count);
    batch->jobs = ARENA_NEW(arena, Job, arguments->count);
    batch->common =
        (Arguments){arguments->subcommand, ARENA_NEW(arena, Given, arguments->count), 0};
    if (!claims || !batch->jobs || !batch->common.items) {
        return false;
    }
    size_t words = 0;
    for (const Given *given = arguments->items; given < arguments->items + arguments->count;
         given++) {
        char name[BINDING_NAME_SIZE];
        if (strcmp(given->name, WORD) == 0
                ? words++ >= batch->program.words
                : strcmp(given->name, "input") == 0 &&
                      split_binding(given->value, name) == given->value) {
            Job *job = &batch->jobs[batch->count];
            job->input = given->value;
            for (size_t sound = 0; sound < 2; sound++) {
                if (!(job->outputs[sound] = output_for(arena, folder, job->input, sound))) {
                    return false;
                }
                claims[2 * batch->count + sound] = (Claim){job, sound};
            }
            batch->count++;
        } else {
            batch->common.items[batch->common.count++] = *given;
        }
    }
    find_rivals(claims, 2 * batch->count);
    return true;
}

// An input with a name is read again for each file.
static bool names_standard_input(const Arguments *arguments)
{
    const char *given = NULL;
    for (size_t i = 0; (given = argument(arguments, "input", i)); i++) {
        char name[BINDING_NAME_SIZE];
        if (strcmp(split_binding(given, name), "-") == 0 && *name) {
            return true;
        }
    }
    return false;
}

static bool is_named_as_file(const char *path)
{
    const char *dot = strrchr(path, '.');
    struct stat there;
    return dot && stat(path, &there) != 0 &&
           (strcasecmp(dot, ".mid") == 0 || strcasecmp(dot, ".midi") == 0 || api_names_sound(path));
}

// What would be wrong for every file is said once.
static int prepare(Batch *batch, Arena *arena, const char *folder)
{
    const ProgramText *program = &batch->program;
    Tuile *tuile = tuile_new(terminal.say, terminal.context);
    int status = tuile ? request_options(tuile, batch->arguments) : EXIT_DONE;
    tuile_free(tuile);
    status = status ? status : request_text(arena, batch->arguments, true, &batch->program);
    if (status != EXIT_DONE) {
        return status;
    }
    if (!list_jobs(batch, arena, folder)) {
        report_no_memory(&terminal);
        return EXIT_BAD_INPUT;
    }
    if (batch->count == 0) {
        return wrong_call("render", "%s is a folder: give files to render into it, or -o FILE",
                          folder);
    }
    if (strcmp(folder, "-") == 0) {
        return wrong_call("render", "several files cannot go to standard output: give -o FOLDER/");
    }
    if (is_named_as_file(folder)) {
        return wrong_call("render",
                          "several files cannot go to %s: give -o FOLDER/, or give each as -i "
                          "NAME=FILE to play them together",
                          folder);
    }
    if (batch->count > 1 && names_standard_input(&batch->common)) {
        return wrong_call("render", "standard input can be read only once, and not for each file");
    }
    if (!api_parse(program->name, program->text, &terminal)) {
        return EXIT_BAD_INPUT;
    }
    struct stat there;
    if (mkdir(folder, 0777) != 0 &&
        (errno != EEXIST || stat(folder, &there) != 0 || !S_ISDIR(there.st_mode))) {
        report_error(&terminal, NOWHERE, "cannot make the folder %s: %s", folder, strerror(errno));
        return EXIT_BAD_INPUT;
    }
    return EXIT_DONE;
}

int render_batch(const Arguments *arguments, const char *folder)
{
    Arena arena = {0};
    Batch batch = {.arguments = arguments};
    int status = prepare(&batch, &arena, folder);
    if (status == EXIT_DONE) {
        keep_freed_memory();
        work_on_all_cores(&batch);
    }
    if (batch.failures > 0) {
        report_error(&terminal, NOWHERE, "%zu of %zu files could not be rendered",
                     (size_t)batch.failures, batch.count);
        status = EXIT_BAD_INPUT;
    }
    arena_free(&arena);
    return status;
}
