// A picture as it is laid out, from the top down. Each part draws itself at `y`, and moves it on.
#ifndef TUILE_CORE_DRAW_PAGE_H
#define TUILE_CORE_DRAW_PAGE_H

#include "core/draw/sketch.h"
#include "core/draw/svg.h"

enum { PAGE_WIDTH = 880, PAGE_MARGIN = 20, PLOT_LEFT = 76, PLOT_WIDTH = 780 };

#define INPUT_COLOUR "#4b5563"

enum { MARK_LIMIT = 32 };

typedef struct {
    double time;
    double number;
    double beat; // The time between the fainter lines that follow it, or 0 for none.
} RulerMark;

// The numbered lines of a roll: bars or seconds.
typedef struct {
    RulerMark marks[MARK_LIMIT];
    size_t count;
    double unit; // The usual time between two.
} Ruler;

typedef struct {
    Markup svg;
    const Sketch *sketch;
    double y;
    double row; // The height of a semitone.
    Ruler upper;
    Ruler lower;
} Page;

static inline double page_x(const Page *page, double time)
{
    const Sketch *sketch = page->sketch;
    return PLOT_LEFT + PLOT_WIDTH * (time - sketch->begin) / (sketch->end - sketch->begin);
}

// Sets `row` and the rulers.
void page_measure(Page *page);
void ruler_measure(Ruler *ruler, const Sketch *sketch, const Bars *bars);
bool page_rulers_differ(const Page *page);

void page_ruler(Page *page, const Ruler *ruler);
void page_grid(Page *page, const Ruler *ruler, double height); // It leaves `y` where it is.
void page_roll(Page *page, const Roll *roll, const char *name);
void page_wave(Page *page, const Roll *roll); // The plot of a roll of sound.
void page_ribbons(Page *page);
void page_reader(Page *page, const Reader *reader);
void page_moving_reader(Page *page, const MovingReader *reader);

// A round step of time that is `at_least` or more.
double round_step(double at_least);

const char *voice_colour(size_t voice);

#endif
