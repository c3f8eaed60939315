#include "tools/cli/progress.h"

#include <stdio.h>
#include <time.h>
#include <unistd.h>

#define PATIENCE 0.5 // Seconds before it first appears.
#define INTERVAL 0.2

enum { WIDTH = 48 };

static void show(void *context, const char *doing, double done, double total)
{
    Meter *meter = context;
    struct timespec clock;
    clock_gettime(CLOCK_MONOTONIC, &clock);
    const double now = (double)clock.tv_sec + (double)clock.tv_nsec / 1e9;
    meter->next = meter->next == 0 ? now + PATIENCE : meter->next;
    if (doing ? now < meter->next : !meter->drawn) {
        return;
    }
    char line[WIDTH + 1] = "";
    if (doing && done < total) {
        snprintf(line, sizeof line, "%s %d:%02d of %d:%02d, %d%%", doing, (int)done / 60,
                 (int)done % 60, (int)total / 60, (int)total % 60, (int)(100 * done / total));
    } else if (doing) {
        snprintf(line, sizeof line, "%s %d:%02d", doing, (int)done / 60, (int)done % 60);
    }
    // The cursor goes back, so that any message writes over the line.
    fprintf(stderr, "%-*s\r", WIDTH, line);
    meter->drawn = doing != NULL;
    meter->next = now + INTERVAL;
}

void show_progress(Tuile *tuile, Meter *meter)
{
    *meter = (Meter){0};
    api_set_progress(tuile, isatty(STDERR_FILENO) ? show : NULL, meter);
}
