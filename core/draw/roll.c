// Piano rolls, with their grid and its numbers.
#include "core/draw/page.h"

#include <stdio.h>
#include <string.h>

enum {
    ROLL_HEIGHT = 210,  // At most, unless that leaves a semitone less than 1.5 pixels.
    SINGLE_NOTES = 900, // More are drawn as a grid of cells, whose size has a bound.
    CELL = 2,
    CELLS = PLOT_WIDTH / CELL,
};

#define INPUT_COLOUR "#4b5563"

typedef struct {
    int low;
    int high;
    bool used[MIDI_KEYS];
} KeyRange;

static KeyRange key_range_of(const Roll *roll)
{
    KeyRange range = {.low = MIDI_KEYS, .high = -1};
    for (size_t i = 0; i < roll->count; i++) {
        const int pitch = roll->notes[i].pitch;
        range.low = pitch < range.low ? pitch : range.low;
        range.high = pitch > range.high ? pitch : range.high;
        range.used[pitch] = true;
    }
    return range;
}

double round_step(double at_least)
{
    return (double)svg_axis_step(least(at_least * 1e4, 1e17)) / 1e4;
}

void page_measure(Page *page)
{
    const Sketch *sketch = page->sketch;
    const KeyRange source = key_range_of(&sketch->source);
    const KeyRange output = key_range_of(&sketch->output);
    const double rows = most(most(source.high - source.low, output.high - output.low) + 3, 1);
    const double pixel = (sketch->end - sketch->begin) / PLOT_WIDTH;
    page->row = most(1.5, least(6, whole_below(2 * ROLL_HEIGHT / rows) / 2));
    if (sketch->program->base == BASE_SECONDS) {
        page->grid = page->unit = round_step(56 * pixel);
        return;
    }
    const double bar = ratio_double(sketch->program->bar);
    for (page->unit = bar; page->unit < 34 * pixel;) {
        page->unit *= 2;
    }
    const bool shows_beats = page->unit == bar && pixel <= 1.0 / 16;
    page->grid = shows_beats ? 1.0 / (double)sketch->program->bar.den : page->unit;
}

// The first multiple of `step` from Pre that is in the picture, and how many are.
static int marks(const Sketch *sketch, double step, double *first)
{
    *first = sketch->pre + whole_above((sketch->begin - sketch->pre) / step - 1e-6) * step;
    return (int)least(whole_below((sketch->end - *first) / step + 1e-6) + 1, PLOT_WIDTH);
}

void page_ruler(Page *page)
{
    const Sketch *sketch = page->sketch;
    const bool seconds = sketch->program->base == BASE_SECONDS;
    double first = 0;
    const int count = marks(sketch, page->unit, &first);
    markup_add(&page->svg, "<g class='small'><text x='%d' y='%.1f'>%s</text>", PAGE_MARGIN,
               page->y + 10, seconds ? "seconds" : "bar");
    for (int i = 0; i < count; i++) {
        const double time = first + i * page->unit;
        const double units = whole_below((time - sketch->pre) / page->unit + 0.5) * page->unit;
        if (page_x(page, time) < PLOT_LEFT + PLOT_WIDTH - 16) {
            markup_add(&page->svg, "<text x='%.1f' y='%.1f'>%.9g</text>", page_x(page, time) + 2,
                       page->y + 10,
                       seconds ? units : units / ratio_double(sketch->program->bar) + 1);
        }
    }
    markup_add(&page->svg, "</g>\n");
    page->y += 15;
}

static void draw_lines(Page *page, double step, double height, const char *colour)
{
    double first = 0;
    const int count = marks(page->sketch, step, &first);
    markup_add(&page->svg, "<path stroke='%s' d='", colour);
    for (int i = 0; i < count; i++) {
        markup_add(&page->svg, "M%.1f %.1fv%.1f", page_x(page, first + i * step), page->y, height);
    }
    markup_add(&page->svg, "'/>\n");
}

// `top` is the middle of the highest row. Every pitch that is used has a name, if there is room.
static void draw_keys(Page *page, const KeyRange *range, double top)
{
    bool names_all = true;
    for (int pitch = range->low, last = -MIDI_KEYS; pitch <= range->high; pitch++) {
        names_all &= !range->used[pitch] || (pitch - last) * page->row >= 11;
        last = range->used[pitch] ? pitch : last;
    }
    const bool has_c = range->high / 12 * 12 >= range->low;
    for (int pitch = range->low; pitch <= range->high; pitch++) {
        const double y = top + (range->high - pitch) * page->row;
        char name[8];
        if (names_all ? range->used[pitch] : has_c ? pitch % 12 == 0 : pitch == range->low) {
            markup_add(&page->svg,
                       "<path stroke='#e5e7eb' d='M%d %.1fh%d'/>"
                       "<text class='small' text-anchor='end' x='%d' y='%.1f'>%s</text>\n",
                       PLOT_LEFT, y, PLOT_WIDTH, PLOT_LEFT - 6, y + 3.5,
                       midi_pitch_name((uint8_t)pitch, name));
        }
    }
}

// Softer notes are paler.
static void draw_notes(Page *page, const Roll *roll, size_t voice, double zero)
{
    const double height = most(page->row, 3);
    for (const SketchNote *note = roll->notes; note < roll->notes + roll->count; note++) {
        const double x = page_x(page, note->start);
        const double width = page_x(page, least(note->end, page->sketch->end)) - x;
        if (note->voice == voice && note->start < page->sketch->end) {
            markup_add(
                &page->svg,
                "<rect x='%.1f' y='%.1f' width='%.1f' height='%g' rx='1.5' opacity='%.1f'/>\n", x,
                zero - note->pitch * page->row - height / 2, most(width - 0.8, 1.5), height,
                least(1, 0.4 + note->velocity / 140.0));
        }
    }
}

// For each cell, the first voice that sounds in it, from 1.
typedef uint8_t Cells[MIDI_KEYS][CELLS + 1];

static void fill_cells(const Page *page, const Roll *roll, Cells cells)
{
    memset(cells, 0, sizeof(Cells));
    for (const SketchNote *note = roll->notes; note < roll->notes + roll->count; note++) {
        const int first = (int)least((page_x(page, note->start) - PLOT_LEFT) / CELL, CELLS);
        const int last = (int)least((page_x(page, note->end) - PLOT_LEFT) / CELL - 0.5, CELLS);
        for (int i = first; i < CELLS && (i == first || i <= last); i++) {
            uint8_t *cell = &cells[note->pitch][i];
            *cell = *cell && *cell <= note->voice ? *cell : note->voice + 1;
        }
    }
}

static void draw_cells(Page *page, Cells cells, size_t voice, double zero, const char *colour)
{
    markup_add(&page->svg, "<path stroke='%s' stroke-width='%g' d='M0 0", colour, page->row);
    for (int pitch = 0; pitch < MIDI_KEYS; pitch++) {
        for (int i = 0, pen = -1; i < CELLS; i++) {
            const int first = i;
            while (cells[pitch][i] == voice + 1) {
                i++;
            }
            if (i == first) {
                continue;
            }
            if (pen < 0) {
                markup_add(&page->svg, "\nM%d %.1f", PLOT_LEFT + first * CELL,
                           zero - pitch * page->row);
            } else {
                markup_add(&page->svg, "m%d 0", (first - pen) * CELL);
            }
            markup_add(&page->svg, "h%d", (i - first) * CELL);
            pen = i--;
        }
    }
    markup_add(&page->svg, "'/>\n");
}

// The first voice lies on top.
static void draw_voices(Page *page, const Roll *roll, double zero)
{
    const bool is_source = roll == &page->sketch->source;
    const bool is_input = is_source && page->sketch->program->compiled.reads_input;
    Cells cells;
    if (roll->count > SINGLE_NOTES) {
        fill_cells(page, roll, cells);
    }
    for (size_t voice = is_input ? 1 : page->sketch->voice_count; roll->count && voice-- > 0;) {
        const char *colour = is_input ? INPUT_COLOUR : voice_colour(voice);
        markup_add(&page->svg, "<g class='%s' fill='%s'>\n", is_source ? "source" : "voice",
                   colour);
        if (roll->count > SINGLE_NOTES) {
            draw_cells(page, cells, voice, zero, colour);
        } else {
            draw_notes(page, roll, voice, zero);
        }
        markup_add(&page->svg, "</g>\n");
    }
}

void page_roll(Page *page, const Roll *roll, const char *name)
{
    const KeyRange range = key_range_of(roll);
    const double used = most(range.high - range.low, 0) * page->row;
    const double height = whole_above(most(used + 20, 52));
    const double top = page->y + (height - used) / 2;
    markup_add(&page->svg,
               "<rect x='%d' y='%.1f' width='%d' height='%.1f' fill='#f8f9fb'/>\n"
               "<text class='name' text-anchor='middle' transform='translate(%d %.1f) rotate(-90)'>"
               "%s</text>\n",
               PLOT_LEFT, page->y, PLOT_WIDTH, height, PAGE_MARGIN + 10, page->y + height / 2,
               name);
    draw_keys(page, &range, top);
    if (page->grid < page->unit) {
        draw_lines(page, page->grid, height, "#e9ebef");
    }
    draw_lines(page, page->unit, height, "#c9ced6");
    draw_voices(page, roll, top + range.high * page->row);
    const Program *program = page->sketch->program;
    if (roll == &page->sketch->source && program->compiled.reads_input &&
        !program->inputs[0].file) {
        markup_add(&page->svg, "<text class='small' x='%d' y='%.1f'>whatever is played</text>\n",
                   PLOT_LEFT + 8, top + 3.5);
    }
    page->y += height;
}
