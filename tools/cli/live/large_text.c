// Letters five dots high. A dot is so many columns wide, and as many half rows high.
#include "tools/cli/live/canvas.h"

#include <string.h>

enum { DOTS = 5, UPPER_HALF = 0x2580, LOWER_HALF = 0x2584, FULL_BLOCK = 0x2588 };

// Each character has the columns up to the next bar.
static const char characters[] = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ .-'!/+:,_()";
// clang-format off
static const char *const font[DOTS] = {
    "###| # |###|###|# #|###|###|###|###|###|"
    " # |## | ##|## |###|###| ###|# #|###|  #|# #|#  |#   #|#  #| ## |## | ## |## | ##|###|# #|# #|#   #|# #|# #|###|"
    " | |  |#|#|  #|   | | |   | #|# |",
    "# #|## |  #|  #|# #|#  |#  |  #|# #|# #|"
    "# #|# #|#  |# #|#  |#  |#   |# #| # |  #|# #|#  |## ##|## #|#  #|# #|#  #|# #|#  | # |# #|# #|#   #|# #|# #|  #|"
    " | |  |#|#|  #| # |#| |   |# | #|",
    "# #| # |###|###|###|###|###|  #|###|###|"
    "###|## |#  |# #|## |## |# ##|###| # |  #|## |#  |# # #|# ##|#  #|## |#  #|## | # | # |# #|# #|# # #| # | # | # |"
    " | |##| |#| # |###| | |   |# | #|",
    "# #| # |#  |  #|  #|  #|# #|  #|# #|  #|"
    "# #|# #|#  |# #|#  |#  |#  #|# #| # |# #|# #|#  |#   #|#  #|#  #|#  |# # |# #|  #| # |# #|# #|## ##|# #| # |#  |"
    " | |  | | |#  | # |#|#|   |# | #|",
    "###|###|###|###|  #|###|###|  #|###|###|"
    "# #|## | ##|## |###|#  | ## |# #|###| # |# #|###|#   #|#  #| ## |#  | # #|# #|## | # |###| # |#   #|# #| # |###|"
    " |#|  | |#|#  |   | |#|###| #|# |",
};
// clang-format on

typedef struct {
    int start;
    int width; // 0 if the font lacks it.
} Glyph;

static Glyph glyph_of(char character)
{
    const char *found = strchr(
        characters, character >= 'a' && character <= 'z' ? character - 'a' + 'A' : character);
    const char *at = font[0];
    for (const char *before = characters; found && before < found; before++) {
        at += strcspn(at, "|") + 1;
    }
    return (Glyph){(int)(at - font[0]), found ? (int)strcspn(at, "|") : 0};
}

int large_text_rows(int scale)
{
    return (DOTS * scale + 1) / 2;
}

bool large_text_has_scale(const Canvas *canvas, int scale)
{
    return canvas->unicode || scale % 2 == 0; // ASCII has no half rows.
}

int large_text_width(const char *text, int scale)
{
    int dots = 0;
    for (; *text; text++) {
        const int width = glyph_of(*text).width;
        if (width == 0) {
            return 0;
        }
        dots += width + (dots > 0);
    }
    return dots * scale;
}

static bool is_set(int half_row, int column, int scale)
{
    return half_row / scale < DOTS && font[half_row / scale][column] == '#';
}

void large_text_draw(Canvas *canvas, int row, int column, const char *text, int scale, int style)
{
    for (; *text; text++) {
        const Glyph glyph = glyph_of(*text);
        for (int y = 0; y < large_text_rows(scale); y++) {
            for (int x = 0; x < glyph.width * scale; x++) {
                const bool upper = is_set(2 * y, glyph.start + x / scale, scale);
                const bool lower = is_set(2 * y + 1, glyph.start + x / scale, scale);
                const uint32_t block = !lower ? UPPER_HALF : upper ? FULL_BLOCK : LOWER_HALF;
                if (upper || lower) {
                    canvas_put(canvas, row + y, column + x, canvas->unicode ? block : '#', style);
                }
            }
        }
        column += (glyph.width + 1) * scale;
    }
}
