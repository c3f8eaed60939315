#include "score/draw.h"

#include "base/ratio.h"
#include "score/allen.h"
#include "score/layout.h"

#include <math.h>

// In pixels.
enum { MARGIN = 30, RIGHT_MARGIN = 120, HEADER = 30, LETTER = 7, STUB = 24, MARK_SPACING = 70 };

static const char style[] = ".title{font-size:16px;font-weight:bold}"
                            ".axis line{stroke:#e4e4e4}"
                            ".axis text{fill:#666;font-size:11px;text-anchor:middle}"
                            ".box rect{fill:#dbe9f7;stroke:#35628f}"
                            ".holder rect{fill:#f5f7fa;stroke:#8796a5}"
                            ".name{font-weight:bold}"
                            ".content{fill:#444;font-size:11px;font-family:monospace}"
                            ".relation path{fill:none;stroke:#2c7a4b;marker-end:url(#head)}"
                            ".relation text{fill:#2c7a4b;font-size:11px;font-style:italic}"
                            ".broken path{stroke:#d01818;stroke-dasharray:4 3}"
                            ".broken text{fill:#d01818}"
                            ".cue{fill:#b85400;font-size:11px}"
                            ".window{fill:none;stroke:#b85400}"
                            ".solo rect{fill:#fbf4ea}"
                            ".solo .notes{stroke:#7a4a12;stroke-width:3;stroke-linecap:round}"
                            ".solo text,.entries{fill:#b85400;font-size:11px}";

typedef struct {
    const Score *score;
    Layout layout;
    Markup *svg;
} Picture;

static double x_of(const Picture *picture, const Row *row, int64_t date)
{
    const int64_t held = date < row->dates[START] ? row->dates[START] : date;
    return MARGIN + fmin((double)(held - row->dates[START]) * picture->layout.scale,
                         picture->layout.width + RIGHT_MARGIN - INSET);
}

static double top_of(const Picture *picture, const Row *row, int box)
{
    return HEADER + row->frame.top + picture->layout.frames[box].top;
}

// Where a box starts or ends in the picture.
typedef struct {
    const Row *row;
    double x;
    double top;
    double bottom;
} Edge;

static Edge edge_in(const Picture *picture, const Row *row, int box, int64_t date)
{
    const double top = top_of(picture, row, box);
    return (Edge){row, x_of(picture, row, date), top, top + picture->layout.frames[box].height};
}

static Edge edge_of(const Picture *picture, int box, Side side)
{
    const int64_t date = picture->score->boxes[box].points[side].date;
    return edge_in(picture, layout_row(&picture->layout, date, side), box, date);
}

static void draw_axis(const Picture *picture, const Row *row)
{
    const int64_t step = svg_axis_step(MARK_SPACING / picture->layout.scale);
    const double top = HEADER + row->frame.top;
    markup_add(picture->svg, "<g class='axis'>\n");
    for (int64_t date = (row->dates[START] + step - 1) / step * step; date <= row->dates[END];
         date += step) {
        char seconds[RATIO_TEXT_SIZE];
        const double x = x_of(picture, row, date);
        markup_add(picture->svg,
                   "<line x1='%.1f' x2='%.1f' y1='%.1f' y2='%.1f'/>"
                   "<text x='%.1f' y='%.1f'>%s s</text>\n",
                   x, x, top - INSET, top + row->frame.height, x, top - 2 * INSET,
                   ratio_format(ratio(date, 1000), seconds));
    }
    markup_add(picture->svg, "</g>\n");
}

static void draw_label(Markup *svg, const char *kind, double x, double y, double room,
                       const char *text)
{
    if (*text && room >= 2 * LETTER) {
        markup_add(svg, "<text class='%s' x='%.1f' y='%.1f'>", kind, x, y);
        markup_clipped(svg, text, (size_t)(room / LETTER));
        markup_add(svg, "</text>");
    }
}

// A piece in each row that it crosses. The name on the first may reach out of it.
static void draw_box(const Picture *picture, int index)
{
    Markup *svg = picture->svg;
    const Box *box = &picture->score->boxes[index];
    const Edge start = edge_of(picture, index, START);
    const Edge end = edge_of(picture, index, END);
    const double height = picture->layout.frames[index].height;
    const char *content =
        box->expression ? box->expression->text : xml_text(box->element, "start-message");
    markup_add(svg, "<g class='box%s'><title>", height > BOX_HEIGHT ? " holder" : "");
    markup_text(svg, box->name);
    markup_add(svg, "</title>");
    for (const Row *row = start.row; row <= end.row; row++) {
        const double x = row == start.row ? start.x : MARGIN;
        const double y = top_of(picture, row, index);
        const double width = (row == end.row ? end.x : x_of(picture, row, row->dates[END])) - x;
        const double own = (width - 2 * INSET) / NAME_LETTER;
        const double to_edge =
            (MARGIN + picture->layout.width + RIGHT_MARGIN - x) / NAME_LETTER - 1;
        const double letters = row == start.row ? fmax(own, fmin(to_edge, LONGEST_NAME)) : own;
        markup_add(svg, "<rect x='%.1f' y='%.1f' width='%.1f' height='%.1f' rx='3'/>", x, y,
                   fmax(width, 1), height);
        draw_label(svg, "name", x + INSET, y + 16, letters * LETTER, box->name);
        draw_label(svg, "content", x + INSET, y + 32, width - 2 * INSET, content);
    }
    markup_add(svg, "</g>\n");
}

// Neighbours in a lane are joined by an arc below them, and others by a line between their lanes.
// From one row to another, an arrow leaves the first box and another comes to the second.
static void draw_link(Markup *svg, Edge from, Edge to)
{
    if (from.row != to.row) {
        markup_add(svg,
                   "<path d='M%.1f %.1fv12h%d'/><path d='M%.1f %.1fh%dv-12'/>"
                   "<text x='%.1f' y='%.1f'>",
                   from.x, from.bottom, STUB, to.x - STUB, to.bottom + 12, STUB,
                   from.x + STUB + INSET, from.bottom + 16);
    } else if (from.top == to.top) {
        const double low = fmax(from.bottom, to.bottom) + 16;
        markup_add(svg,
                   "<path d='M%.1f %.1fC%.1f %.1f %.1f %.1f %.1f %.1f'/>"
                   "<text x='%.1f' y='%.1f' text-anchor='middle'>",
                   from.x, from.bottom, from.x, low, to.x, low, to.x, to.bottom,
                   (from.x + to.x) / 2, low + 7);
    } else {
        const bool down = from.top < to.top;
        const double y1 = down ? from.bottom : from.top;
        const double y2 = down ? to.top : to.bottom;
        const double share = y1 == y2 ? 1 : 16 / fabs(y2 - y1);
        const double x = down ? from.x + (to.x - from.x) * share : to.x + (from.x - to.x) * share;
        markup_add(svg, "<path d='M%.1f %.1fL%.1f %.1f'/><text x='%.1f' y='%.1f'>", from.x, y1,
                   to.x, y2, x + INSET, fmin(y1, y2) + 16);
    }
}

// A little inside the box, whose date it stands for.
static Edge anchor_of(const Picture *picture, int box, Side side)
{
    const Point *points = picture->score->boxes[box].points;
    const double width = (double)(points[END].date - points[START].date) * picture->layout.scale;
    Edge edge = edge_of(picture, box, side);
    edge.x += fmin(2 * INSET, width / 2) * (side == START ? 1 : -1);
    return edge;
}

// The same moment on another box, if that has begun and not ended.
static Edge level_with(const Picture *picture, Edge edge, int box, Side side)
{
    const Edge start = edge_of(picture, box, START);
    const Edge end = edge_of(picture, box, END);
    if (edge.row < start.row || edge.row > end.row) {
        return anchor_of(picture, box, side);
    }
    Edge level = edge_in(picture, edge.row, box, 0);
    level.x = fmin(edge.x, edge.row == end.row ? end.x : edge.x);
    return level;
}

static void draw_relation(const Picture *picture, const Relation *relation)
{
    const int a = relation->mother;
    const int b = relation->child;
    const Allen type = relation->type;
    const Point *mother = picture->score->boxes[a].points;
    const Point *child = picture->score->boxes[b].points;
    const bool holds = allen_holds(type, (int64_t[]){mother[START].date, mother[END].date},
                                   (int64_t[]){child[START].date, child[END].date});
    const bool in_turn = type == BEFORE || type == MEETS;
    const Side side = in_turn || type == FINISHES ? END : START;
    Edge from = anchor_of(picture, a, side);
    const Edge to = in_turn || type == OVERLAPS ? anchor_of(picture, b, START)
                                                : level_with(picture, from, b, side);
    from = type == OVERLAPS ? level_with(picture, to, a, END) : from;
    markup_add(picture->svg, "<g class='relation%s'>", holds ? "" : " broken");
    draw_link(picture->svg, from, to);
    markup_add(picture->svg, "%s", allen_name(type));
    if (from.row != to.row) {
        markup_add(picture->svg, " ");
        markup_clipped(picture->svg, picture->score->boxes[b].name, 10);
    }
    markup_add(picture->svg, "</text></g>\n");
}

// A triangle on the point, its cues above it, and a bracket from earliest to latest.
static void draw_cues(const Picture *picture, int number)
{
    Markup *svg = picture->svg;
    const Point *point = point_at(picture->score, number);
    const Edge edge = edge_of(picture, number / 2, side_of(number));
    markup_add(svg, "<g class='cue'><path d='M%.1f %.1fl-6 -11h12z'/>", edge.x, edge.top);
    const int64_t reaches[] = {point->early, point->late};
    for (int i = 0; i < 2; i++) {
        if (reaches[i] != NO_DATE) {
            markup_add(svg, "<path class='window' d='M%.1f %.1fH%.1fm0 -4v8'/>", edge.x,
                       edge.top - INSET,
                       x_of(picture, edge.row, point->date + (i ? reaches[i] : -reaches[i])));
        }
    }
    // An end's cues stand to its left, clear of those of a box that starts there.
    const bool starts = side_of(number) == START;
    const Point *points = box_at(picture->score, number)->points;
    const double width = (double)(points[END].date - points[START].date) * picture->layout.scale;
    const size_t letters =
        (size_t)(fmin(fmax(width, RIGHT_MARGIN), picture->layout.width) / LETTER);
    markup_add(svg, "<text x='%.1f' y='%.1f' text-anchor='%s'>", edge.x + (starts ? 18 : -18),
               edge.top - 14, starts ? "start" : "end");
    for (size_t i = 0; i < point->cue_count; i++) {
        markup_add(svg, "%s", i ? ", " : "");
        markup_clipped(svg, picture->score->cues[point->cues[i]].text,
                       letters / point->cue_count + 4);
    }
    markup_add(svg, "</text></g>\n");
}

// A dot for each key, within the range of them all, and a triangle on each entry.
static void draw_solo_row(const Picture *picture, const Row *row, const Onset *first,
                          const Onset *end, const int range[2])
{
    Markup *svg = picture->svg;
    const double top = HEADER + row->frame.top + row->frame.height - SOLO_HEIGHT + 12;
    const double height = SOLO_HEIGHT - 12;
    const double right = x_of(picture, row, row->dates[END]);
    const double step = (height - 2 * INSET) / fmax(range[1] - range[0], 12);
    markup_add(svg, "<g class='solo'><rect x='%d' y='%.1f' width='%.1f' height='%.0f'/>", MARGIN,
               top, right - MARGIN, height);
    draw_label(svg, "part", right + INSET, top + 16, RIGHT_MARGIN - INSET,
               picture->score->solo.name);
    markup_add(svg, "<path class='notes' d='");
    for (const Onset *onset = first; onset < end; onset++) {
        for (int key = range[0]; key <= range[1]; key++) {
            if (key_set_has(&onset->keys, key)) {
                markup_add(svg, "M%.1f %.1fh1", x_of(picture, row, onset->date),
                           top + height - INSET - (key - range[0]) * step);
            }
        }
    }
    markup_add(svg, "'/><path class='entries' d='");
    for (const Onset *onset = first; onset < end; onset++) {
        if (onset->entry) {
            markup_add(svg, "M%.1f %.1fl-5 -9h10z", x_of(picture, row, onset->date), top);
        }
    }
    markup_add(svg, "'/></g>\n");
}

static void draw_solo(const Picture *picture)
{
    const Solo *solo = &picture->score->solo;
    const Layout *layout = &picture->layout;
    const Onset *end = solo->onsets + solo->count;
    int range[] = {MIDI_KEYS, 0};
    for (const Onset *onset = solo->onsets; onset < end; onset++) {
        for (int key = 0; key < MIDI_KEYS; key++) {
            const bool has = key_set_has(&onset->keys, key);
            range[0] = has && key < range[0] ? key : range[0];
            range[1] = has && key > range[1] ? key : range[1];
        }
    }
    const Onset *next = solo->onsets;
    for (const Row *row = layout->rows; row < layout->rows + layout->row_count; row++) {
        const Onset *first = next;
        while (next < end && next->date < row->dates[END]) {
            next++;
        }
        draw_solo_row(picture, row, first, next, range);
    }
}

static void draw_all(const Picture *picture)
{
    const Score *score = picture->score;
    const Layout *layout = &picture->layout;
    const double width = MARGIN + layout->width + RIGHT_MARGIN;
    svg_begin(picture->svg, width, HEADER + layout->height, score->title, style);
    markup_add(picture->svg, "<marker id='head' markerWidth='8' markerHeight='8' refX='7' refY='4' "
                             "orient='auto'><path d='M0 1L7 4L0 7z' fill='#2c7a4b'/></marker>\n");
    draw_label(picture->svg, "title", MARGIN, 24, width * 0.6, score->title);
    for (int i = 0; i < layout->row_count; i++) {
        draw_axis(picture, &layout->rows[i]);
    }
    for (int i = 0; i < score->box_count; i++) {
        draw_box(picture, i);
    }
    for (int i = 0; i < score->relation_count; i++) {
        draw_relation(picture, &score->relations[i]);
    }
    for (int point = 0; point < 2 * score->box_count; point++) {
        if (point_at(score, point)->cue_count > 0) {
            draw_cues(picture, point);
        }
    }
    if (score->solo.count > 0) {
        draw_solo(picture);
    }
    svg_end(picture->svg);
}

void score_draw(const Score *score, Markup *svg)
{
    Arena arena = {0};
    Picture picture = {.score = score, .svg = svg};
    if (score_layout(&arena, score, &picture.layout)) {
        draw_all(&picture);
    } else {
        svg->failed = true;
    }
    arena_free(&arena);
}
