#include "score/draw.h"

#include "base/ratio.h"
#include "score/allen.h"
#include "score/layout.h"

// In pixels.
enum { MARGIN = 30, RIGHT_MARGIN = 120, HEADER = 60, LETTER = 7, INSET = 6, MARK_SPACING = 70 };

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
                            ".window{fill:none;stroke:#b85400}";

typedef struct {
    const Score *score;
    Layout layout;
    Markup *svg;
} Picture;

static double x_of(const Picture *picture, int64_t date)
{
    return MARGIN + (double)date * picture->layout.scale;
}

static double point_x(const Picture *picture, int box, Side side)
{
    return x_of(picture, picture->score->boxes[box].points[side].date);
}

static double top_of(const Picture *picture, int box)
{
    return HEADER + picture->layout.frames[box].top;
}

static double bottom_of(const Picture *picture, int box)
{
    return top_of(picture, box) + picture->layout.frames[box].height;
}

static void draw_axis(const Picture *picture, int64_t length)
{
    const int64_t step = svg_axis_step(MARK_SPACING / picture->layout.scale);
    markup_add(picture->svg, "<g class='axis'>\n");
    for (int64_t date = 0; date <= length; date += step) {
        char seconds[RATIO_TEXT_SIZE];
        const double x = x_of(picture, date);
        markup_add(picture->svg,
                   "<line x1='%.1f' x2='%.1f' y1='%d' y2='%.1f'/>"
                   "<text x='%.1f' y='%d'>%s s</text>\n",
                   x, x, HEADER - INSET, HEADER + picture->layout.height, x, HEADER - 2 * INSET,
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

static void draw_box(const Picture *picture, int index)
{
    Markup *svg = picture->svg;
    const Box *box = &picture->score->boxes[index];
    const double x = point_x(picture, index, START);
    const double y = top_of(picture, index);
    const double width = point_x(picture, index, END) - x;
    const double height = picture->layout.frames[index].height;
    const char *content =
        box->expression ? box->expression->text : xml_text(box->element, "start-message");
    markup_add(svg, "<g class='box%s'><title>", height > BOX_HEIGHT ? " holder" : "");
    markup_text(svg, box->name);
    markup_add(svg, "</title><rect x='%.1f' y='%.1f' width='%.1f' height='%.1f' rx='3'/>", x, y,
               width < 1 ? 1 : width, height);
    draw_label(svg, "name", x + INSET, y + 16, (width - 2 * INSET) * 0.9, box->name);
    draw_label(svg, "content", x + INSET, y + 32, width - 2 * INSET, content);
    markup_add(svg, "</g>\n");
}

// Neighbours in a row are joined by an arc below them, and others by a line between their rows.
static void draw_relation(const Picture *picture, const Relation *relation)
{
    const int a = relation->mother;
    const int b = relation->child;
    const Point *mother = picture->score->boxes[a].points;
    const Point *child = picture->score->boxes[b].points;
    const bool holds =
        allen_holds(relation->type, (int64_t[]){mother[START].date, mother[END].date},
                    (int64_t[]){child[START].date, child[END].date});
    const bool in_turn = relation->type == BEFORE || relation->type == MEETS;
    const bool at_end = in_turn || relation->type == FINISHES;
    const int inner = relation->type == OVERLAPS ? b : a;
    const double x1 =
        at_end ? point_x(picture, a, END) - 2 * INSET : point_x(picture, inner, START) + 2 * INSET;
    const double x2 = in_turn ? point_x(picture, b, START) + 2 * INSET : x1;
    const bool down = top_of(picture, a) <= top_of(picture, b);
    markup_add(picture->svg, "<g class='relation%s'>", holds ? "" : " broken");
    if (top_of(picture, a) == top_of(picture, b)) {
        const double y1 = bottom_of(picture, a);
        const double y2 = bottom_of(picture, b);
        const double low = (y1 > y2 ? y1 : y2) + 16;
        markup_add(picture->svg,
                   "<path d='M%.1f %.1fC%.1f %.1f %.1f %.1f %.1f %.1f'/>"
                   "<text x='%.1f' y='%.1f' text-anchor='middle'>",
                   x1, y1, x1, low, x2, low, x2, y2, (x1 + x2) / 2, low + 7);
    } else {
        const double y1 = down ? bottom_of(picture, a) : top_of(picture, a);
        const double y2 = down ? top_of(picture, b) : bottom_of(picture, b);
        const double share = 16 / (y2 > y1 ? y2 - y1 : y1 > y2 ? y1 - y2 : 16);
        markup_add(picture->svg, "<path d='M%.1f %.1fL%.1f %.1f'/><text x='%.1f' y='%.1f'>", x1, y1,
                   x2, y2, (down ? x1 + (x2 - x1) * share : x2 + (x1 - x2) * share) + INSET,
                   (y1 < y2 ? y1 : y2) + 16);
    }
    markup_add(picture->svg, "%s</text></g>\n", allen_name(relation->type));
}

// A triangle on the point, its cues above it, and a bracket from earliest to latest.
static void draw_cues(const Picture *picture, int number)
{
    Markup *svg = picture->svg;
    const Point *point = point_at(picture->score, number);
    const double x = x_of(picture, point->date);
    const double y = top_of(picture, number / 2);
    markup_add(svg, "<g class='cue'><path d='M%.1f %.1fl-6 -11h12z'/>", x, y);
    const int64_t reaches[] = {point->early, point->late};
    for (int i = 0; i < 2; i++) {
        if (reaches[i] != NO_DATE) {
            markup_add(svg, "<path class='window' d='M%.1f %.1fH%.1fm0 -4v8'/>", x, y - INSET,
                       x_of(picture, point->date + (i ? reaches[i] : -reaches[i])));
        }
    }
    // An end's cues stand to its left, clear of those of a box that starts there.
    const bool starts = side_of(number) == START;
    const double width = point_x(picture, number / 2, END) - point_x(picture, number / 2, START);
    const size_t letters = (size_t)((width > RIGHT_MARGIN ? width : RIGHT_MARGIN) / LETTER);
    markup_add(svg, "<text x='%.1f' y='%.1f' text-anchor='%s'>", starts ? x + 18 : x - 18, y - 14,
               starts ? "start" : "end");
    for (size_t i = 0; i < point->cue_count; i++) {
        markup_add(svg, "%s", i ? ", " : "");
        markup_clipped(svg, picture->score->cues[point->cues[i]].text,
                       letters / point->cue_count + 4);
    }
    markup_add(svg, "</text></g>\n");
}

static void draw_all(const Picture *picture)
{
    const Score *score = picture->score;
    const int64_t length = score_length(score);
    const double width = x_of(picture, length) + RIGHT_MARGIN;
    svg_begin(picture->svg, width, HEADER + picture->layout.height + INSET, score->title, style);
    markup_add(picture->svg, "<marker id='head' markerWidth='8' markerHeight='8' refX='7' refY='4' "
                             "orient='auto'><path d='M0 1L7 4L0 7z' fill='#2c7a4b'/></marker>\n");
    draw_label(picture->svg, "title", MARGIN, 24, width * 0.6, score->title);
    draw_axis(picture, length);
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
