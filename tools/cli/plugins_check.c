// tuile plugins check: tries each transform in a child, which may crash or hang without harm.
#include "api/system/plugin_files.h"
#include "core/transform/registry.h"
#include "tools/cli/cli.h"
#include "tools/cli/plugins.h"
#include "tools/plugin_check/protocol.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

// For one step, which a sound plugin takes in milliseconds.
enum { PATIENCE_SECONDS = 5 };

typedef struct {
    const char *program;
    const char *path;
    size_t index;
    bool quiet; // Faults are counted, but not printed.

    size_t count;
    char name[TRIAL_LINE_SIZE]; // Empty until the plugin has loaded.
    char doing[TRIAL_LINE_SIZE];
    char digest[TRIAL_LINE_SIZE]; // Empty until the trial has ended.
    int faults;
} Trial;

static void print_line(const Trial *trial, const char *verdict, const char *text)
{
    const char *subject = *trial->name ? trial->name : trial->path;
    printf("%-7s ", verdict);
    print_visibly(stdout, subject);
    fputs(*text ? " " : "", stdout);
    print_visibly(stdout, text);
    putchar('\n');
    fflush(stdout);
}

static void fault(Trial *trial, const char *text)
{
    trial->faults++;
    if (!trial->quiet) {
        print_line(trial, "FAILED", text);
    }
}

static void take_line(Trial *trial, const char *line)
{
    char *const field = *line == TRIAL_NAME    ? trial->name
                        : *line == TRIAL_DOING ? trial->doing
                        : *line == TRIAL_END   ? trial->digest
                                               : NULL;
    if (field) {
        snprintf(field, TRIAL_LINE_SIZE, "%s", line + 1);
    } else if (*line == TRIAL_COUNT) {
        trial->count = strtoul(line + 1, NULL, 10);
    } else if (*line == TRIAL_FAULT) {
        fault(trial, line + 1);
    } else if (*line == TRIAL_NOTE && !trial->quiet) {
        print_line(trial, "note", line + 1);
    }
}

// False if the child fell silent without ending.
static bool listen_to(Trial *trial, int channel)
{
    char line[TRIAL_LINE_SIZE];
    size_t size = 0;
    struct pollfd waiting = {.fd = channel, .events = POLLIN};
    while (poll(&waiting, 1, PATIENCE_SECONDS * 1000) > 0) {
        if (read(channel, &line[size], 1) != 1) {
            return true;
        }
        if (line[size] == '\n') {
            line[size] = '\0';
            take_line(trial, line);
            size = 0;
        } else {
            size += size + 1 < sizeof line;
        }
    }
    return false;
}

// Returns an error number, or 0.
static int start_child(const Trial *trial, const int channel[2], pid_t *child)
{
    char index[32];
    snprintf(index, sizeof index, "%zu", trial->index);
    char *const arguments[] = {(char *)trial->program, (char *)trial->path, index, NULL};
    posix_spawn_file_actions_t actions;
    int error = posix_spawn_file_actions_init(&actions);
    if (error == 0) {
        error = posix_spawn_file_actions_adddup2(&actions, channel[1], TRIAL_CHANNEL);
        error =
            error ? error : posix_spawn(child, trial->program, &actions, NULL, arguments, environ);
        posix_spawn_file_actions_destroy(&actions);
    }
    return error;
}

static void judge_ending(Trial *trial, bool hung, int status)
{
    char text[2 * TRIAL_LINE_SIZE] = "";
    if (hung) {
        snprintf(text, sizeof text, "hangs while %s: no answer in %d seconds", trial->doing,
                 PATIENCE_SECONDS);
    } else if (WIFSIGNALED(status)) {
        snprintf(text, sizeof text, "crashes while %s: %s", trial->doing,
                 strsignal(WTERMSIG(status)));
    } else if (*trial->digest && trial->count == 0) {
        snprintf(text, sizeof text, "cannot be loaded");
    } else if (!*trial->digest || WEXITSTATUS(status) != 0) {
        snprintf(text, sizeof text, "crashes or exits while %s, with status %d", trial->doing,
                 WEXITSTATUS(status));
    }
    if (*text) {
        fault(trial, text);
    }
}

// False if no child could be started.
static bool run_trial(Trial *trial)
{
    int channel[2];
    if (pipe(channel) != 0) {
        return report_error(&terminal, NOWHERE, "cannot make a pipe: %s", strerror(errno));
    }
    pid_t child = 0;
    const int error = start_child(trial, channel, &child);
    close(channel[1]);
    if (error == 0) {
        const bool hung = !listen_to(trial, channel[0]);
        if (hung) {
            kill(child, SIGKILL);
        }
        int status = 0;
        waitpid(child, &status, 0);
        judge_ending(trial, hung, status);
    }
    close(channel[0]);
    return error == 0 || report_error(&terminal, NOWHERE, "cannot run %s: %s; install Tuile again",
                                      trial->program, strerror(error));
}

// A second process shows up what depends on addresses or on the process itself.
static bool try_twice(Trial *trial)
{
    Trial again = *trial;
    again.quiet = true;
    if (!run_trial(trial) || (trial->faults == 0 && !run_trial(&again))) {
        return false;
    }
    if (trial->faults == 0 && (again.faults || strcmp(trial->digest, again.digest) != 0)) {
        fault(trial, "gives results that do not repeat in another process: take randomness from "
                     "a seed");
    }
    if (trial->faults == 0) {
        print_line(trial, "ok", "");
    }
    return true;
}

int plugins_check(const char *path)
{
    Arena arena = {0};
    char program[PATH_MAX];
    snprintf(program, sizeof program, "%s/" TRIAL_PROGRAM, plugin_files_installed_folder(&arena));
    arena_free(&arena);
    bool passed = true;
    for (size_t index = 0, count = 1; index < count; index++) {
        Trial trial = {program, path, .index = index};
        if (!try_twice(&trial)) {
            return EXIT_BAD_INPUT;
        }
        count = trial.count;
        passed = passed && trial.faults == 0;
    }
    return passed ? EXIT_DONE : EXIT_BAD_INPUT;
}
