// A roll of sound: the outline of its wave, over all its channels.
#include "core/draw/page.h"

enum { WAVE_HEIGHT = 110, WAVE_MARGIN = 6 };

// The extremes of what lies in one column of pixels. False if nothing does.
static bool find_column(const Page *page, const Roll *roll, int column, float ends[2])
{
    const Sketch *sketch = page->sketch;
    const SoundTrace *trace = roll->trace;
    const double each = ratio_double(sketch->program->sound.frame) * (double)trace->frames_each;
    const double width = (sketch->end - sketch->begin) / PLOT_WIDTH;
    const double from = (sketch->begin + column * width - roll->trace_origin) / each;
    const double last = least(whole_above(from + width / each), (double)trace->count);
    const size_t first = (size_t)least(most(from, 0), (double)trace->count);
    for (size_t i = first; (double)i < last; i++) {
        ends[0] = i == first || trace->high[i] > ends[0] ? trace->high[i] : ends[0];
        ends[1] = i == first || trace->low[i] < ends[1] ? trace->low[i] : ends[1];
    }
    return (double)first < last;
}

static double peak_of(const SoundTrace *trace)
{
    double peak = 0;
    for (size_t i = 0; trace && i < trace->count; i++) {
        peak = most(peak, most(trace->high[i], -trace->low[i]));
    }
    return peak;
}

// Along the top, and back along the bottom.
static void draw_outline(Page *page, const Roll *roll, double middle, double scale)
{
    const bool is_source = roll == &page->sketch->source;
    const char *colour = is_source ? INPUT_COLOUR : voice_colour(0);
    bool begun = false;
    markup_add(&page->svg, "<path class='wave %s' fill='%s' stroke='%s' stroke-width='.6' d='",
               is_source ? "source" : "voice", colour, colour);
    for (int i = 0; i < 2 * PLOT_WIDTH; i++) {
        const int column = i < PLOT_WIDTH ? i : 2 * PLOT_WIDTH - 1 - i;
        float ends[2] = {0, 0};
        if (find_column(page, roll, column, ends)) {
            markup_add(&page->svg, "%s%.1f %.1f",
                       !begun  ? "M"
                       : i % 8 ? " "
                               : "\n",
                       PLOT_LEFT + column + 0.5, middle - scale * ends[i >= PLOT_WIDTH]);
            begun = true;
        }
    }
    markup_add(&page->svg, "%s'/>\n", begun ? "z" : "M0 0");
}

// Both rolls have one scale, so that a change of level shows.
void page_wave(Page *page, const Roll *roll)
{
    const Sketch *sketch = page->sketch;
    const double peak = most(peak_of(sketch->source.trace), peak_of(sketch->output.trace));
    const double top = peak > 0 ? peak : 1;
    const double reach = WAVE_HEIGHT / 2.0 - WAVE_MARGIN;
    const double middle = page->y + WAVE_HEIGHT / 2.0;
    markup_add(&page->svg, "<rect x='%d' y='%.1f' width='%d' height='%d' fill='#f8f9fb'/>\n",
               PLOT_LEFT, page->y, PLOT_WIDTH, WAVE_HEIGHT);
    for (int side = -1; side <= 1; side++) {
        markup_add(&page->svg,
                   "<path stroke='#e5e7eb' d='M%d %.1fh%d'/>"
                   "<text class='small' text-anchor='end' x='%d' y='%.1f'>%.2g</text>\n",
                   PLOT_LEFT, middle - side * reach, PLOT_WIDTH, PLOT_LEFT - 6,
                   middle - side * reach + 3.5, side * top);
    }
    page_grid(page, roll == &sketch->source ? &page->upper : &page->lower, WAVE_HEIGHT);
    draw_outline(page, roll, middle, reach / top);
    page->y += WAVE_HEIGHT;
}
