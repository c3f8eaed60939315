// The terminal on standard error, borrowed whole. Only the cells that change are written.
#ifndef TUILE_TOOLS_CLI_LIVE_SCREEN_H
#define TUILE_TOOLS_CLI_LIVE_SCREEN_H

#include "tools/cli/live/canvas.h"

#include <locale.h>
#include <stdatomic.h>
#include <termios.h>

// Ready for use when zeroed. All but screen_restore_echo() is for one thread.
typedef struct {
    bool taken;
    bool colours;
    locale_t locale; // Of UTF-8, or 0.
    Canvas next;
    Cell *shown;
    atomic_bool hides_echo;
    struct termios modes; // As they were.
} Screen;

// Whether standard error is a terminal that can show one.
bool screen_is_possible(void);

// Takes the terminal, unless it has it. False while this is a job in the background.
bool screen_take(Screen *screen);
void screen_give_back(Screen *screen);
void screen_free(Screen *screen);

// Of giving it back, this is the part that does not wait for the terminal.
void screen_restore_echo(Screen *screen);

// The canvas for the next picture, of the terminal's present size. NULL when memory runs out.
Canvas *screen_canvas(Screen *screen);
void screen_show(Screen *screen);

// The next picture is written in full.
void screen_forget(Screen *screen);

#endif
