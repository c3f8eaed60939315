#include "tools/cli/progress.h"

#include <stdio.h>
#include <time.h>
#include <unistd.h>

#define PATIENCE 0.5 // Seconds before it first appears.
#define INTERVAL 0.2

enum { WIDTH = 48 };

static bool is_due(Meter *meter)
{
    struct timespec clock;
    clock_gettime(CLOCK_MONOTONIC, &clock);
    const double now = (double)clock.tv_sec + (double)clock.tv_nsec / 1e9;
    meter->next = meter->next == 0 ? now + PATIENCE : meter->next;
    const bool due = now >= meter->next;
    meter->next = due ? now + INTERVAL : meter->next;
    return due;
}

// The cursor goes back, so that any message writes over the line.
static void draw(Meter *meter, const char *line)
{
    fprintf(stderr, "%-*s\r", WIDTH, line);
    meter->drawn = *line != '\0';
}

void clear_progress(Meter *meter)
{
    if (meter->drawn) {
        draw(meter, "");
    }
}

static void show(void *context, const char *doing, double done, double total)
{
    Meter *meter = context;
    char line[WIDTH + 1];
    if (!doing) {
        clear_progress(meter);
    } else if (is_due(meter)) {
        if (done < total) {
            snprintf(line, sizeof line, "%s %d:%02d of %d:%02d, %d%%", doing, (int)done / 60,
                     (int)done % 60, (int)total / 60, (int)total % 60, (int)(100 * done / total));
        } else {
            snprintf(line, sizeof line, "%s %d:%02d", doing, (int)done / 60, (int)done % 60);
        }
        draw(meter, line);
    }
}

void show_count(Meter *meter, const char *doing, size_t done, size_t total)
{
    char line[2 * WIDTH];
    if (!is_due(meter)) {
        return;
    }
    if (total > 0) {
        snprintf(line, sizeof line, "%s %zu of %zu files, %zu%%", doing, done, total,
                 100 * done / total);
    } else {
        snprintf(line, sizeof line, "%s %zu files", doing, done);
    }
    draw(meter, line);
}

void show_progress(Tuile *tuile, Meter *meter)
{
    *meter = (Meter){0};
    api_set_progress(tuile, isatty(STDERR_FILENO) ? show : NULL, meter);
}
