#include "core/draw/svg.h"

#include "base/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Room for `size` more bytes and a NUL.
static bool reserve(Markup *markup, size_t size)
{
    if (!markup->failed && markup->size + size >= markup->capacity) {
        const size_t capacity = 2 * (markup->size + size) + 1;
        char *larger = memory_resize(markup->chars, capacity);
        markup->failed = !larger;
        if (larger) {
            markup->chars = larger;
            markup->capacity = capacity;
        }
    }
    return !markup->failed;
}

void markup_add(Markup *markup, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const int size = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    markup->failed |= size < 0;
    if (reserve(markup, (size_t)size)) {
        va_start(arguments, format);
        markup->size +=
            (size_t)vsnprintf(markup->chars + markup->size, (size_t)size + 1, format, arguments);
        va_end(arguments);
    }
}

// NULL for a character that stands for itself.
static const char *escape(uint32_t character)
{
    switch (character) {
    case '&':
        return "&amp;";
    case '<':
        return "&lt;";
    case '>':
        return "&gt;";
    case '"':
        return "&quot;";
    case '\'':
        return "&apos;";
    case '\t':
    case '\n':
    case '\r':
        return NULL;
    default:
        return character < ' ' || character == 0xFFFE || character == 0xFFFF ? "\uFFFD" : NULL;
    }
}

void markup_clipped(Markup *markup, const char *text, size_t characters)
{
    for (size_t left = strlen(text); left > 0 && characters > 0; characters--) {
        uint32_t character = 0;
        const size_t valid = text_next(text, left, &character);
        const size_t length = valid ? valid : 1;
        const char *instead = characters == 1 && length < left ? "\u2026"
                              : valid                          ? escape(character)
                                                               : "\uFFFD";
        const size_t size = instead ? strlen(instead) : length;
        if (reserve(markup, size)) {
            memcpy(markup->chars + markup->size, instead ? instead : text, size);
            markup->size += size;
            markup->chars[markup->size] = '\0';
        }
        text += length;
        left -= length;
    }
}

void markup_text(Markup *markup, const char *text)
{
    markup_clipped(markup, text, SIZE_MAX);
}

bool markup_bytes(const Markup *markup, Bytes *content, const Report *report)
{
    *content = (Bytes){(const uint8_t *)markup->chars, markup->size};
    return !markup->failed || report_no_memory(report);
}

void markup_free(Markup *markup)
{
    memory_free(markup->chars);
    *markup = (Markup){0};
}

void svg_begin(Markup *svg, double width, double height, const char *title, const char *style)
{
    markup_add(svg,
               "<?xml version='1.0' encoding='UTF-8'?>\n"
               "<svg xmlns='http://www.w3.org/2000/svg' width='%.0f' height='%.0f'"
               " viewBox='0 0 %.0f %.0f' font-family='sans-serif' font-size='12'>\n<title>",
               width, height, width, height);
    markup_text(svg, title);
    markup_add(svg, "</title>\n<style>%s</style>\n", style);
    markup_add(svg, "<rect width='100%%' height='100%%' fill='white'/>\n");
}

void svg_end(Markup *svg)
{
    markup_add(svg, "</svg>\n");
}

int64_t svg_axis_step(double least)
{
    int64_t power = 1;
    while ((double)(5 * power) < least && power < INT64_MAX / 100) {
        power *= 10;
    }
    return power * ((double)power >= least ? 1 : (double)(2 * power) >= least ? 2 : 5);
}
