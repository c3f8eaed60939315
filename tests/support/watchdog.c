// watchdog SECONDS COMMAND [ARG...]: runs a test, and stops it only if it makes no progress.
//
// Any output is progress. A test that has nothing to say writes NUL bytes, which are dropped here.
// Time spent waiting for a processor is not counted, so a busy machine cannot fail a test.
#include <dirent.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { TICK_MS = 250, GRACE_TICKS = 20, STATUS_STUCK = 124, STATUS_NOT_RUN = 127 };

// The fields of /proc/PID/stat, counted as in proc(5).
enum { FIELD_STATE = 3, FIELD_GROUP = 5, FIELD_FIRST_TIME = 14, FIELD_LAST_TIME = 17 };

typedef struct {
    double seconds; // Of processor time.
    bool runnable;
} Usage;

static volatile sig_atomic_t group;

static void forward(int number)
{
    kill(-group, number);
}

// False unless the process or thread is one of the test's.
static bool read_stat(const char *folder, const char *name, Usage *usage)
{
    char text[1024];
    snprintf(text, sizeof text, "%s/%s/stat", folder, name);
    FILE *file = *name > '0' && *name <= '9' ? fopen(text, "r") : NULL;
    char *at = file && fgets(text, sizeof text, file) ? strrchr(text, ')') : NULL;
    if (file) {
        fclose(file);
    }
    if (!at) {
        return false;
    }
    *usage = (Usage){.runnable = at[2] == 'R' || at[2] == 'D'};
    at += 3;
    for (int field = FIELD_STATE + 1; field <= FIELD_LAST_TIME; field++) {
        const long long value = strtoll(at, &at, 10);
        if (field == FIELD_GROUP && value != group) {
            return false;
        }
        if (field >= FIELD_FIRST_TIME) {
            usage->seconds += (double)value / (double)sysconf(_SC_CLK_TCK);
        }
    }
    return true;
}

static bool has_runnable_thread(const char *process)
{
    char folder[300];
    snprintf(folder, sizeof folder, "/proc/%s/task", process);
    DIR *threads = opendir(folder);
    Usage usage = {0};
    bool runnable = false;
    for (const struct dirent *entry; threads && (entry = readdir(threads));) {
        runnable |= read_stat(folder, entry->d_name, &usage) && usage.runnable;
    }
    if (threads) {
        closedir(threads);
    }
    return runnable;
}

// With no /proc the test never looks runnable, and wall time is counted.
static Usage usage_of_test(void)
{
    Usage total = {0};
    DIR *processes = opendir("/proc");
    for (const struct dirent *entry; processes && (entry = readdir(processes));) {
        Usage usage;
        if (read_stat("/proc", entry->d_name, &usage)) {
            total.seconds += usage.seconds;
            total.runnable |= has_runnable_thread(entry->d_name);
        }
    }
    if (processes) {
        closedir(processes);
    }
    return total;
}

// Copies what the test has written, waiting up to `milliseconds` for it. False if nothing came.
static bool relay(struct pollfd *output, int milliseconds)
{
    char bytes[4096];
    if (poll(output, 1, milliseconds) <= 0) {
        return false;
    }
    const ssize_t size = read(output->fd, bytes, sizeof bytes);
    for (ssize_t i = 0; i < size; i++) {
        if (bytes[i]) {
            putchar(bytes[i]);
        }
    }
    fflush(stdout);
    return size > 0;
}

static bool start(char **command, const int ends[2])
{
    const pid_t child = fork();
    if (child == 0) {
        setpgid(0, 0);
        dup2(ends[1], STDOUT_FILENO);
        dup2(ends[1], STDERR_FILENO);
        close(ends[0]);
        close(ends[1]);
        setenv("WATCHDOG", "1", 1);
        execvp(command[0], command);
        perror(command[0]);
        _exit(STATUS_NOT_RUN);
    }
    group = child;
    setpgid(child, child);
    return child > 0;
}

static int wakeup; // The end of the pipe that the test writes to.

static void note_exit(int number)
{
    (void)number;
    (void)!write(wakeup, "", 1);
}

static void stop(struct pollfd *output)
{
    kill(-group, SIGTERM);
    for (int i = 0; i < GRACE_TICKS && waitpid(group, NULL, WNOHANG) == 0; i++) {
        relay(output, TICK_MS);
    }
    kill(-group, SIGKILL);
}

int main(int count, char **words)
{
    int ends[2];
    const double patience = count > 2 ? strtod(words[1], NULL) : 0;
    if (patience <= 0 || pipe(ends) != 0 || !start(words + 2, ends)) {
        fputs("usage: watchdog SECONDS COMMAND [ARG...]\n", stderr);
        return STATUS_NOT_RUN;
    }
    wakeup = ends[1];
    sigaction(SIGCHLD, &(struct sigaction){.sa_handler = note_exit}, NULL);
    const int forwarded[] = {SIGHUP, SIGINT, SIGTERM};
    for (size_t i = 0; i < sizeof forwarded / sizeof *forwarded; i++) {
        sigaction(forwarded[i], &(struct sigaction){.sa_handler = forward}, NULL);
    }

    struct pollfd output = {.fd = ends[0], .events = POLLIN};
    double silent = 0; // Seconds that count against the test.
    double used = -1;  // Processor time at the last tick, if that was silent too.
    int status = 0;
    while (waitpid(group, &status, WNOHANG) == 0) {
        if (relay(&output, TICK_MS)) {
            silent = 0;
            used = -1;
            continue;
        }
        const Usage usage = usage_of_test();
        const double ran = used >= 0 && usage.seconds > used ? usage.seconds - used : 0;
        silent += usage.runnable ? ran : TICK_MS / 1000.0;
        used = usage.seconds;
        if (silent > patience) {
            stop(&output);
            printf("FAILED: no progress for %g s, so the test was stopped\n", patience);
            return STATUS_STUCK;
        }
    }
    while (relay(&output, 0)) {
    }
    if (WIFSIGNALED(status)) {
        printf("FAILED: ended by signal %d\n", WTERMSIG(status));
        return 128 + WTERMSIG(status);
    }
    return WEXITSTATUS(status);
}
