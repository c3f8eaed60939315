// Draws the space between the two rolls. Each voice has a rail at the top, which shows what it
// reads, and one at the bottom, which shows where that lands. Ribbons join the two.
#include "core/draw/page.h"

enum { RAIL_PITCH = 5, BAND_HEIGHT = 64, FEW_WINDOWS = 12 };

typedef struct {
    Page *page;
    double top; // The middle of each rail.
    double bottom;
} Rails;

// What lies far off the page is drawn to just beyond it, and is clipped there.
static double x_of(const Rails *rails, double time)
{
    return most(-PAGE_WIDTH, least(page_x(rails->page, time), 4 * PAGE_WIDTH));
}

static void draw_rail(const Rails *rails, const double ends[2], double y)
{
    const double left = x_of(rails, least(ends[0], ends[1]));
    const double width = x_of(rails, most(ends[0], ends[1])) - left;
    markup_add(&rails->page->svg, "M%.1f %.1fh%.1f", left + 0.75, y, most(width - 1.5, 0.5));
}

// `how` is M to begin a shape, and L to go on with one.
static void draw_curve(const Rails *rails, char how, double from, double to, bool upwards)
{
    const double y[] = {upwards ? rails->bottom : rails->top, upwards ? rails->top : rails->bottom};
    const double x[] = {x_of(rails, from), x_of(rails, to)};
    const double middle = (y[0] + y[1]) / 2;
    markup_add(&rails->page->svg, "%c%.1f %.0fC%.1f %.0f %.1f %.0f %.1f %.0f", how, x[0], y[0],
               x[0], middle, x[1], middle, x[1], y[1]);
}

// Its two edges, and a strand for each bar line that it carries.
static void draw_strands(const Rails *rails, const Ribbon *ribbon, bool with_bars)
{
    const Page *page = rails->page;
    const double length = ribbon->from[1] - ribbon->from[0];
    for (int i = 0; i < 2; i++) {
        draw_curve(rails, 'M', ribbon->from[i], ribbon->to[i], false);
    }
    for (size_t i = 0; with_bars && i < page->upper.count; i++) {
        const double from = page->upper.marks[i].time;
        const double share = (from - ribbon->from[0]) / length;
        if (share > 1e-6 && share < 1 - 1e-6) {
            draw_curve(rails, 'M', from, ribbon->to[0] + share * (ribbon->to[1] - ribbon->to[0]),
                       false);
        }
    }
}

// Tints that lie over one another turn grey, so a long window has only its first bar tinted.
static void draw_tint(const Rails *rails, Ribbon ribbon, const char *colour, double opacity)
{
    const Sketch *sketch = rails->page->sketch;
    const double length = ribbon.from[1] - ribbon.from[0];
    if (sketch->voice_count > 1 && length > (sketch->end - sketch->begin) / 3) {
        const double share = least(1, rails->page->upper.unit / length);
        ribbon.from[1] = ribbon.from[0] + share * length;
        ribbon.to[1] = ribbon.to[0] + share * (ribbon.to[1] - ribbon.to[0]);
    }
    markup_add(&rails->page->svg, "<path class='ribbon' fill='%s' opacity='%.2f' d='", colour,
               opacity);
    draw_curve(rails, 'M', ribbon.from[0], ribbon.to[0], false);
    draw_curve(rails, 'L', ribbon.to[1], ribbon.from[1], true);
    markup_add(&rails->page->svg, "'/>\n");
}

// The first window stands out, for the eye to follow.
static void draw_voice(const Rails *rails, const SketchVoice *voice, const char *colour)
{
    Markup *svg = &rails->page->svg;
    const Ribbon *end = voice->ribbons + voice->ribbon_count;
    const bool few = voice->ribbon_count <= FEW_WINDOWS && voice->last - voice->first < 2;
    const double tint = least(0.2, 0.4 / (double)rails->page->sketch->voice_count);
    markup_add(svg, "<g stroke='%s' fill='none'>\n", colour);
    for (const Ribbon *ribbon = voice->ribbons; ribbon < end; ribbon++) {
        if (ribbon->joined && (few || ribbon == voice->ribbons)) {
            draw_tint(rails, *ribbon, colour, ribbon == voice->ribbons ? tint : tint / 3);
        }
    }
    markup_add(svg, "<path stroke-opacity='%g' d='M0 0", few ? 0.55 : 0.25);
    for (const Ribbon *ribbon = voice->ribbons; ribbon < end; ribbon++) {
        if (ribbon->joined) {
            draw_strands(rails, ribbon, voice->ribbon_count == 1);
        }
    }
    markup_add(svg, "'/>\n<path stroke-width='3' d='M0 0");
    for (const Ribbon *ribbon = voice->ribbons; ribbon < end; ribbon++) {
        if (ribbon->joined) {
            draw_rail(rails, ribbon->from, rails->top);
        }
        draw_rail(rails, ribbon->to, rails->bottom);
    }
    markup_add(svg, "'/>\n</g>\n");
}

void page_ribbons(Page *page)
{
    const Sketch *sketch = page->sketch;
    const double rails_height = (double)(sketch->voice_count * RAIL_PITCH);
    const double height = 2 * rails_height + BAND_HEIGHT;
    markup_add(&page->svg,
               "<clipPath id='band'><rect x='%d' y='%.1f' width='%d' height='%.1f'/></clipPath>\n"
               "<g clip-path='url(#band)'>\n",
               PLOT_LEFT - 1, page->y, PLOT_WIDTH + 2, height);
    for (size_t i = sketch->voice_count; i-- > 0;) {
        const double down = (double)(i * RAIL_PITCH);
        const Rails rails = {page, page->y + down + 4, page->y + height - rails_height + down + 1};
        draw_voice(&rails, &sketch->voices[i], voice_colour(i));
    }
    markup_add(&page->svg, "</g>\n");
    page->y += height;
}
