// The page as a whole: the program's text, the rolls, Pre and Post, and the key to the colours.
#include "core/draw/picture.h"

#include "core/draw/page.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { TEXT_LINES = 6, TEXT_COLUMNS = 104, CAPTION_COLUMNS = 110 };

#define LETTER_WIDTH 6.3 // Of a caption, on the generous side.

static const char style[] =
    "text{fill:#1f2937}"
    ".code{font-family:ui-monospace,Menlo,Consolas,'DejaVu Sans Mono',monospace;font-size:13px}"
    ".small,.small text{font-size:10px;fill:#6b7280}"
    ".name{font-weight:bold;fill:#4b5563}"
    ".mark{font-size:10px;font-weight:bold;fill:#fff}"
    ".ribbon{stroke:none}"
    ".cursor{fill:none;stroke-width:1.5;stroke-linecap:round}"
    ".distance{fill:#9ca3af;stroke:#374151;stroke-width:.8;stroke-linejoin:round}"
    ".zero{fill:#d9480f}";

const char *voice_colour(size_t voice)
{
    static const char *const colours[VOICE_COLOURS] = {"#1c6fd1", "#e8670c", "#0f9d76", "#b03fc4",
                                                       "#c99700", "#d6336c", "#1aa7c9", "#7a5c3a"};
    return colours[voice];
}

// The next line that is more than a comment, or NULL.
static const char *next_code(const char *at)
{
    for (at += strspn(at, "\n"); *at; at += strspn(at, "\n")) {
        const char first = at[strspn(at, " \t")];
        if (first && first != '#' && first != '\n') {
            return at;
        }
        at += strcspn(at, "\n");
    }
    return NULL;
}

static const char *after(const char *line)
{
    return next_code(line + strcspn(line, "\n"));
}

// Of a long program only the end is shown, since that is what plays.
static void draw_text(Page *page, const Text *text)
{
    size_t left = 0;
    for (const char *line = next_code(text->chars); line; line = after(line)) {
        left++;
    }
    const bool cut = left > TEXT_LINES;
    for (const char *line = next_code(text->chars); line; line = after(line), left--) {
        char copy[4 * TEXT_COLUMNS + 8];
        if (left <= TEXT_LINES) {
            snprintf(copy, sizeof copy, "%.*s", (int)strcspn(line, "\n"), line);
            markup_add(&page->svg, "<text class='code' xml:space='preserve' x='%d' y='%.0f'>",
                       PAGE_MARGIN, page->y + 13);
            markup_clipped(&page->svg, cut && left == TEXT_LINES ? "\u2026" : copy, TEXT_COLUMNS);
            markup_add(&page->svg, "</text>\n");
            page->y += 18;
        }
    }
    page->y += 12;
}

// A flag under the output, on a pole that goes up through it.
static void draw_mark(Page *page, const char *name, double time, double top, bool leftwards)
{
    const int width = 32;
    const double x = page_x(page, time);
    const double left = leftwards ? x - width : x;
    markup_add(&page->svg,
               "<path stroke='#1f2937' stroke-width='1.2' d='M%.1f %.1fV%.1f'/>"
               "<rect x='%.1f' y='%.1f' width='%d' height='15' fill='#1f2937'/>"
               "<text class='mark' text-anchor='middle' x='%.1f' y='%.1f'>%s</text>\n",
               x, top, page->y + 18, left, page->y + 3, width, left + width / 2.0, page->y + 14,
               name);
}

static void draw_marks(Page *page, double top)
{
    const Sketch *sketch = page->sketch;
    const bool has_post = sketch->post <= sketch->end * (1 + 1e-9);
    const double gap = has_post ? page_x(page, sketch->post) - page_x(page, sketch->pre) : INFINITY;
    // The flags face each other, unless there is no room between them.
    const bool pre_leftwards = fabs(gap) < 70 ? gap >= 0 : gap < 0;
    if (sketch->pre <= sketch->end) {
        draw_mark(page, "Pre", sketch->pre, top, pre_leftwards);
    }
    if (has_post) {
        draw_mark(page, "Post", sketch->post, top, !pre_leftwards);
    } else {
        markup_add(&page->svg, "<text class='small' text-anchor='end' x='%d' y='%.1f'>%s</text>\n",
                   PLOT_LEFT + PLOT_WIDTH, page->y + 14,
                   isinf(sketch->post) ? "for ever \u2192" : "Post \u2192");
    }
    page->y += 30;
}

static void draw_key(Page *page)
{
    const Sketch *sketch = page->sketch;
    double x = PLOT_LEFT;
    for (size_t i = 0; i < sketch->voice_count; i++) {
        const SketchVoice *voice = &sketch->voices[i];
        char caption[CAPTION_SIZE + 32];
        const double width =
            LETTER_WIDTH * snprintf(caption, sizeof caption, "%s%s", voice->caption,
                                    voice->thinned ? " (some windows shown)" : "");
        if (x > PLOT_LEFT && x + 22 + width > PLOT_LEFT + PLOT_WIDTH) {
            x = PLOT_LEFT;
            page->y += 19;
        }
        markup_add(&page->svg,
                   "<rect x='%.0f' y='%.0f' width='16' height='8' rx='2' fill='%s'/>"
                   "<text x='%.0f' y='%.0f'>",
                   x, page->y + 3, voice_colour(i), x + 22, page->y + 11);
        markup_clipped(&page->svg, caption, CAPTION_COLUMNS);
        markup_add(&page->svg, "</text>\n");
        x += width + 44;
    }
    page->y += 15;
}

// Unseen. It tells a player where to put a playhead.
static void draw_axis(Page *page, double top)
{
    const Sketch *sketch = page->sketch;
    markup_add(&page->svg,
               "<rect id='axis' fill='none' x='%d' y='%.1f' width='%d' height='%.1f'"
               " data-unit='%s' data-begin='%.9g' data-end='%.9g'/>\n",
               PLOT_LEFT, top, PLOT_WIDTH, page->y - top,
               sketch->program->base == BASE_SECONDS ? "seconds" : "beats", sketch->begin,
               sketch->end);
}

static void draw_page(Page *page)
{
    const Sketch *sketch = page->sketch;
    const Evaluation *evaluation = &sketch->program->evaluation;
    page_measure(page);
    draw_text(page, evaluation->place.text);
    const double first = page->y;
    page_ruler(page, &page->upper);
    page_roll(page, &sketch->source, sketch->program->compiled.reads_input ? "input" : "written");
    page_ribbons(page);
    const double top = page->y;
    page_roll(page, &sketch->output, "output");
    draw_axis(page, first);
    if (page_rulers_differ(page)) {
        page->y += 2;
        page_ruler(page, &page->lower);
    }
    draw_marks(page, top);
    draw_key(page);
    for (size_t i = 0; i < evaluation->reader_count && i < DRAWN_READER_LIMIT; i++) {
        page_reader(page, &evaluation->readers[i]);
    }
    for (const MovingReader *reader = evaluation->moving_readers; reader; reader = reader->next) {
        page_moving_reader(page, reader);
    }
}

bool picture_draw(const Program *program, const FileOptions *options, Markup *svg,
                  const Report *report)
{
    Sketch sketch;
    Page page = {.sketch = &sketch, .y = PAGE_MARGIN - 4};
    bool done = sketch_make(&sketch, program, options, report);
    if (done) {
        // Its height is known only once it is drawn.
        draw_page(&page);
        svg_begin(svg, PAGE_WIDTH, page.y + PAGE_MARGIN - 4,
                  "What a Tuile program reads, above, and what it plays, below", style);
        svg->failed |= page.svg.failed;
        markup_add(svg, "%s", page.svg.failed ? "" : page.svg.chars);
        svg_end(svg);
        done = !svg->failed || report_no_memory(report);
    }
    markup_free(&page.svg);
    sketch_free(&sketch);
    return done;
}
