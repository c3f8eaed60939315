// The lines of a roll's grid, and their numbers: bars, or seconds.
#include "core/draw/page.h"

#include <stdio.h>

enum { BAR_PIXELS = 34, SECOND_PIXELS = 56, BEAT_PIXELS = 16, DIGIT_PIXELS = 6 };

double round_step(double at_least)
{
    return (double)svg_axis_step(least(at_least * 1e4, 1e17)) / 1e4;
}

static void mark_seconds(Ruler *ruler, const Sketch *sketch)
{
    ruler->unit = round_step(SECOND_PIXELS * (sketch->end - sketch->begin) / PLOT_WIDTH);
    const double first = whole_above((sketch->begin - sketch->pre) / ruler->unit - 1e-6);
    for (; ruler->count < MARK_LIMIT; ruler->count++) {
        const double seconds = (first + (double)ruler->count) * ruler->unit + 0.0;
        if (sketch->pre + seconds > sketch->end + 1e-6 * ruler->unit) {
            break;
        }
        ruler->marks[ruler->count] = (RulerMark){sketch->pre + seconds, seconds, 0};
    }
}

// Where bars are too narrow, every second one is marked, or every fourth...
static void mark_bars(Ruler *ruler, const Sketch *sketch, const Bars *bars)
{
    const double begun = bars_begun(bars, sketch->begin);
    const double ended = bars_ended(bars, sketch->end);
    double stride = 1;
    while ((ended - begun) * BAR_PIXELS > stride * PLOT_WIDTH) {
        stride *= 2;
    }
    const bool shows_beats =
        stride == 1 && (sketch->end - sketch->begin) * BEAT_PIXELS <= PLOT_WIDTH;
    const double first = whole_above(begun / stride) * stride;
    ruler->unit = stride * ratio_double(sketch->program->bar);
    for (; ruler->count < MARK_LIMIT && first + (double)ruler->count * stride <= ended;
         ruler->count++) {
        const double index = first + (double)ruler->count * stride;
        const double beat = 1.0 / (double)bars_run_of(bars, index)->bar.den;
        ruler->marks[ruler->count] =
            (RulerMark){bars_line(bars, index), index + 1, shows_beats ? beat : 0};
    }
}

void ruler_measure(Ruler *ruler, const Sketch *sketch, const Bars *bars)
{
    ruler->count = 0;
    if (sketch->program->base == BASE_SECONDS) {
        mark_seconds(ruler, sketch);
    } else {
        mark_bars(ruler, sketch, bars);
    }
}

bool page_rulers_differ(const Page *page)
{
    bool differ = page->upper.count != page->lower.count;
    for (size_t i = 0; i < page->upper.count && !differ; i++) {
        const RulerMark *a = &page->upper.marks[i];
        const RulerMark *b = &page->lower.marks[i];
        const double gap = page_x(page, a->time) - page_x(page, b->time);
        differ = a->number != b->number || most(gap, -gap) > 0.05;
    }
    return differ;
}

// A number is left out if the next line leaves it no room.
void page_ruler(Page *page, const Ruler *ruler)
{
    markup_add(&page->svg, "<g class='small'><text x='%d' y='%.1f'>%s</text>", PAGE_MARGIN,
               page->y + 10, page->sketch->program->base == BASE_SECONDS ? "seconds" : "bar");
    for (size_t i = 0; i < ruler->count; i++) {
        char number[32];
        const int digits = snprintf(number, sizeof number, "%.9g", ruler->marks[i].number);
        const double x = page_x(page, ruler->marks[i].time);
        const bool fits = i + 1 == ruler->count ||
                          x + digits * DIGIT_PIXELS <= page_x(page, ruler->marks[i + 1].time);
        if (fits && x < PLOT_LEFT + PLOT_WIDTH - 16) {
            markup_add(&page->svg, "<text x='%.1f' y='%.1f'>%s</text>", x + 2, page->y + 10,
                       number);
        }
    }
    markup_add(&page->svg, "</g>\n");
    page->y += 15;
}

static void draw_beats(Page *page, const Ruler *ruler, double height)
{
    markup_add(&page->svg, "<path stroke='#e9ebef' d='");
    for (size_t i = 0; i < ruler->count; i++) {
        const RulerMark *mark = &ruler->marks[i];
        const double end = i + 1 < ruler->count ? mark[1].time : page->sketch->end;
        for (int beat = 1; mark->time + beat * mark->beat < end - 1e-6; beat++) {
            markup_add(&page->svg, "M%.1f %.1fv%.1f", page_x(page, mark->time + beat * mark->beat),
                       page->y, height);
        }
    }
    markup_add(&page->svg, "'/>\n");
}

void page_grid(Page *page, const Ruler *ruler, double height)
{
    if (ruler->count > 0 && ruler->marks[0].beat > 0) {
        draw_beats(page, ruler, height);
    }
    markup_add(&page->svg, "<path stroke='#c9ced6' d='");
    for (size_t i = 0; i < ruler->count; i++) {
        markup_add(&page->svg, "M%.1f %.1fv%.1f", page_x(page, ruler->marks[i].time), page->y,
                   height);
    }
    markup_add(&page->svg, "'/>\n");
}
