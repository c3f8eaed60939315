// What the monitor's screen shows, and where.
#ifndef TUILE_TOOLS_CLI_LIVE_PANEL_H
#define TUILE_TOOLS_CLI_LIVE_PANEL_H

#include "api/tuile.h"
#include "tools/cli/live/canvas.h"

enum { PANEL_TEXT_SIZE = 512, PANEL_LOOPERS = 16 };

typedef struct {
    char text[PANEL_TEXT_SIZE];
    int style;
} PanelLine;

// It has no pointers, so that it can be handed to another thread.
typedef struct {
    TuileMotion motion;
    double bpm;
    int64_t bar; // From 1, like the beat.
    int beat;
    int beats; // In the bar.

    char scene[PANEL_TEXT_SIZE];  // The first group's name or number. Empty if there are none.
    char scenes[PANEL_TEXT_SIZE]; // All groups', in words.
    size_t looper_count;
    TuileLooper loopers[PANEL_LOOPERS];

    PanelLine ports[2]; // By PortDirection.
    PanelLine held;
    PanelLine losses;

    char error[PANEL_TEXT_SIZE];  // Of the last reload, or empty,
    char source[PANEL_TEXT_SIZE]; // and the line that it points into.
} Panel;

// `news` is what has been said, the oldest first.
void panel_draw(const Panel *panel, const PanelLine *news, size_t news_count, Canvas *canvas);

#endif
