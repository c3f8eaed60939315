#include "score/layout.h"

#include <stdlib.h>

enum {
    LEAST_WIDTH = 900,
    MOST_WIDTH = 24000,
    USUAL_BOX_WIDTH = 130,
    ROWS_TRIED = 64, // For each box, so that many boxes do not take quadratic time.
};

typedef struct {
    int box;
    int parent;
    long posy;
    int64_t start;
    int row;
} Placing;

typedef struct {
    int64_t busy_until;
    Frame frame;
} Row;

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
static double seat_siblings(const Score *score, Placing *seats, int count, Row *rows, Frame *frames)
{
    int row_count = 0;
    for (int i = 0, first_row = 0; i < count; i++) {
        first_row = i > 0 && seats[i].posy != seats[i - 1].posy ? row_count : first_row;
        int row = row_count - first_row > ROWS_TRIED ? row_count - ROWS_TRIED : first_row;
        while (row < row_count && rows[row].busy_until > seats[i].start) {
            row++;
        }
        if (row == row_count) {
            rows[row_count++] = (Row){0};
        }
        const double height = frames[seats[i].box].height;
        rows[row].frame.height = height > rows[row].frame.height ? height : rows[row].frame.height;
        rows[row].busy_until = score->boxes[seats[i].box].points[END].date;
        seats[i].row = row;
    }
    double height = 0;
    for (int row = 0; row < row_count; row++) {
        rows[row].frame.top = height + CUE_ROOM;
        height += CUE_ROOM + rows[row].frame.height + RELATION_ROOM;
    }
    for (int i = 0; i < count; i++) {
        frames[seats[i].box].top = rows[seats[i].row].frame.top;
    }
    return height;
}

// Wide enough for a box of the mean length to show its name, within reason.
static double choose_scale(const Score *score)
{
    const double length = score->box_count ? (double)score_length(score) : 1000;
    double mean = score->box_count ? 0 : length;
    for (int i = 0; i < score->box_count; i++) {
        const Point *points = score->boxes[i].points;
        mean += (double)(points[END].date - points[START].date) / score->box_count;
    }
    const double width = USUAL_BOX_WIDTH * length / mean;
    return (width < LEAST_WIDTH ? LEAST_WIDTH : width > MOST_WIDTH ? MOST_WIDTH : width) / length;
}

bool score_layout(Arena *arena, const Score *score, Layout *layout)
{
    const size_t count = (size_t)score->box_count;
    Placing *seats = ARENA_NEW(arena, Placing, count);
    Row *rows = ARENA_NEW(arena, Row, count);
    Frame *frames = ARENA_NEW(arena, Frame, count);
    if (!seats || !rows || !frames) {
        return false;
    }
    for (int i = 0; i < score->box_count; i++) {
        const Box *box = &score->boxes[i];
        const char *posy = xml_attribute(box->element, "posy");
        seats[i] = (Placing){i, box->parent, posy ? strtol(posy, NULL, 10) : 0,
                             box->points[START].date, 0};
        frames[i].height = BOX_HEIGHT;
    }
    qsort(seats, count, sizeof *seats, compare_seats);
    *layout = (Layout){frames, 0, choose_scale(score)};
    for (int first = 0, last = 0; first < score->box_count; first = last) {
        const int parent = seats[first].parent;
        while (last < score->box_count && seats[last].parent == parent) {
            last++;
        }
        *(parent == NONE ? &layout->height : &frames[parent].height) +=
            seat_siblings(score, seats + first, last - first, rows, frames);
    }
    for (int i = 0; i < score->box_count; i++) {
        const int parent = score->boxes[i].parent;
        frames[i].top += parent == NONE ? 0 : frames[parent].top + BOX_HEIGHT;
    }
    return true;
}
