#include "base/report.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static void locate(Message *message, Place place)
{
    const char *chars = place.text->chars;
    size_t line_start = 0;
    message->file = place.text->name;
    message->line = 1;
    message->column = 1;
    for (size_t at = 0; at < place.offset; at++) {
        if (chars[at] == '\n') {
            message->line++;
            message->column = 1;
            line_start = at + 1;
        } else if ((chars[at] & 0xC0) != 0x80) {
            message->column++;
        }
    }
    const size_t left = place.text->size - line_start;
    const char *line_end = memchr(chars + line_start, '\n', left);
    message->source = chars + line_start;
    message->source_size = line_end ? (size_t)(line_end - message->source) : left;
}

__attribute__((format(printf, 4, 0))) static void
say(const Report *report, Severity severity, Place place, const char *format, va_list arguments)
{
    char text[REPORT_TEXT_SIZE];
    vsnprintf(text, sizeof text, format, arguments);
    Message message = {.severity = severity, .text = text};
    if (place.text) {
        locate(&message, place);
    }
    report->say(report->context, &message);
}

bool report_error(const Report *report, Place place, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(report, SEVERITY_ERROR, place, format, arguments);
    va_end(arguments);
    return false;
}

#define NO_MEMORY "out of memory"

bool report_no_memory(const Report *report)
{
    return report_error(report, NOWHERE, NO_MEMORY);
}

bool tells_no_memory(const Message *message)
{
    return strcmp(message->text, NO_MEMORY) == 0;
}

void report_say(const Report *report, Severity severity, Place place, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(report, severity, place, format, arguments);
    va_end(arguments);
}

void report_ignore(void *context, const Message *message)
{
    (void)context;
    (void)message;
}

static void keep(void *context, const Message *message)
{
    KeptError *kept = context;
    if (message->severity == SEVERITY_ERROR) {
        snprintf(kept->text, sizeof kept->text, "%s", message->text);
    }
}

const Report *keep_error(KeptError *kept)
{
    kept->report = (Report){keep, kept};
    kept->text[0] = '\0';
    return &kept->report;
}
