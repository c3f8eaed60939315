// Standard error, written by a thread of its own: a terminal that is slow, or held with Ctrl-S,
// then delays neither a reload, a recording nor the exit. One thread gives it text.
//
// It writes lines, or keeps up the monitor's screen. Errors and warnings that were on that screen
// are written again as lines when it goes.
#ifndef TUILE_TOOLS_CLI_LIVE_CONSOLE_H
#define TUILE_TOOLS_CLI_LIVE_CONSOLE_H

#include "tools/cli/cli.h"
#include "tools/cli/live/panel.h"

enum { CONSOLE_LINE_SIZE = 1200 };

typedef struct Console Console;

// NULL if the system has no room for it.
Console *console_open(bool has_screen);

// False if the terminal takes no more. The thread is then stuck in stdio, so leave by _Exit().
bool console_close(Console *console);

void console_say(Console *console, const Message *message);
void console_line(Console *console, const char *text);

void console_panel(Console *console, const Panel *panel);

// From any thread. SIGWINCH and SIGCONT draw the screen anew. Any other signal has its default
// effect, once the terminal has been given back.
void console_signal(Console *console, int number);

// Its place, severity and text, on one line.
void console_describe(const Message *message, char *text, size_t room);

// So many lines are waiting that those which matter little had better be left out.
bool console_is_behind(const Console *console);

#endif
