// A picture of the terminal: a character and a style in each cell. Whatever text is put on it, it
// holds nothing that a terminal would act on.
#ifndef TUILE_TOOLS_CLI_LIVE_CANVAS_H
#define TUILE_TOOLS_CLI_LIVE_CANVAS_H

#include <stdbool.h>
#include <stdint.h>

typedef enum {
    STYLE_PLAIN,
    STYLE_FAINT,
    STYLE_BOLD,
    STYLE_GREEN,
    STYLE_YELLOW,
    STYLE_RED,
    STYLE_CYAN,
    STYLE_COUNT,
    STYLE_BANNER = 8, // Added to any of them: the colour is the background.
} Style;

typedef struct {
    uint32_t character; // 0 in the right half of a wide one.
    uint32_t style;
} Cell;

typedef struct {
    int rows;
    int columns;
    bool unicode; // Else it holds only ASCII. The widths of characters are the thread's locale's.
    Cell *cells;
} Canvas;

// What falls outside is left out.

void canvas_clear(Canvas *canvas);
void canvas_put(Canvas *canvas, int row, int column, uint32_t character, int style);

// A bar, which is solid or faint.
void canvas_bar(Canvas *canvas, int row, int column, int width, bool solid, int style);

// Writes as much as fits in the row, and moves `column` past it. Returns the rest.
const char *canvas_text(Canvas *canvas, int row, int *column, const char *text, int style);

// In large_text.c. At a scale of 2, a digit is 6 columns wide and 5 rows high.

int large_text_rows(int scale);
bool large_text_has_scale(const Canvas *canvas, int scale);
int large_text_width(const char *text, int scale); // 0 if it has a character that cannot be large.
void large_text_draw(Canvas *canvas, int row, int column, const char *text, int scale, int style);

#endif
