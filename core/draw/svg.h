// SVG, or any other XML, written into memory.
#ifndef TUILE_CORE_DRAW_SVG_H
#define TUILE_CORE_DRAW_SVG_H

#include "base/bytes.h"
#include "base/report.h"

// Ready for use when zeroed. A lack of memory is remembered, and markup_bytes() reports it.
typedef struct {
    char *chars;
    size_t size;
    size_t capacity;
    bool failed;
} Markup;

// For our own tags and numbers, never for users' text.
__attribute__((format(printf, 2, 3))) void markup_add(Markup *markup, const char *format, ...);

// Users' text, fit for an element or a quoted attribute. What XML cannot hold becomes U+FFFD.
void markup_text(Markup *markup, const char *text);

// The same in at most `characters`, the last of them an ellipsis if it had to be cut.
void markup_clipped(Markup *markup, const char *text, size_t characters);

// What has been written, until more is.
bool markup_bytes(const Markup *markup, Bytes *content, const Report *report);
void markup_free(Markup *markup);

// Opens a picture on white, with a title and a style sheet of ours. Sizes are in pixels.
void svg_begin(Markup *svg, double width, double height, const char *title, const char *style);
void svg_end(Markup *svg);

// The least of 1, 2, 5, 10, 20... that is `least` or more: a step between the marks of an axis.
int64_t svg_axis_step(double least);

#endif
