#include "score/layout.h"

#include <math.h>
#include <stdlib.h>

enum {
    LEAST_WIDTH = 900,
    ROW_WIDTH = 1200,
    MOST_WIDTH = 24000, // Of all rows together, and twice the usual more for each box.
    USUAL_BOX_WIDTH = 190,
    LANES_TRIED = 64, // For each box, so that many boxes do not take quadratic time.
};

typedef struct {
    int box;
    int parent;
    long posy;
    int64_t start;
    int64_t end; // Of the box, or of its name if that reaches further.
    int lane;
} Placing;

typedef struct {
    int64_t busy_until;
    Frame frame;
} Lane;

// Siblings together, and children before their parents, whose heights depend on them.
static int compare_seats(const void *left, const void *right)
{
    const Placing *a = left;
    const Placing *b = right;
    if (a->parent != b->parent) {
        return b->parent - a->parent;
    }
    if (a->posy != b->posy) {
        return a->posy < b->posy ? -1 : 1;
    }
    return a->start != b->start ? (a->start < b->start ? -1 : 1) : a->box - b->box;
}

// Gives siblings their tops inside their parent, and returns the height that they take.
static double seat_siblings(Placing *seats, int count, Lane *lanes, Frame *frames)
{
    int lane_count = 0;
    for (int i = 0, first_lane = 0; i < count; i++) {
        first_lane = i > 0 && seats[i].posy != seats[i - 1].posy ? lane_count : first_lane;
        int lane = lane_count - first_lane > LANES_TRIED ? lane_count - LANES_TRIED : first_lane;
        while (lane < lane_count && lanes[lane].busy_until > seats[i].start) {
            lane++;
        }
        if (lane == lane_count) {
            lanes[lane_count++] = (Lane){0};
        }
        const double height = frames[seats[i].box].height;
        lanes[lane].frame.height =
            height > lanes[lane].frame.height ? height : lanes[lane].frame.height;
        lanes[lane].busy_until = seats[i].end;
        seats[i].lane = lane;
    }
    double height = 0;
    for (int lane = 0; lane < lane_count; lane++) {
        lanes[lane].frame.top = height + CUE_ROOM;
        height += CUE_ROOM + lanes[lane].frame.height + RELATION_ROOM;
    }
    for (int i = 0; i < count; i++) {
        frames[seats[i].box].top = lanes[seats[i].lane].frame.top;
    }
    return height;
}

// Wide enough for a box of the mean length to show its name and cues, within reason.
static double choose_scale(const Score *score, double length)
{
    double mean = score->box_count ? 0 : length;
    for (int i = 0; i < score->box_count; i++) {
        const Point *points = score->boxes[i].points;
        mean += (double)(points[END].date - points[START].date) / score->box_count;
    }
    const double width = USUAL_BOX_WIDTH * length / mean;
    const double most = MOST_WIDTH + 2.0 * USUAL_BOX_WIDTH * score->box_count;
    // What would spill only a little into a second row is made to fit one.
    return (width < 1.25 * ROW_WIDTH ? fmin(fmax(width, LEAST_WIDTH), ROW_WIDTH)
                                     : fmin(width, most)) /
           length;
}

static int64_t reach_of(const Box *box, double scale)
{
    int letters = 0;
    for (const char *at = box->name; *at && letters < LONGEST_NAME; at++) {
        letters += (*at & 0xC0) != 0x80;
    }
    const int64_t name =
        box->points[START].date + (int64_t)((letters * NAME_LETTER + 2 * INSET) / scale);
    return name > box->points[END].date ? name : box->points[END].date;
}

static int compare_starts(const void *left, const void *right)
{
    const Placing *a = left;
    const Placing *b = right;
    return (a->start > b->start) - (a->start < b->start);
}

// A row ends where a box starts, if one does in its second half.
static bool break_rows(Arena *arena, Placing *seats, size_t count, int64_t length, Layout *layout)
{
    const int64_t span = (int64_t)ceil(ROW_WIDTH / layout->scale);
    qsort(seats, count, sizeof *seats, compare_starts);
    size_t next = 0;
    for (int64_t start = 0, end = 0; start < length; start = end) {
        end = start + span < length ? start + span : length;
        while (next < count && seats[next].start <= end) {
            next++;
        }
        if (end < length && next > 0 && seats[next - 1].start > start + span / 2) {
            end = seats[next - 1].start;
        }
        layout->rows = arena_grow(arena, layout->rows, (size_t)layout->row_count, sizeof(Row));
        if (!layout->rows) {
            return false;
        }
        layout->rows[layout->row_count++] = (Row){.dates = {start, end}};
        layout->width = fmax(layout->width, (double)(end - start) * layout->scale);
    }
    return true;
}

const Row *layout_row(const Layout *layout, int64_t date, Side side)
{
    int low = 0;
    for (int high = layout->row_count - 1; low < high;) {
        const int middle = (low + high) / 2;
        const bool past = date - (side == END) >= layout->rows[middle].dates[END];
        low = past ? middle + 1 : low;
        high = past ? high : middle;
    }
    return &layout->rows[low];
}

// Each is as tall as the lanes that it uses.
static void stack_rows(const Score *score, Layout *layout)
{
    for (int i = 0; i < score->box_count; i++) {
        const Point *points = score->boxes[i].points;
        const double bottom = layout->frames[i].top + layout->frames[i].height + RELATION_ROOM;
        const ptrdiff_t last = layout_row(layout, points[END].date, END) - layout->rows;
        for (ptrdiff_t row = layout_row(layout, points[START].date, START) - layout->rows;
             row <= last; row++) {
            layout->rows[row].frame.height = fmax(layout->rows[row].frame.height, bottom);
        }
    }
    for (Row *row = layout->rows; row < layout->rows + layout->row_count; row++) {
        row->frame.height += score->solo.count > 0 ? SOLO_HEIGHT : 0;
        row->frame.top = layout->height + AXIS_ROOM;
        layout->height = row->frame.top + row->frame.height + INSET;
    }
}

static int64_t drawn_length(const Score *score)
{
    const Solo *solo = &score->solo;
    const int64_t boxes = score->box_count ? score_length(score) : 1000;
    const int64_t played = solo->count ? solo->onsets[solo->count - 1].date + 1 : 0;
    return boxes > played ? boxes : played;
}

bool score_layout(Arena *arena, const Score *score, Layout *layout)
{
    const size_t count = (size_t)score->box_count;
    Placing *seats = ARENA_NEW(arena, Placing, count);
    Lane *lanes = ARENA_NEW(arena, Lane, count);
    Frame *frames = ARENA_NEW(arena, Frame, count);
    if (!seats || !lanes || !frames) {
        return false;
    }
    const int64_t length = drawn_length(score);
    *layout = (Layout){frames, .scale = choose_scale(score, (double)length)};
    for (int i = 0; i < score->box_count; i++) {
        const Box *box = &score->boxes[i];
        const char *posy = xml_attribute(box->element, "posy");
        seats[i] = (Placing){i,
                             box->parent,
                             posy ? strtol(posy, NULL, 10) : 0,
                             box->points[START].date,
                             reach_of(box, layout->scale),
                             0};
        frames[i].height = BOX_HEIGHT;
    }
    qsort(seats, count, sizeof *seats, compare_seats);
    for (int first = 0, last = 0; first < score->box_count; first = last) {
        const int parent = seats[first].parent;
        while (last < score->box_count && seats[last].parent == parent) {
            last++;
        }
        const double height = seat_siblings(seats + first, last - first, lanes, frames);
        if (parent != NONE) {
            frames[parent].height += height;
        }
    }
    for (int i = 0; i < score->box_count; i++) {
        const int parent = score->boxes[i].parent;
        frames[i].top += parent == NONE ? 0 : frames[parent].top + BOX_HEIGHT;
    }
    if (!break_rows(arena, seats, count, length, layout)) {
        return false;
    }
    stack_rows(score, layout);
    return true;
}
