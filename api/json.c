#include "api/json.h"

#include "base/text.h"

#include <string.h>

void json_string(Markup *out, const char *before, const char *text)
{
    markup_add(out, "%s\"", before);
    for (size_t left = strlen(text), size = 0; left > 0; left -= size, text += size) {
        uint32_t character = 0;
        size = text_next(text, left, &character);
        if (size == 0 || character < 0x20 || (character >= 0x7F && character < 0xA0) ||
            character == '"' || character == '\\') {
            markup_add(out, "\\u%04X", size ? character : 0xFFFD);
            size += size == 0;
        } else {
            markup_add(out, "%.*s", (int)size, text);
        }
    }
    markup_add(out, "\"");
}
