// All files are listed before any is rendered. So the total is known, no result is taken for an
// input, and what would be overwritten is found in time.
#include "tools/cli/batch.h"

#include "base/system/thread.h"
#include "tools/cli/batch_claims.h"
#include "tools/cli/batch_find.h"
#include "tools/cli/batch_notices.h"
#include "tools/cli/request.h"

#include <errno.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

enum { THREAD_LIMIT = 256, STACK_SIZE = 8 << 20 };

typedef enum { WRITTEN, REPLACED, SKIPPED, FAILED, OUTCOMES } Outcome;

typedef struct {
    const Arguments *arguments;
    Arguments common; // Those that are no job, and so go to every one.
    ProgramText program;
    Jobs jobs;
    bool skips_existing;
    bool shows_progress;
    size_t unread;   // Folders and lists that could not be read.
    Notices notices; // Its lock guards the rest too.
    JobId next;
    size_t done;
    size_t outcomes[OUTCOMES];
} Batch;

// What one thread keeps from file to file.
typedef struct {
    Batch *batch;
    Tuile *lender; // Finding and checking the plugins takes longer than rendering a song.
    // What the program makes of an input of notes, and of one of sound.
    bool knows_result[2];
    bool makes_sound[2];
} BatchThread;

// Makes the folder that is the first `size` bytes of `path`, and those above it. Another thread or
// process may be doing the same.
static bool make_folders(const char *path, size_t size, const Report *report)
{
    char folder[JOB_OUTPUT_SIZE];
    memcpy(folder, path, size);
    folder[size] = '\0';
    if (disk_is_folder(folder)) {
        return true;
    }
    for (size_t end = 1; end <= size; end++) {
        if (end == size || path[end] == '/') {
            folder[end] = '\0';
            const int error = mkdir(folder, 0777) == 0 ? 0 : errno;
            if (error && !disk_is_folder(folder)) {
                return report_error(report, NOWHERE, "cannot make the folder %s: %s", folder,
                                    strerror(error));
            }
            folder[end] = path[end];
        }
    }
    return true;
}

// NULL after an error.
static Tuile *compile_for(const BatchThread *thread, const Job *job, const Report *report)
{
    const Batch *batch = thread->batch;
    const ProgramText *program = &batch->program;
    Tuile *tuile = tuile_new(report->say, report->context);
    if (!tuile) {
        report_no_memory(report);
        return NULL;
    }
    if (thread->lender) {
        api_borrow_plugins(tuile, thread->lender);
    }
    if (request_options(tuile, &batch->common) == EXIT_DONE &&
        tuile_add_file(tuile, NULL, job_input(job)) &&
        request_files(tuile, &batch->common, true) == EXIT_DONE &&
        tuile_compile(tuile, program->name, (const char *)program->text.bytes,
                      program->text.size)) {
        return tuile;
    }
    tuile_free(tuile);
    return NULL;
}

// One file of each kind is compiled to learn the names of the results. The rest are not read.
static bool is_done_already(BatchThread *thread, const Job *job)
{
    const Jobs *jobs = &thread->batch->jobs;
    char output[JOB_OUTPUT_SIZE];
    if (!disk_is_file(job_output(jobs, job, false, output)) &&
        !disk_is_file(job_output(jobs, job, true, output))) {
        return false;
    }
    const bool kind = api_names_sound(job_input(job));
    if (!thread->knows_result[kind]) {
        Tuile *tuile = compile_for(thread, job, &(Report){report_ignore, NULL});
        thread->knows_result[kind] = tuile != NULL;
        thread->makes_sound[kind] = tuile && api_makes_sound(tuile);
        tuile_free(tuile);
    }
    const bool sound = thread->makes_sound[kind];
    return thread->knows_result[kind] && job->head.claims[sound] <= CLAIM_REPLACES &&
           disk_is_file(job_output(jobs, job, sound, output));
}

static Outcome write_result(Batch *batch, Tuile *tuile, const Job *job, const Report *report)
{
    const Jobs *jobs = &batch->jobs;
    const bool sound = api_makes_sound(tuile);
    const Claim claim = job->head.claims[sound];
    if (claim > CLAIM_REPLACES) {
        Job rival;
        report_error(report, NOWHERE, "%s would replace the %s %s: %s", job_input(job),
                     claim == CLAIM_TAKEN ? "result of" : "input",
                     jobs_read(jobs, job->head.rivals[sound], &rival) ? job_input(&rival) : "",
                     claim != CLAIM_TAKEN          ? "give another folder to -o"
                     : job->head.kind == JOB_FOUND ? "rename one of them"
                                                   : "rename one of them, or keep the tree with "
                                                     "--files-from or a folder as input");
        return FAILED;
    }
    char output[JOB_OUTPUT_SIZE];
    const size_t size = (size_t)(last_part(job_output(jobs, job, sound, output)) - output) - 1;
    if ((size > strlen(jobs->folder) && !make_folders(output, size, report)) ||
        !tuile_render(tuile, output)) {
        return FAILED;
    }
    return claim == CLAIM_REPLACES ? REPLACED : WRITTEN;
}

static Outcome render_one(BatchThread *thread, const Job *job)
{
    Batch *batch = thread->batch;
    if (batch->skips_existing && is_done_already(thread, job)) {
        return SKIPPED;
    }
    JobNotices notices = {.notices = &batch->notices, .job = job};
    const Report report = {notices_take, &notices};
    Tuile *tuile = compile_for(thread, job, &report);
    const Outcome outcome = tuile ? write_result(batch, tuile, job, &report) : FAILED;
    tuile_free(tuile);
    return outcome;
}

static bool take_job(Batch *batch, Job *job)
{
    pthread_mutex_lock(&batch->notices.lock);
    const bool found = jobs_read(&batch->jobs, batch->next, job);
    batch->next = found ? job->next : batch->next;
    pthread_mutex_unlock(&batch->notices.lock);
    return found;
}

static void count_outcome(Batch *batch, Job *job, Outcome outcome)
{
    pthread_mutex_lock(&batch->notices.lock);
    if (outcome == FAILED) {
        job->head.failed = true;
        jobs_update(&batch->jobs, job);
    }
    batch->outcomes[outcome]++;
    batch->done++;
    if (batch->shows_progress) {
        show_count(&batch->notices.meter, "rendered", batch->done, batch->jobs.count);
    }
    pthread_mutex_unlock(&batch->notices.lock);
}

static void *work(void *context)
{
    Batch *batch = context;
    Tuile *lender = tuile_new(NULL, NULL);
    // Without a lender, each file finds its own plugins.
    const bool lends = lender && request_options(lender, &batch->common) == EXIT_DONE;
    BatchThread thread = {.batch = batch, .lender = lends ? lender : NULL};
    for (Job job; take_job(batch, &job);) {
        if (job.head.kind != JOB_SHARED) {
            count_outcome(batch, &job, render_one(&thread, &job));
        }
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
        while (count < THREAD_LIMIT && count + 1 < cores && count + 1 < batch->jobs.count &&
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

// Whether it is a file or a folder to render. `words` counts those that are left to the program.
static bool is_source(const Given *given, size_t *words)
{
    char name[BINDING_NAME_SIZE];
    if (strcmp(given->name, WORD) != 0) {
        return strcmp(given->name, "input") == 0 &&
               split_binding(given->value, name) == given->value;
    }
    const bool source = *words == 0;
    *words -= !source;
    return source;
}

// It stops at `most`.
static size_t count_folders(const Arguments *arguments, size_t most)
{
    size_t words = !argument(arguments, "expression", 0);
    size_t count = 0;
    for (size_t i = 0; i < arguments->count && count < most; i++) {
        const Given *given = &arguments->items[i];
        count += is_source(given, &words) && strcmp(given->value, "-") != 0 &&
                 disk_is_folder(given->value);
    }
    return count;
}

bool names_collection(const Arguments *arguments)
{
    return argument(arguments, "files-from", 0) || count_folders(arguments, 1) > 0;
}

static bool list_jobs(Batch *batch, const Arguments *sources)
{
    Finder finder = {&batch->jobs, .meter = batch->shows_progress ? &batch->notices.meter : NULL};
    const char *path = NULL;
    for (size_t i = 0; (path = argument(&batch->common, "input", i)); i++) {
        char name[BINDING_NAME_SIZE];
        find_file(&finder, JOB_SHARED, split_binding(path, name));
    }
    const size_t folders = count_folders(batch->arguments, 2);
    for (size_t i = 0; i < sources->count; i++) {
        path = sources->items[i].value;
        if (folders > 0 && strcmp(path, "-") != 0 && disk_is_folder(path)) {
            find_in_folder(&finder, path, folders > 1);
        } else {
            find_file(&finder, JOB_NAMED, path);
        }
    }
    for (size_t i = 0; (path = argument(&batch->common, "files-from", i)); i++) {
        find_in_list(&finder, path);
    }
    clear_progress(&batch->notices.meter);
    if (finder.outputs > 0) {
        report_say(&terminal, SEVERITY_WARNING, NOWHERE,
                   "the output folder is not read back, so %zu of the listed files %s left out",
                   finder.outputs, finder.outputs == 1 ? "is" : "are");
    }
    batch->unread = finder.problems;
    if (finder.no_memory || !settle_claims(&batch->jobs)) {
        return report_no_memory(&terminal);
    }
    // An empty list is no fault: `find` may have had nothing to give.
    return batch->jobs.count > 0 || (folders == 0 && finder.outputs == 0) ||
           report_error(&terminal, NOWHERE, "found no MIDI, MusicXML or sound file to render");
}

static bool sort_arguments(Batch *batch, Arena *arena, Arguments *sources)
{
    const Arguments *all = batch->arguments;
    *sources = (Arguments){all->subcommand, ARENA_NEW(arena, Given, all->count), 0};
    batch->common = (Arguments){all->subcommand, ARENA_NEW(arena, Given, all->count), 0};
    if (!sources->items || !batch->common.items) {
        return report_no_memory(&terminal);
    }
    size_t words = batch->program.words;
    for (size_t i = 0; i < all->count; i++) {
        Arguments *kind = is_source(&all->items[i], &words) ? sources : &batch->common;
        kind->items[kind->count++] = all->items[i];
    }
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
    Arguments sources;
    if (!sort_arguments(batch, arena, &sources)) {
        return EXIT_BAD_INPUT;
    }
    if (sources.count == 0 && !argument(&batch->common, "files-from", 0)) {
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
    if (names_standard_input(&batch->common) &&
        (sources.count > 1 || batch->skips_existing || names_collection(batch->arguments))) {
        return wrong_call("render", "standard input can be read only once, and not for each file");
    }
    if (strlen(folder) >= JOB_PATH_SIZE) {
        return wrong_call("render", "the path of the output folder is too long");
    }
    return api_parse(program->name, program->text, &terminal) && list_jobs(batch, &sources) &&
                   make_folders(folder, strlen(folder), &terminal)
               ? EXIT_DONE
               : EXIT_BAD_INPUT;
}

// Returns the exit status.
static int sum_up(Batch *batch)
{
    const size_t *outcomes = batch->outcomes;
    const size_t written = outcomes[WRITTEN] + outcomes[REPLACED];
    const size_t failed = batch->jobs.count - written - outcomes[SKIPPED];
    notices_finish(&batch->notices);
    if (outcomes[REPLACED] > 0) {
        report_say(&terminal, SEVERITY_WARNING, NOWHERE,
                   "%zu of the results replaced a file of the same name in %s: a file on the "
                   "command line leaves its folders behind; --files-from or a folder as input "
                   "keeps the tree",
                   outcomes[REPLACED], batch->jobs.folder);
    }
    fprintf(stderr, "tuile: %zu file%s written", written, written == 1 ? "" : "s");
    if (batch->skips_existing) {
        fprintf(stderr, ", %zu skipped", outcomes[SKIPPED]);
    }
    fputc('\n', stderr);
    if (failed > 0) {
        const bool some = failed < batch->jobs.count;
        report_error(&terminal, NOWHERE, "%zu of %zu files could not be rendered%s", failed,
                     batch->jobs.count, some ? ":" : "");
        Job job;
        for (JobId id = 0; some && jobs_read(&batch->jobs, id, &job); id = job.next) {
            if (job.head.failed) {
                fputs("  ", stderr);
                print_visibly(stderr, job_input(&job));
                fputc('\n', stderr);
            }
        }
    }
    if (batch->unread > 0) {
        report_error(&terminal, NOWHERE, "%zu of the folders, lists or paths could not be read",
                     batch->unread);
    }
    return failed > 0 || batch->unread > 0 ? EXIT_BAD_INPUT : EXIT_DONE;
}

int render_batch(const Arguments *arguments, const char *folder)
{
    // Whole lines, so that those of several processes do not mix.
    static char line[BUFSIZ];
    const bool on_terminal = isatty(STDERR_FILENO);
    if (!on_terminal) {
        setvbuf(stderr, line, _IOLBF, sizeof line);
    }
    Arena arena = {0};
    Batch batch = {.arguments = arguments,
                   .jobs.folder = folder,
                   .skips_existing = argument(arguments, "skip-existing", 0) != NULL,
                   .shows_progress = on_terminal,
                   .notices.lock = PTHREAD_MUTEX_INITIALIZER};
    int status = prepare(&batch, &arena, folder);
    if (status == EXIT_DONE) {
        keep_freed_memory();
        work_on_all_cores(&batch);
        status = sum_up(&batch);
    }
    jobs_free(&batch.jobs);
    arena_free(&arena);
    return status;
}
