// What the reports in JSON share.
#ifndef TUILE_API_JSON_H
#define TUILE_API_JSON_H

#include "core/draw/svg.h"

// Adds `before` as it is, then `text` in quotes. Bytes that are not UTF-8 become U+FFFD.
void json_string(Markup *out, const char *before, const char *text);

#endif
