#include "api/output.h"

#include <string.h>

const Report *output_open(Output *output, const TuileOutput *given)
{
    api_read_sized(&output->given, sizeof output->given, given);
    return api_notifier(&output->notifier, output->given.listener, output->given.context);
}

bool output_write(const Output *output, const Bytes *pieces, size_t count)
{
    const TuileOutput *given = &output->given;
    bool written =
        given->write || report_error(&output->notifier.report, NOWHERE,
                                     "the output needs its size and a function to write");
    for (size_t i = 0; written && given->write && i < count; i++) {
        written =
            pieces[i].size == 0 || given->write(given->context, pieces[i].bytes, pieces[i].size);
    }
    return written;
}

bool output_write_markup(const Output *output, const Markup *markup)
{
    Bytes content;
    return markup_bytes(markup, &content, &output->notifier.report) &&
           output_write(output, &content, 1);
}

void markup_add_visibly(Markup *markup, const char *text)
{
    for (size_t left = strlen(text), size = 0; left > 0; left -= size, text += size) {
        uint32_t character = 0;
        size = text_next(text, left, &character);
        if (size == 0 || text_is_control(character)) {
            markup_add(markup, "\\x%02X", (unsigned char)*text);
            size = 1;
        } else {
            markup_add(markup, "%.*s", (int)size, text);
        }
    }
}
