#include "tools/cli/live/canvas.h"

#include "base/text.h"

#include <string.h>
#include <wchar.h>

enum { FULL_BLOCK = 0x2588, MIDDLE_DOT = 0xB7 };

void canvas_clear(Canvas *canvas)
{
    for (int i = 0; i < canvas->rows * canvas->columns; i++) {
        canvas->cells[i] = (Cell){' ', STYLE_PLAIN};
    }
}

void canvas_put(Canvas *canvas, int row, int column, uint32_t character, int style)
{
    if (row >= 0 && row < canvas->rows && column >= 0 && column < canvas->columns) {
        canvas->cells[row * canvas->columns + column] = (Cell){character, (uint32_t)style};
    }
}

void canvas_bar(Canvas *canvas, int row, int column, int width, bool solid, int style)
{
    const uint32_t character =
        canvas->unicode ? (solid ? FULL_BLOCK : MIDDLE_DOT) : (solid ? '#' : '.');
    for (int i = 0; i < width; i++) {
        canvas_put(canvas, row, column + i, character, solid ? style : STYLE_FAINT);
    }
}

const char *canvas_text(Canvas *canvas, int row, int *column, const char *text, int style)
{
    for (size_t left = strlen(text); left > 0;) {
        uint32_t character = 0;
        size_t size = text_next(text, left, &character);
        int width = character < 0x80 ? 1 : canvas->unicode ? wcwidth((wchar_t)character) : -1;
        if (size == 0 || width < 0 || text_is_control(character)) {
            character = character == '\t' ? ' ' : '?';
            size += size == 0;
            width = 1;
        }
        if (*column + width > canvas->columns) {
            break;
        }
        for (int half = 0; half < width; half++) {
            canvas_put(canvas, row, (*column)++, half ? 0 : character, style);
        }
        text += size;
        left -= size;
    }
    return text;
}
