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
    char name[CHECK_LINE_SIZE]; // Empty until the plugin has loaded.
    char doing[CHECK_LINE_SIZE];
    char digest[CHECK_LINE_SIZE]; // Empty until the check has ended.
    int faults;
} PluginCheck;

static void print_line(const PluginCheck *check, const char *verdict, const char *text)
{
    const char *subject = *check->name ? check->name : check->path;
    printf("%-7s ", verdict);
    print_visibly(stdout, subject);
    fputs(*text ? " " : "", stdout);
    print_visibly(stdout, text);
    putchar('\n');
    fflush(stdout);
}

static void fault(PluginCheck *check, const char *text)
{
    check->faults++;
    if (!check->quiet) {
        print_line(check, "FAILED", text);
    }
}

static void take_line(PluginCheck *check, const char *line)
{
    char *const field = *line == CHECK_NAME    ? check->name
                        : *line == CHECK_DOING ? check->doing
                        : *line == CHECK_END   ? check->digest
                                               : NULL;
    if (field) {
        snprintf(field, CHECK_LINE_SIZE, "%s", line + 1);
    } else if (*line == CHECK_COUNT) {
        check->count = strtoul(line + 1, NULL, 10);
    } else if (*line == CHECK_FAULT) {
        fault(check, line + 1);
    } else if (*line == CHECK_NOTE && !check->quiet) {
        print_line(check, "note", line + 1);
    }
}

// False if the child fell silent without ending.
static bool listen_to(PluginCheck *check, int channel)
{
    char line[CHECK_LINE_SIZE];
    size_t size = 0;
    struct pollfd waiting = {.fd = channel, .events = POLLIN};
    while (poll(&waiting, 1, PATIENCE_SECONDS * 1000) > 0) {
        if (read(channel, &line[size], 1) != 1) {
            return true;
        }
        if (line[size] == '\n') {
            line[size] = '\0';
            take_line(check, line);
            size = 0;
        } else {
            size += size + 1 < sizeof line;
        }
    }
    return false;
}

// Returns an error number, or 0.
static int start_child(const PluginCheck *check, const int channel[2], pid_t *child)
{
    char index[32];
    snprintf(index, sizeof index, "%zu", check->index);
    char *const arguments[] = {(char *)check->program, (char *)check->path, index, NULL};
    posix_spawn_file_actions_t actions;
    int error = posix_spawn_file_actions_init(&actions);
    if (error == 0) {
        error = posix_spawn_file_actions_adddup2(&actions, channel[1], CHECK_CHANNEL);
        error =
            error ? error : posix_spawn(child, check->program, &actions, NULL, arguments, environ);
        posix_spawn_file_actions_destroy(&actions);
    }
    return error;
}

static void explain_ending(PluginCheck *check, bool hung, int status)
{
    char text[2 * CHECK_LINE_SIZE] = "";
    if (hung) {
        snprintf(text, sizeof text, "hangs while %s: no answer in %d seconds", check->doing,
                 PATIENCE_SECONDS);
    } else if (WIFSIGNALED(status)) {
        snprintf(text, sizeof text, "crashes while %s: %s", check->doing,
                 strsignal(WTERMSIG(status)));
    } else if (*check->digest && check->count == 0) {
        snprintf(text, sizeof text, "cannot be loaded");
    } else if (!*check->digest || WEXITSTATUS(status) != 0) {
        snprintf(text, sizeof text, "crashes or exits while %s, with status %d", check->doing,
                 WEXITSTATUS(status));
    }
    if (*text) {
        fault(check, text);
    }
}

// False if no child could be started.
static bool run_check(PluginCheck *check)
{
    int channel[2];
    if (pipe(channel) != 0) {
        return report_error(&terminal, NOWHERE, "cannot make a pipe: %s", strerror(errno));
    }
    pid_t child = 0;
    const int error = start_child(check, channel, &child);
    close(channel[1]);
    if (error == 0) {
        const bool hung = !listen_to(check, channel[0]);
        if (hung) {
            kill(child, SIGKILL);
        }
        int status = 0;
        waitpid(child, &status, 0);
        explain_ending(check, hung, status);
    }
    close(channel[0]);
    return error == 0 || report_error(&terminal, NOWHERE, "cannot run %s: %s; install Tuile again",
                                      check->program, strerror(error));
}

// A second process shows up what depends on addresses or on the process itself.
static bool try_twice(PluginCheck *check)
{
    PluginCheck again = *check;
    again.quiet = true;
    if (!run_check(check) || (check->faults == 0 && !run_check(&again))) {
        return false;
    }
    if (check->faults == 0 && (again.faults || strcmp(check->digest, again.digest) != 0)) {
        fault(check, "gives results that do not repeat in another process: take randomness from "
                     "a seed");
    }
    if (check->faults == 0) {
        print_line(check, "ok", "");
    }
    return true;
}

int plugins_check(const char *path)
{
    Arena arena = {0};
    char program[PATH_MAX];
    snprintf(program, sizeof program, "%s/" CHECK_PROGRAM, plugin_files_installed_folder(&arena));
    arena_free(&arena);
    bool passed = true;
    for (size_t index = 0, count = 1; index < count; index++) {
        PluginCheck check = {program, path, .index = index};
        if (!try_twice(&check)) {
            return EXIT_BAD_INPUT;
        }
        count = check.count;
        passed = passed && check.faults == 0;
    }
    return passed ? EXIT_DONE : EXIT_BAD_INPUT;
}
