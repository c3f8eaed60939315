// Piano rolls, with a strip for each channel, and drums last.
#include "core/draw/page.h"

#include <stdio.h>
#include <string.h>

enum {
    ROLL_HEIGHT = 210, // At most, unless that leaves a semitone less than 1.5 pixels.
    PART_HEIGHT = 40,  // So much more for each further part.
    LABEL_HEIGHT = 12,
    SINGLE_NOTES = 900, // More are drawn as a grid of cells, whose size has a bound.
    CELL = 2,
    CELLS = PLOT_WIDTH / CELL,
};

typedef struct {
    int low;
    int high;
    bool used[MIDI_KEYS];
} KeyRange;

// The notes of one part of a roll.
typedef struct {
    const Roll *roll;
    uint8_t part;
    KeyRange keys;
    double zero; // Where pitch 0 lies on the page.
} Strip;

static bool is_drums(const Strip *strip)
{
    return strip->part >= MIDI_CHANNELS;
}

// Returns how many there are. An empty roll has one.
static size_t find_strips(const Page *page, const Roll *roll, Strip strips[PART_COUNT])
{
    for (size_t part = 0; part < PART_COUNT; part++) {
        strips[part] = (Strip){roll, (uint8_t)part, .keys = {.low = MIDI_KEYS, .high = -1}};
    }
    for (size_t i = 0; i < roll->count; i++) {
        const SketchNote *note = &roll->notes[i];
        KeyRange *range = &strips[note->part].keys;
        if (note->start < page->sketch->end) {
            range->low = note->pitch < range->low ? note->pitch : range->low;
            range->high = note->pitch > range->high ? note->pitch : range->high;
            range->used[note->pitch] = true;
        }
    }
    size_t count = 0;
    for (size_t part = 0; part < PART_COUNT; part++) {
        if (strips[part].keys.high >= 0) {
            strips[count++] = strips[part];
        }
    }
    return count ? count : 1;
}

static double row_for(const Page *page, const Roll *roll)
{
    Strip strips[PART_COUNT];
    const size_t count = find_strips(page, roll, strips);
    double rows = 0;
    for (size_t i = 0; i < count; i++) {
        rows += most(strips[i].keys.high - strips[i].keys.low + 3, 1);
    }
    const double height = ROLL_HEIGHT + PART_HEIGHT * (double)(count - 1);
    return most(1.5, least(6, whole_below(2 * height / rows) / 2));
}

void page_measure(Page *page)
{
    const Sketch *sketch = page->sketch;
    page->row = least(row_for(page, &sketch->source), row_for(page, &sketch->output));
    ruler_measure(&page->upper, sketch, &sketch->source.bars);
    ruler_measure(&page->lower, sketch, &sketch->output.bars);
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

// Softer notes are paler. A drum is a diamond, as its length is not heard.
static void draw_notes(Page *page, const Strip *strip, size_t voice)
{
    const Roll *roll = strip->roll;
    const double height = most(page->row, 3);
    for (const SketchNote *note = roll->notes; note < roll->notes + roll->count; note++) {
        if (note->part != strip->part || note->voice != voice || note->start >= page->sketch->end) {
            continue;
        }
        const double x = page_x(page, note->start);
        const double y = strip->zero - note->pitch * page->row;
        const double width = page_x(page, least(note->end, page->sketch->end)) - x;
        const double opacity = least(1, 0.4 + note->velocity / 140.0);
        if (is_drums(strip)) {
            markup_add(
                &page->svg,
                "<path class='drum' d='M%.1f %.1fl3.5-3.5 3.5 3.5-3.5 3.5z' opacity='%.1f'/>\n",
                x - 3.5, y, opacity);
        } else {
            markup_add(
                &page->svg,
                "<rect x='%.1f' y='%.1f' width='%.1f' height='%g' rx='1.5' opacity='%.1f'/>\n", x,
                y - height / 2, most(width - 0.8, 1.5), height, opacity);
        }
    }
}

// For each cell, the first voice that sounds in it, from 1.
typedef uint8_t Cells[MIDI_KEYS][CELLS + 1];

static void fill_cells(const Page *page, const Strip *strip, Cells cells)
{
    const Roll *roll = strip->roll;
    memset(cells, 0, sizeof(Cells));
    for (const SketchNote *note = roll->notes; note < roll->notes + roll->count; note++) {
        if (note->part != strip->part) {
            continue;
        }
        const double end = is_drums(strip) ? note->start : note->end;
        const int first = (int)least((page_x(page, note->start) - PLOT_LEFT) / CELL, CELLS);
        const int last = (int)least((page_x(page, end) - PLOT_LEFT) / CELL - 0.5, CELLS);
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
static void draw_voices(Page *page, const Strip *strip)
{
    const Roll *roll = strip->roll;
    const bool is_source = roll == &page->sketch->source;
    const bool is_input = is_source && page->sketch->program->compiled.reads_input;
    Cells cells;
    if (roll->count > SINGLE_NOTES) {
        fill_cells(page, strip, cells);
    }
    for (size_t voice = is_input ? 1 : page->sketch->voice_count; roll->count && voice-- > 0;) {
        const char *colour = is_input ? INPUT_COLOUR : voice_colour(voice);
        markup_add(&page->svg, "<g class='%s' fill='%s'>\n", is_source ? "source" : "voice",
                   colour);
        if (roll->count > SINGLE_NOTES) {
            draw_cells(page, cells, voice, strip->zero, colour);
        } else {
            draw_notes(page, strip, voice);
        }
        markup_add(&page->svg, "</g>\n");
    }
}

static void draw_strip(Page *page, Strip *strip, bool alone)
{
    const Sketch *sketch = page->sketch;
    const double label = alone && strip->part == 0 ? 0 : LABEL_HEIGHT;
    const double used = most(strip->keys.high - strip->keys.low, 0) * page->row;
    const double height = whole_above(label + (alone ? most(used + 20, 52) : used + 10));
    const double top = page->y + (label + height - used) / 2;
    markup_add(&page->svg, "<rect x='%d' y='%.1f' width='%d' height='%.1f' fill='%s'/>\n",
               PLOT_LEFT, page->y, PLOT_WIDTH, height, is_drums(strip) ? "#fbf6ea" : "#f8f9fb");
    draw_keys(page, &strip->keys, top);
    page_grid(page, strip->roll == &sketch->source ? &page->upper : &page->lower, height);
    if (label > 0) {
        markup_add(&page->svg, "<text class='small part' x='%d' y='%.1f'>%schannel %d</text>\n",
                   PLOT_LEFT + 4, page->y + 10, is_drums(strip) ? "drums, " : "",
                   strip->part % MIDI_CHANNELS + 1);
    }
    strip->zero = top + strip->keys.high * page->row;
    draw_voices(page, strip);
    page->y += height;
}

void page_roll(Page *page, const Roll *roll, const char *name)
{
    Strip strips[PART_COUNT];
    const size_t count = find_strips(page, roll, strips);
    const double top = page->y;
    if (roll->trace) {
        page_wave(page, roll);
    }
    for (size_t i = 0; !roll->trace && i < count; i++) {
        page->y += i > 0 ? 4 : 0;
        draw_strip(page, &strips[i], count == 1);
    }
    const double middle = (top + page->y) / 2;
    markup_add(&page->svg,
               "<text class='name' text-anchor='middle' transform='translate(%d %.1f) rotate(-90)'>"
               "%s</text>\n",
               PAGE_MARGIN + 10, middle, name);
    if (roll == &page->sketch->source && sketch_has_port(page->sketch)) {
        markup_add(&page->svg, "<text class='small' x='%d' y='%.1f'>whatever is played</text>\n",
                   PLOT_LEFT + 8, middle + 3.5);
    }
}
