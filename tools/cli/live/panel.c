// The small print has its rows first, and the large text takes what is left. So nothing moves
// unless the terminal is resized, or a reload changes the number of loopers.
#include "tools/cli/live/panel.h"

#include "base/text.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { FACT_ROWS = 4, NEWS_ROWS = 4, LARGEST_SCALE = 12, LABEL_WIDTH = 15, PLACE_WIDTH = 30 };

static void put_line(Canvas *canvas, int row, const char *text, int style)
{
    int column = 0;
    for (; style & STYLE_BANNER && column < canvas->columns; column++) {
        canvas_put(canvas, row, column, ' ', style);
    }
    column = 1;
    canvas_text(canvas, row, &column, text, style);
}

static int motion_style(const Panel *panel)
{
    return panel->motion == TUILE_ROLLING ? STYLE_GREEN : STYLE_YELLOW;
}

static void draw_title(const Panel *panel, Canvas *canvas)
{
    static const char *const motions[] = {"WAITING", "STOPPED", "PLAYING"};
    char text[PANEL_TEXT_SIZE] = "";
    append(text, sizeof text, "%s  bar %" PRId64 "  beat %d of %d  %.1f bpm",
           motions[panel->motion], panel->bar, panel->beat, panel->beats, panel->bpm);
    put_line(canvas, 0, text, motion_style(panel) | STYLE_BANNER);
}

// The largest at which the text fits, or 0.
static int scale_for(const Canvas *canvas, const char *text, int rows, int columns)
{
    int scale = large_text_width(text, 1) > 0 ? LARGEST_SCALE : 0;
    while (scale > 0 && (large_text_rows(scale) > rows || large_text_width(text, scale) > columns ||
                         !large_text_has_scale(canvas, scale))) {
        scale--;
    }
    return scale;
}

// There is room for three digits of bars, so that the beat stays where it is. Returns its rows.
static int draw_clock(const Panel *panel, Canvas *canvas, int rows)
{
    char text[64] = "";
    char room[64] = "";
    char tempo[32] = "";
    append(text, sizeof text, "%" PRId64 ".", panel->bar);
    append(room, sizeof room, "%03" PRId64 ".%d", panel->bar, panel->beats);
    append(tempo, sizeof tempo, "%.0f", panel->bpm);
    const int scale = scale_for(canvas, room, rows, canvas->columns * 7 / 10);
    if (scale == 0) {
        return 0;
    }
    const int height = large_text_rows(scale);
    const int row = height < rows ? 2 : 1;
    const int end = 1 + large_text_width(room, scale);
    room[strcspn(room, ".") + 1] = '\0';
    const int start = 1 + large_text_width(room, scale) - large_text_width(text, scale);
    append(text, sizeof text, "%d", panel->beat);
    large_text_draw(canvas, row, start, text, scale, motion_style(panel));

    const int small =
        scale_for(canvas, panel->bpm < 999 ? "000" : tempo, height - 1, canvas->columns - end - 3);
    if (small > 0) {
        int column = canvas->columns - 4;
        large_text_draw(canvas, row, canvas->columns - 1 - large_text_width(tempo, small), tempo,
                        small, STYLE_BOLD);
        canvas_text(canvas, row + large_text_rows(small), &column, "bpm", STYLE_PLAIN);
    }
    return row - 1 + height;
}

static void draw_beats(const Panel *panel, Canvas *canvas, int row)
{
    const int width = canvas->columns - 1;
    for (int beat = 0; beat < panel->beats && panel->beats <= width / 2; beat++) {
        const int start = beat * width / panel->beats;
        canvas_bar(canvas, row, 1 + start, (beat + 1) * width / panel->beats - start - 1,
                   beat + 1 == panel->beat, beat == 0 ? STYLE_BOLD : motion_style(panel));
    }
}

// The top of the screen, in so many rows. Returns how many it took.
static int draw_large(const Panel *panel, Canvas *canvas, int rows)
{
    const int scene_rows = !*panel->scene || rows < 9 ? 0 : rows < 18 ? 3 : rows / 3;
    const int clock_rows = rows - 1 - (scene_rows > 0 ? 1 + scene_rows : 0);
    int row = 1 + draw_clock(panel, canvas, clock_rows);
    if (row <= rows) {
        draw_beats(panel, canvas, row++);
    }
    if (scene_rows > 0) {
        const int scale = scale_for(canvas, panel->scene, scene_rows, canvas->columns - 2);
        large_text_draw(canvas, row + 1, 1, panel->scene, scale, STYLE_CYAN);
        row += 1 + scene_rows;
    }
    return row - 1;
}

static void draw_looper(const TuileLooper *looper, size_t index, Canvas *canvas, int row)
{
    static const char *const states[] = {"EMPTY", "RECORDING", "PLAYING", "ADDING", "STOPPED"};
    static const int styles[] = {STYLE_FAINT, STYLE_RED, STYLE_GREEN, STYLE_YELLOW, STYLE_CYAN};
    const int style = styles[looper->state];
    char text[PANEL_TEXT_SIZE] = "";
    int column = 1;
    append(text, sizeof text, " loop %zu %-9s ", index + 1, states[looper->state]);
    canvas_text(canvas, row, &column, text, style | STYLE_BANNER);
    const int width = canvas->columns - ++column - PLACE_WIDTH;
    if (width >= LABEL_WIDTH / 3) {
        const double part = looper->length > 0 ? looper->place / looper->length
                                               : looper->state == TUILE_LOOPER_RECORDING;
        canvas_bar(canvas, row, column, width, false, style);
        canvas_bar(canvas, row, column, part < 1 ? (int)(part * width + 0.5) : width, true, style);
        column += width + 1;
    }
    *text = '\0';
    if (looper->length > 0) {
        append(text, sizeof text, "%.1f of %.1f, %zu layer%s", looper->place, looper->length,
               looper->layers, looper->layers == 1 ? "" : "s");
    } else if (looper->state == TUILE_LOOPER_RECORDING) {
        append(text, sizeof text, "%.1f beats", looper->place);
    }
    canvas_text(canvas, row, &column, text, STYLE_PLAIN);
    column += *text != '\0';
    canvas_text(canvas, row, &column, looper->waits ? "WAITS" : "", STYLE_YELLOW | STYLE_BANNER);
}

// Over as many rows as it needs, up to `end`. Returns the next row.
static int put_wrapped(Canvas *canvas, int row, int end, const char *text, int style)
{
    for (; *text && row < end; row++) {
        int column = 1;
        put_line(canvas, row, "", style);
        text = canvas_text(canvas, row, &column, text, style);
    }
    return row;
}

static int rows_for(Canvas *canvas, const char *text)
{
    int rows = 0;
    for (; *text && rows < NEWS_ROWS; rows++) {
        text = canvas_text(canvas, -1, &(int){1}, text, STYLE_PLAIN);
    }
    return rows;
}

static void draw_news(const PanelLine *news, size_t count, Canvas *canvas, int row)
{
    size_t first = count;
    for (int rows = 0; first > 0; first--) {
        rows += rows_for(canvas, news[first - 1].text);
        if (rows > canvas->rows - row && first < count) {
            break;
        }
    }
    for (; first < count; first++) {
        row = put_wrapped(canvas, row, canvas->rows, news[first].text, news[first].style);
    }
}

static void draw_error(const Panel *panel, Canvas *canvas, int row)
{
    row = put_wrapped(canvas, row, canvas->rows, panel->error, STYLE_RED | STYLE_BANNER);
    if (*panel->source) {
        put_line(canvas, row++, panel->source, STYLE_RED);
    }
    put_line(canvas, row, "The old program plays on.", STYLE_PLAIN);
}

void panel_draw(const Panel *panel, const PanelLine *news, size_t news_count, Canvas *canvas)
{
    const int small_rows = (*panel->scene != '\0') + (int)panel->looper_count + FACT_ROWS;
    const int last_row = canvas->rows - (*panel->error != '\0'); // An error is always seen.
    canvas_clear(canvas);
    if (panel->beats > 0) {
        draw_title(panel, canvas);
    }
    int row = 1 + draw_large(panel, canvas, canvas->rows - 1 - small_rows - NEWS_ROWS);
    if (*panel->scene && row < last_row) {
        put_line(canvas, row++, panel->scenes, STYLE_CYAN);
    }
    for (size_t i = 0; i < panel->looper_count && row < last_row; i++) {
        draw_looper(&panel->loopers[i], i, canvas, row++);
    }
    const PanelLine *facts[FACT_ROWS] = {&panel->held, &panel->losses, &panel->ports[0],
                                         &panel->ports[1]};
    for (size_t i = 0; i < FACT_ROWS && row < last_row; i++) {
        put_line(canvas, row++, facts[i]->text, facts[i]->style);
    }
    if (*panel->error) {
        draw_error(panel, canvas, row);
    } else {
        draw_news(news, news_count, canvas, row);
    }
}
