#include "score/encoding.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { DECLARATION_LIMIT = 256, WIDEST_CHARACTER = 4 };

typedef enum { CONVERTED, NO_MEMORY, UNKNOWN_ENCODING, BAD_BYTE } Conversion;

// After a bad byte, `result` holds what came before it.
static Conversion convert(Arena *arena, const char *from, const char *to, Bytes bytes,
                          Bytes *result)
{
    iconv_t converter = iconv_open(to, from);
    if ((intptr_t)converter == -1) {
        return errno == EINVAL ? UNKNOWN_ENCODING : NO_MEMORY;
    }
    char *const chars = arena_array(arena, bytes.size + 4, WIDEST_CHARACTER);
    Conversion outcome = NO_MEMORY;
    if (chars) {
        char *in = (char *)bytes.bytes;
        char *out = chars;
        size_t room = (bytes.size + 3) * WIDEST_CHARACTER;
        const bool whole = iconv(converter, &in, &bytes.size, &out, &room) != SIZE_MAX;
        // A tool that knows only bytes may have added a line end to wide text.
        outcome = whole || (bytes.size == 1 && *in == '\n') ? CONVERTED : BAD_BYTE;
        iconv(converter, NULL, NULL, &out, &room);
        *result = (Bytes){(const uint8_t *)chars, (size_t)(out - chars)};
    }
    iconv_close(converter);
    return outcome;
}

// What the first bytes prove, whatever the declaration says: an editor that saves in another
// encoding leaves the old name there. NULL if they prove nothing.
static const char *evident(Bytes file)
{
    const uint8_t *b = file.bytes;
    if (file.size < 4) {
        return NULL;
    }
    if (b[0] == 0 && b[1] == 0) {
        return "UTF-32BE";
    }
    if (b[2] == 0 && b[3] == 0) {
        return "UTF-32LE";
    }
    if (b[0] == 0 || (b[0] == 0xFE && b[1] == 0xFF)) {
        return "UTF-16BE";
    }
    if (b[1] == 0 || (b[0] == 0xFF && b[1] == 0xFE)) {
        return "UTF-16LE";
    }
    return memcmp(b, "\uFEFF", 3) == 0 ? "UTF-8" : NULL;
}

static void read_declaration(Arena *arena, Bytes file, Encoding *encoding)
{
    const bool ebcdic = file.size >= 4 && memcmp(file.bytes, "\x4C\x6F\xA7\x94", 4) == 0;
    Bytes head = {file.bytes, file.size < DECLARATION_LIMIT ? file.size : DECLARATION_LIMIT};
    if (convert(arena, ebcdic ? "IBM037" : "ISO-8859-1", "UTF-8", head, &head) != CONVERTED) {
        return;
    }
    char declaration[DECLARATION_LIMIT];
    const char *key = sscanf((const char *)head.bytes, " <?xml %255[^>]", declaration) == 1
                          ? strstr(declaration, "encoding")
                          : NULL;
    Encoding named;
    // Wide text would have been detected, so here the declared name is left over from an earlier
    // save.
    if (key && sscanf(key, "encoding = %*['\"]%47[A-Za-z0-9._-]", named.name) == 1 &&
        strncasecmp(named.name, "UTF-16", 6) != 0 && strncasecmp(named.name, "UTF-32", 6) != 0) {
        *encoding = named;
    }
}

static bool refuse_byte(const char *name, const Encoding *encoding, Bytes before,
                        const Report *report)
{
    const Text text = {name, (const char *)before.bytes, before.size};
    return report_error(report, (Place){&text, text.size},
                        "the next byte is not %s: save the file in the encoding that it declares",
                        encoding->name);
}

bool encoding_read(Arena *arena, const char *name, Bytes file, Encoding *encoding, Bytes *utf8,
                   const Report *report)
{
    const char *proven = evident(file);
    snprintf(encoding->name, sizeof encoding->name, "%s", proven ? proven : "UTF-8");
    if (!proven) {
        read_declaration(arena, file, encoding);
    }
    Conversion outcome = convert(arena, encoding->name, "UTF-8", file, utf8);
    if (outcome == BAD_BYTE && !proven && strcasecmp(encoding->name, "UTF-8") == 0) {
        Bytes western;
        if (convert(arena, "WINDOWS-1252", "UTF-8", file, &western) == CONVERTED) {
            report_say(report, SEVERITY_WARNING, NOWHERE,
                       "%s is not UTF-8, and was read as Windows-1252: declare its encoding", name);
            *encoding = (Encoding){"WINDOWS-1252"};
            *utf8 = western;
            return true;
        }
    }
    switch (outcome) {
    case NO_MEMORY:
        return report_no_memory(report);
    case UNKNOWN_ENCODING:
        return report_error(report, NOWHERE, "%s:1 declares the unknown encoding %s: try UTF-8",
                            name, encoding->name);
    case BAD_BYTE:
        return refuse_byte(name, encoding, *utf8, report);
    default:
        return true;
    }
}

bool encoding_write(Arena *arena, const Encoding *encoding, Bytes utf8, Bytes *file,
                    const Report *report)
{
    const Conversion outcome = convert(arena, "UTF-8", encoding->name, utf8, file);
    if (outcome == NO_MEMORY) {
        return report_no_memory(report);
    }
    return outcome == CONVERTED ||
           report_error(report, NOWHERE, "cannot write %s: save the file as UTF-8", encoding->name);
}

Text *encoding_text(Arena *arena, const char *name, Bytes utf8)
{
    Text *text = ARENA_NEW(arena, Text, 1);
    char *chars = arena_string(arena, (const char *)utf8.bytes, utf8.size);
    if (!text || !chars || !(text->name = arena_string(arena, name, strlen(name)))) {
        return NULL;
    }
    for (size_t at = 0; at < utf8.size; at++) {
        if (chars[at] == '\r') {
            chars[at] = chars[at + 1] == '\n' ? ' ' : '\n';
        }
    }
    text->chars = chars;
    text->size = utf8.size;
    return text;
}
