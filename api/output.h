// The library's side of a TuileOutput, and the text that it writes there.
#ifndef TUILE_API_OUTPUT_H
#define TUILE_API_OUTPUT_H

#include "api/state.h"
#include "core/draw/svg.h"

typedef struct {
    TuileOutput given;
    Notifier notifier;
} Output;

// Returns the report that goes to its listener.
const Report *output_open(Output *output, const TuileOutput *given);

bool output_write(const Output *output, const Bytes *pieces, size_t count);
bool output_write_markup(const Output *output, const Markup *markup);

// Adds users' text, with control characters and invalid UTF-8 made visible.
void markup_add_visibly(Markup *markup, const char *text);

#endif
