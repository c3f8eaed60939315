// The effect's life, its helper thread, its state, and changes of program.
#include "hosts/daw/state.h"

#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { LOOK_NANOSECONDS = 100000000, HELPER_STACK = 8 << 20 };

const char daw_first_text[] = "# Write a program and press Run, or choose an example. Try:\n"
                              "#     input.echo(3/4 beat)\n"
                              "input\n";

void daw_touch(Daw *daw)
{
    daw->changes++;
    if (daw->changed) {
        daw->changed(daw->context);
    }
}

uint32_t daw_changes(const Daw *daw)
{
    return atomic_load_explicit(&daw->changes, memory_order_relaxed);
}

// From the project's own files.
static TuileProgram *compile_kept(Daw *daw, const DawBytes *text, DawNotices *notices)
{
    DawFiles used = {0};
    TuileProgram *program = daw_compile(daw, text, false, &used, notices);
    daw_files_free(&used);
    return program;
}

static bool pass_through(Daw *daw)
{
    char text[] = "input";
    const DawBytes input = {.bytes = text, .size = strlen(text)};
    daw->passes = true;
    return daw_install(daw, compile_kept(daw, &input, &daw->notices), DAW_STAND_IN);
}

// True if the host's tempo or metre is not the project's, which then takes them.
static bool take_timing(Daw *daw)
{
    const uint64_t wanted = daw->wanted;
    if (wanted == 0 || wanted == daw_pack_timing(daw->project.timing)) {
        return false;
    }
    daw->project.timing = daw_unpack_timing(wanted);
    return true;
}

// A program has its bars compiled into it, and the tempo at which its beats meet its seconds. One
// that is running something of its own is spared the swap if it can do without.
static bool is_outdated(const Daw *daw)
{
    TuileProgramInfo info = {.size = sizeof info};
    tuile_program_info(daw->setups->program, &info);
    const DawTiming timing = daw->project.timing;
    return (info.counts_bars && info.bar != 4.0 * timing.beats / timing.unit) ||
           (fabs(info.bpm * 1000 - timing.millibpm) > 0.5 &&
            (!info.counts_beats || !info.has_past));
}

static void retime(Daw *daw)
{
    if (!take_timing(daw) || daw->passes || !is_outdated(daw)) {
        return;
    }
    DawNotices notices = {0};
    TuileProgram *program = compile_kept(daw, &daw->project.text, &notices);
    if (!program) {
        daw_say(&daw->notices, TUILE_WARNING, "the program keeps its old tempo and metre: %s",
                notices.items[0].text);
    }
    daw_install(daw, program, DAW_SWAP);
}

void daw_await_helper(Daw *daw)
{
    daw->awaited = true;
    sem_post(&daw->wake);
    while (sem_wait(&daw->done) != 0) { // A signal has come.
    }
}

static void wait_for_work(Daw *daw, bool follows)
{
    if (follows) {
        struct timespec until;
        clock_gettime(CLOCK_REALTIME, &until);
        until.tv_nsec += LOOK_NANOSECONDS;
        until.tv_sec += until.tv_nsec / 1000000000;
        until.tv_nsec %= 1000000000;
        sem_timedwait(&daw->wake, &until);
    } else {
        sem_wait(&daw->wake);
    }
    while (sem_trywait(&daw->wake) == 0) {
    }
}

// Some hosts ask for the state only once they are told that it has changed.
static void look_at_loops(Daw *daw)
{
    TuileLooper looper = {.size = sizeof looper};
    size_t takes = 0;
    for (size_t i = 0; tuile_engine_looper(daw->setups->engine, i, &looper); i++) {
        takes += looper.take;
    }
    if (takes != daw->takes) {
        daw->takes = takes;
        daw_touch(daw);
    }
}

static void *help(void *context)
{
    Daw *daw = context;
    for (bool follows = false; !daw->ending;) {
        wait_for_work(daw, follows);
        const bool awaited = atomic_exchange(&daw->awaited, false);
        pthread_mutex_lock(&daw->lock);
        retime(daw);
        if (awaited) {
            sem_post(&daw->done);
        }
        daw_collect(daw, false);
        look_at_loops(daw);
        if (daw->link.follows) {
            daw_look_at_files(daw);
        }
        follows = daw->link.follows;
        pthread_mutex_unlock(&daw->lock);
    }
    return NULL;
}

// The signals are for the host to take.
static bool start_helper(Daw *daw)
{
    sigset_t all;
    sigset_t before;
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0) {
        return false;
    }
    pthread_attr_setstacksize(&attributes, HELPER_STACK);
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const bool started = pthread_create(&daw->helper, &attributes, help, daw) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    return started;
}

static void release(Daw *daw)
{
    daw_collect(daw, true);
    daw_unlink(daw);
    daw_project_free(&daw->project);
    daw_bytes_free(&daw->refused);
    sem_destroy(&daw->wake);
    sem_destroy(&daw->done);
    pthread_mutex_destroy(&daw->lock);
    free(daw);
}

Daw *daw_new(void (*changed)(void *context), void *context)
{
    Daw *daw = calloc(1, sizeof *daw);
    if (!daw) {
        return NULL;
    }
    pthread_mutex_init(&daw->lock, NULL);
    sem_init(&daw->wake, 0, 0);
    sem_init(&daw->done, 0, 0);
    daw->project.timing = DAW_USUAL_TIMING;
    daw->shown = daw_pack_timing(DAW_USUAL_TIMING);
    daw->player.song = DAW_USUAL_SONG;
    daw_set_rate(daw, 48000);
    const bool ready = daw_start_over(daw, daw_first_text);
    daw->changed = changed;
    daw->context = context;
    if (!ready || !start_helper(daw)) {
        release(daw);
        return NULL;
    }
    return daw;
}

void daw_free(Daw *daw)
{
    if (daw) {
        daw->ending = true;
        sem_post(&daw->wake);
        pthread_join(daw->helper, NULL);
        release(daw);
    }
}

bool daw_run_draft(Daw *daw, bool afresh)
{
    DawProject *project = &daw->project;
    DawFiles used = {0};
    DawBytes text = {0};
    retime(daw);
    daw->notices.count = 0;
    if (daw->link.follows) {
        daw_watch_anew(daw);
    }
    const bool runs =
        daw_bytes_copy(&text, &project->draft) &&
        daw_install(daw, daw_compile(daw, &text, daw->link.follows, &used, &daw->notices),
                    afresh ? DAW_AFRESH : DAW_SWAP);
    daw_bytes_free(runs ? &project->text : &text);
    daw_files_free(runs ? &project->files : &used);
    if (runs) {
        project->text = text;
        project->files = used;
        daw->passes = false;
        daw_bytes_free(&daw->refused);
    }
    daw_touch(daw);
    return runs;
}

void daw_edit(Daw *daw, const char *text, size_t size)
{
    pthread_mutex_lock(&daw->lock);
    if (size > DAW_TEXT_LIMIT) {
        daw_say(&daw->notices, TUILE_ERROR, "the program is larger than the limit of %d MiB",
                DAW_TEXT_LIMIT >> 20);
    } else if (daw_bytes_set(&daw->project.draft, text, size)) {
        daw_touch(daw);
    }
    pthread_mutex_unlock(&daw->lock);
}

// A project whose program has an error is mended by an edit. Its sliders and loops come back then.
static bool mend(Daw *daw)
{
    DawProject *project = &daw->project;
    daw->notices.count = 0;
    if (!daw_install(daw, compile_kept(daw, &project->draft, &daw->notices), DAW_RESTORE)) {
        return false;
    }
    daw->passes = false;
    daw_touch(daw);
    return daw_bytes_copy(&project->text, &project->draft);
}

bool daw_run(Daw *daw)
{
    pthread_mutex_lock(&daw->lock);
    const bool broken = daw->passes && !daw->refused.bytes && !daw->link.follows;
    const bool runs = (broken && mend(daw)) || daw_run_draft(daw, false);
    pthread_mutex_unlock(&daw->lock);
    return runs;
}

bool daw_start_over(Daw *daw, const char *text)
{
    pthread_mutex_lock(&daw->lock);
    daw_unlink(daw);
    daw_bytes_free(&daw->project.path);
    daw->revision++;
    const bool runs =
        daw_bytes_set(&daw->project.draft, text, strlen(text)) && daw_run_draft(daw, true);
    pthread_mutex_unlock(&daw->lock);
    return runs;
}

static bool write_state(Daw *daw, DawBytes *state)
{
    DawProject *project = &daw->project;
    if (daw->refused.bytes) {
        return daw_bytes_add(state, daw->refused.bytes, daw->refused.size);
    }
    // A program with an error keeps the values and the engine's state that it came with.
    for (size_t i = daw->passes ? DAW_BYPASS : 0; i < DAW_PARAMETERS; i++) {
        project->values[i] = daw->values[i];
        project->host_values[i] = daw->host_values[i];
    }
    return (daw->passes || daw_save_engine(daw)) && daw_project_write(project, state);
}

bool daw_save(Daw *daw, DawBytes *state)
{
    pthread_mutex_lock(&daw->lock);
    const bool saved = write_state(daw, state);
    pthread_mutex_unlock(&daw->lock);
    return saved;
}

static void play_project(Daw *daw)
{
    DawProject *project = &daw->project;
    take_timing(daw);
    daw->passes = false;
    if (!daw_install(daw, compile_kept(daw, &project->text, &daw->notices), DAW_RESTORE)) {
        pass_through(daw);
        for (size_t i = 0; i < DAW_PARAMETERS; i++) {
            daw->host_values[i] = project->host_values[i];
            daw_move(daw, i, project->values[i]);
        }
    }
    if (!daw_bytes_equal(&project->draft, &project->text)) {
        daw->notices.count = 0; // Their lines are not the editor's.
        tuile_program_free(compile_kept(daw, &project->draft, &daw->notices));
    }
}

void daw_load(Daw *daw, const void *state, size_t size)
{
    DawProject loaded;
    const char *refusal = daw_project_read(&loaded, state, size);
    pthread_mutex_lock(&daw->lock);
    daw_unlink(daw);
    daw_bytes_free(&daw->refused);
    daw_project_free(&daw->project);
    daw->notices.count = 0;
    daw->revision++;
    if (refusal) {
        daw->project = (DawProject){.draft = loaded.draft, .timing = DAW_USUAL_TIMING};
        loaded.draft = (DawBytes){0};
        daw_project_free(&loaded);
        daw_bytes_set(&daw->refused, state, size);
        daw_say(&daw->notices, TUILE_ERROR,
                "%s: it is kept as it is until you run a program, and the editor has what could "
                "be read of it",
                refusal);
        pass_through(daw);
    } else {
        daw->project = loaded;
        play_project(daw);
    }
    pthread_mutex_unlock(&daw->lock);
}
