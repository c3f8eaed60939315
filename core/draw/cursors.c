// Two plots of a reader: where its cursors read, and how far they are from where they began.
//
// That distance is the root of the mean, over the cursors, of H((w - V) t / T) squared, where H
// rises from 0 at each whole number to 1 half-way between. It is 0 again after each period.
#include "core/draw/page.h"

#include <math.h>
#include <stdio.h>

enum {
    PLOT_HEIGHT = 110,
    PLOT_GAP = 56,
    HALF_WIDTH = (PLOT_WIDTH - PLOT_GAP) / 2,
    PATH_WRAPS = 24,       // Of the fastest cursor, at most.
    DISTANCE_WRAPS = 4000, // Likewise.
    SAMPLES = 96,          // In a pixel.
};

typedef struct {
    Page *page;
    const Reader *reader;
    double span;
    double speed;
    double left;
    double top;
    double length; // Of time, across.
    double height; // What the top stands for.
} Plot;

static double plot_x(const Plot *plot, double time)
{
    return plot->left + HALF_WIDTH * time / plot->length;
}

static double plot_y(const Plot *plot, double value)
{
    return plot->top + PLOT_HEIGHT * (1 - value / plot->height);
}

// Spans gained in a unit of time.
static double drift_of(const Plot *plot, const Cursor *cursor)
{
    return (ratio_double(cursor->speed) - plot->speed) / plot->span;
}

static const char *unit_of(const Plot *plot)
{
    return plot->page->sketch->program->base == BASE_SECONDS ? "seconds" : "beats";
}

static void draw_frame(const Plot *plot, const char *title)
{
    Markup *svg = &plot->page->svg;
    const double step = round_step(plot->length / 7);
    const double bottom = plot->top + PLOT_HEIGHT;
    markup_add(svg,
               "<text class='name' x='%.0f' y='%.0f'>%s</text>\n"
               "<rect x='%.0f' y='%.0f' width='%d' height='%d' fill='#f8f9fb'/>\n<g class='small'>"
               "<text text-anchor='end' x='%.0f' y='%.0f'>%.3g</text>"
               "<text text-anchor='end' x='%.0f' y='%.0f'>0</text>\n",
               plot->left, plot->top - 8, title, plot->left, plot->top, HALF_WIDTH, PLOT_HEIGHT,
               plot->left - 6, plot->top + 8, plot->height, plot->left - 6, bottom);
    for (int i = 0; i < 8 && i * step < plot->length * (1 + 1e-9); i++) {
        const double x = plot_x(plot, i * step);
        markup_add(svg,
                   "<path stroke='#e5e7eb' d='M%.1f %.0fv%d'/>"
                   "<text text-anchor='middle' x='%.1f' y='%.0f'>%g</text>\n",
                   x, plot->top, PLOT_HEIGHT, x, bottom + 15, i * step);
    }
    markup_add(svg, "<text text-anchor='end' x='%.0f' y='%.0f'>%s</text></g>\n",
               plot->left + HALF_WIDTH, bottom + 29, unit_of(plot));
}

// That of the first voice that is not `taken` and plays as the cursor does, or else grey.
static const char *cursor_colour(const Sketch *sketch, const Cursor *cursor, unsigned *taken)
{
    for (size_t i = 0; i < sketch->voice_count; i++) {
        const Ratio product = ratio_mul(sketch->voices[i].first->stretch, cursor->speed);
        if (!(*taken >> i & 1) && ratio_equal(product, RATIO_ONE)) {
            *taken |= 1U << i;
            return voice_colour(i);
        }
    }
    return "#4b5563";
}

// `slide` is the speed at which the span is shown to move.
static void draw_path(const Plot *plot, const Cursor *cursor, double slide, const char *colour)
{
    const double drift = drift_of(plot, cursor);
    double place = ratio_double(cursor->at);
    double time = 0;
    markup_add(&plot->page->svg, "<path class='cursor' stroke='%s' d='", colour);
    for (int run = 0; run < PATH_WRAPS + 3 && time < plot->length; run++) {
        const double room = drift == 0 ? INFINITY : (drift > 0 ? 1 - place : -place) / drift;
        const double end = least(time + room, plot->length);
        markup_add(&plot->page->svg, "M%.1f %.1fL%.1f %.1f", plot_x(plot, time),
                   plot_y(plot, slide * time + place * plot->span), plot_x(plot, end),
                   plot_y(plot, slide * end + (place + drift * (end - time)) * plot->span));
        place = drift > 0 ? 0 : 1;
        time = end;
    }
    markup_add(&plot->page->svg, "'/>\n");
}

// A span that slides far would be a thin line, and then it is shown standing still.
static void draw_paths(Plot *plot)
{
    const double slide = plot->speed * plot->length <= 12 * plot->span ? plot->speed : 0;
    unsigned taken = 0;
    plot->height = plot->span + slide * plot->length;
    draw_frame(plot, slide > 0 ? "Where each cursor reads" : "Where each cursor is in the span");
    markup_add(&plot->page->svg,
               "<path fill='#4b5563' opacity='.08' d='M%.1f %.1fV%.1fL%.1f %.1fV%.1fz'/>\n",
               plot->left, plot_y(plot, 0), plot_y(plot, plot->span), plot->left + HALF_WIDTH,
               plot->top, plot_y(plot, plot->height - plot->span));
    for (size_t i = 0; i < plot->reader->cursor_count && i < DRAWN_CURSOR_LIMIT; i++) {
        const Cursor *cursor = &plot->reader->cursors[i];
        draw_path(plot, cursor, slide, cursor_colour(plot->page->sketch, cursor, &taken));
    }
}

static double squared_distance(const Plot *plot, double time)
{
    double sum = 0;
    for (size_t i = 0; i < plot->reader->cursor_count; i++) {
        const double turns = drift_of(plot, &plot->reader->cursors[i]) * time;
        const double hat = 1 - fabs(1 - 2 * (turns - whole_below(turns)));
        sum += hat * hat;
    }
    return sum / (double)plot->reader->cursor_count;
}

// Newton's method, for a value from 0 to 1.
static double root_of(double value)
{
    double root = 1;
    for (int i = 0; i < 16; i++) {
        root = (root + value / root) / 2;
    }
    return root;
}

// Each pixel shows the least and the most that it holds, so a fast beat becomes its envelope.
static void draw_distance(Plot *plot, double period)
{
    Markup *svg = &plot->page->svg;
    const int samples = plot->reader->cursor_count > DRAWN_CURSOR_LIMIT ? 2 : SAMPLES;
    double bounds[2][HALF_WIDTH + 1];
    char length[LENGTH_TEXT_SIZE];
    char title[LENGTH_TEXT_SIZE + 48] = "Distance from the start";
    if (period > 0) {
        snprintf(title, sizeof title, "Distance from the start; period %s",
                 program_length_text(plot->page->sketch->program, plot->reader->period, length));
    }
    plot->height = 1;
    draw_frame(plot, title);
    for (int x = 0; x <= HALF_WIDTH; x++) {
        bounds[0][x] = 1;
        bounds[1][x] = 0;
        for (int i = 0; i <= samples; i++) {
            const double at = x - 0.5 + (double)i / samples;
            const double value = squared_distance(plot, plot->length * at / HALF_WIDTH);
            bounds[0][x] = least(bounds[0][x], value);
            bounds[1][x] = most(bounds[1][x], value);
        }
    }
    markup_add(svg, "<path class='distance' d='M");
    for (int i = 0; i <= 2 * HALF_WIDTH + 1; i++) {
        const bool back = i > HALF_WIDTH;
        const int x = back ? 2 * HALF_WIDTH + 1 - i : i;
        markup_add(svg, "%.0f,%.1f ", plot->left + x, plot_y(plot, root_of(bounds[back][x])));
    }
    markup_add(svg, "z'/>\n");
    for (int i = 0; period > 0 && i < PATH_WRAPS && i * period < plot->length * (1 + 1e-9); i++) {
        markup_add(svg, "<path class='zero' d='M%.1f %.1fl4 4l-4 4l-4-4z'/>\n",
                   plot_x(plot, i * period), plot_y(plot, 0) - 4);
    }
}

void page_reader(Page *page, const Reader *reader)
{
    Plot plot = {page,
                 reader,
                 ratio_double(reader->span),
                 ratio_double(reader->speed),
                 PLOT_LEFT,
                 .top = page->y + 34};
    double drift = 0;
    for (size_t i = 0; i < reader->cursor_count; i++) {
        drift = most(drift, fabs(drift_of(&plot, &reader->cursors[i])));
    }
    const double wrap = drift > 0 ? 1 / drift : plot.span;
    const double period = ratio_is_finite(reader->period) ? ratio_double(reader->period) : 0;
    const double length = drift > 0 && period == 0 ? INFINITY : most(period, 3 * wrap);
    plot.length = least(length, PATH_WRAPS * wrap);
    draw_paths(&plot);
    plot.left += HALF_WIDTH + PLOT_GAP;
    plot.length = least(length, DISTANCE_WRAPS * wrap);
    draw_distance(&plot, period);
    page->y = plot.top + PLOT_HEIGHT + 26;
}
