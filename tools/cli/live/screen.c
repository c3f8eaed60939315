#include "tools/cli/live/screen.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/ioctl.h>
#include <unistd.h>
#include <wchar.h>

enum { MOST_ROWS = 200, MOST_COLUMNS = 500, CELL_BYTES = 32 };

// The other screen, with no cursor and no wrapping; and back.
static const char enter[] = "\033[?1049h\033[?25l\033[?7l";
static const char leave[] = "\033[0m\033[?7h\033[?25h\033[?1049l";

bool screen_is_possible(void)
{
    const char *kind = getenv("TERM");
    return isatty(STDERR_FILENO) && kind && *kind && strcmp(kind, "dumb") != 0;
}

// The user's locale may be named but not installed, as it often is over ssh.
static locale_t open_locale(void)
{
    static const char *const variables[] = {"LC_ALL", "LC_CTYPE", "LANG"};
    const char *name = NULL;
    for (size_t i = 0; i < 3 && !(name && *name); i++) {
        name = getenv(variables[i]);
    }
    const char *dot = name ? strchr(name, '.') : NULL;
    const char *charset = dot ? dot + 1 : name ? name : "";
    if (strncasecmp(charset, "UTF-8", 5) != 0 && strncasecmp(charset, "UTF8", 4) != 0) {
        return (locale_t)0;
    }
    const locale_t own = newlocale(LC_CTYPE_MASK, name, (locale_t)0);
    return own ? own : newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
}

bool screen_take(Screen *screen)
{
    // A terminal that is not our own, as after 2>/dev/pts/3, has no foreground for us.
    const pid_t foreground = tcgetpgrp(STDERR_FILENO);
    if (foreground >= 0 && foreground != getpgrp()) {
        screen_give_back(screen);
        return false;
    }
    if (screen->taken) {
        return true;
    }
    if (!screen->locale && (screen->locale = open_locale())) {
        uselocale(screen->locale);
    }
    const char *refusal = getenv("NO_COLOR");
    screen->colours = !(refusal && *refusal);
    if (foreground >= 0 && tcgetattr(STDERR_FILENO, &screen->modes) == 0) {
        struct termios quiet = screen->modes;
        quiet.c_lflag &= ~(tcflag_t)(ECHO | ECHONL);
        screen->hides_echo = true;
        tcsetattr(STDERR_FILENO, TCSANOW, &quiet);
    }
    fputs(enter, stderr);
    screen_forget(screen);
    screen->taken = true;
    return true;
}

void screen_restore_echo(Screen *screen)
{
    if (atomic_exchange(&screen->hides_echo, false)) {
        tcsetattr(STDERR_FILENO, TCSANOW, &screen->modes);
    }
}

void screen_give_back(Screen *screen)
{
    if (screen->taken) {
        fputs(leave, stderr);
        fflush(stderr);
        screen_restore_echo(screen);
        screen->taken = false;
    }
}

void screen_forget(Screen *screen)
{
    free(screen->shown);
    screen->shown = NULL;
}

void screen_free(Screen *screen)
{
    screen_forget(screen);
    free(screen->next.cells);
    if (screen->locale) {
        uselocale(LC_GLOBAL_LOCALE);
        freelocale(screen->locale);
    }
}

static int within(int size, int usual, int most)
{
    return size == 0 ? usual : size < most ? size : most;
}

Canvas *screen_canvas(Screen *screen)
{
    struct winsize size = {0};
    ioctl(STDERR_FILENO, TIOCGWINSZ, &size);
    const int rows = within(size.ws_row, 24, MOST_ROWS);
    const int columns = within(size.ws_col, 80, MOST_COLUMNS);
    Canvas *next = &screen->next;
    if (!next->cells || rows != next->rows || columns != next->columns) {
        free(next->cells);
        *next = (Canvas){rows, columns, screen->locale != (locale_t)0,
                         calloc((size_t)rows * (size_t)columns, sizeof(Cell))};
        screen_forget(screen);
    }
    return next->cells ? next : NULL;
}

static int write_style(const Screen *screen, uint32_t style, char *text)
{
    static const char *const weights[STYLE_COUNT] = {"", ";2", ";1", ";1", ";1", ";1", ";1"};
    static const char *const colours[STYLE_COUNT] = {"", "", "", ";32", ";33", ";31", ";36"};
    return sprintf(text, "\033[0%s%s%sm", weights[style % STYLE_BANNER],
                   screen->colours ? colours[style % STYLE_BANNER] : "",
                   style & STYLE_BANNER ? ";7" : "");
}

// From its first changed cell to its last, in one write.
static void show_row(const Screen *screen, int row, const Cell *cells, const Cell *shown)
{
    int first = 0;
    int end = screen->next.columns;
    while (first < end && memcmp(&cells[first], &shown[first], sizeof *cells) == 0) {
        first++;
    }
    while (first < end && memcmp(&cells[end - 1], &shown[end - 1], sizeof *cells) == 0) {
        end--;
    }
    if (first == end) {
        return;
    }
    char text[MOST_COLUMNS * CELL_BYTES];
    size_t size = (size_t)sprintf(text, "\033[%d;%dH", row + 1, first + 1);
    for (int i = first; i < end; i++) {
        if (i == first || cells[i].style != cells[i - 1].style) {
            size += (size_t)write_style(screen, cells[i].style, text + size);
        }
        const size_t length =
            cells[i].character ? wcrtomb(text + size, (wchar_t)cells[i].character, &(mbstate_t){0})
                               : 0;
        size += length == (size_t)-1 ? 0 : length;
    }
    fwrite(text, 1, size, stderr);
}

void screen_show(Screen *screen)
{
    const Canvas *next = &screen->next;
    const size_t columns = (size_t)next->columns;
    const size_t size = (size_t)next->rows * columns * sizeof(Cell);
    if (!screen->shown) {
        if (!(screen->shown = malloc(size))) {
            return;
        }
        canvas_clear(&(Canvas){next->rows, next->columns, .cells = screen->shown});
        fputs("\033[0m\033[2J", stderr);
    }
    for (int row = 0; row < next->rows; row++) {
        const size_t start = (size_t)row * columns;
        show_row(screen, row, next->cells + start, screen->shown + start);
    }
    memcpy(screen->shown, next->cells, size);
}
