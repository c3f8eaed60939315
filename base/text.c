#include "base/text.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

enum { BYTE_ORDER_MARK = 0xFEFF, REPLACEMENT = 0xFFFD, LAST_CHARACTER = 0x10FFFF };

typedef struct {
    size_t width; // Bytes in a code unit.
    bool big_endian;
} Encoding;

static bool is_surrogate(uint32_t character)
{
    return character >= 0xD800 && character <= 0xDFFF;
}

size_t text_next(const char *chars, size_t size, uint32_t *character)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const uint8_t *bytes = (const uint8_t *)chars;
    if (size == 0 || bytes[0] < 0x80) {
        *character = size ? bytes[0] : 0;
        return size ? 1 : 0;
    }
    const size_t length = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : 2;
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4 || length > size) {
        return 0;
    }
    uint32_t value = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80) {
            return 0;
        }
        value = value << 6 | (bytes[i] & 0x3FU);
    }
    *character = value;
    return value < least[length] || value > LAST_CHARACTER || is_surrogate(value) ? 0 : length;
}

static size_t put_utf8(char *chars, uint32_t character)
{
    if (character < 0x80) {
        chars[0] = (char)character;
        return 1;
    }
    const size_t length = character < 0x800 ? 2 : character < 0x10000 ? 3 : 4;
    for (size_t i = length - 1; i > 0; i--, character >>= 6) {
        chars[i] = (char)(0x80 | (character & 0x3F));
    }
    chars[0] = (char)(0xFF00U >> length | character);
    return length;
}

static uint32_t unit_at(const uint8_t *bytes, Encoding encoding)
{
    uint32_t unit = 0;
    for (size_t i = 0; i < encoding.width; i++) {
        unit = unit << 8 | bytes[encoding.big_endian ? i : encoding.width - 1 - i];
    }
    return unit;
}

// With no mark, the zero bytes of the first character tell: our texts all begin in Latin-1.
static Encoding detect(const uint8_t *bytes, size_t size)
{
    static const Encoding wide[] = {{4, false}, {4, true}, {2, false}, {2, true}};
    for (size_t i = 0; i < sizeof wide / sizeof *wide; i++) {
        const uint32_t first = size >= wide[i].width ? unit_at(bytes, wide[i]) : 0;
        if (first == BYTE_ORDER_MARK || (first > 0 && first <= 0xFF)) {
            return wide[i];
        }
    }
    return (Encoding){1, false};
}

static uint32_t from_windows_1252(uint8_t byte)
{
    static const uint16_t upper[32] = {
        0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
    return byte >= 0x80 && byte < 0xA0 ? upper[byte - 0x80] : byte;
}

// Returns the bytes taken, at least one.
static size_t decode_one(const uint8_t *bytes, size_t size, Encoding encoding, uint32_t *character)
{
    if (encoding.width == 1) {
        const size_t length = text_next((const char *)bytes, size, character);
        *character = length ? *character : from_windows_1252(bytes[0]);
        return length ? length : 1;
    }
    if (size < encoding.width) {
        // A tool that knows only bytes may have added a line end.
        *character = bytes[0] == '\n' ? '\n' : REPLACEMENT;
        return size;
    }
    const uint32_t unit = unit_at(bytes, encoding);
    const uint32_t second = encoding.width == 2 && size >= 4 ? unit_at(bytes + 2, encoding) : 0;
    if ((unit & ~0x3FFU) == 0xD800 && (second & ~0x3FFU) == 0xDC00) {
        *character = 0x10000 + ((unit & 0x3FF) << 10 | (second & 0x3FF));
        return 4;
    }
    *character = unit > LAST_CHARACTER || is_surrogate(unit) ? REPLACEMENT : unit;
    return encoding.width;
}

Text *text_decode(Arena *arena, const char *name, const uint8_t *bytes, size_t size)
{
    Text *text = ARENA_NEW(arena, Text, 1);
    char *chars = arena_array(arena, size + 1, 3);
    if (!text || !chars || !(text->name = arena_string(arena, name, strlen(name)))) {
        return NULL;
    }
    const Encoding encoding = detect(bytes, size);
    bool after_return = false;
    for (size_t at = 0; at < size;) {
        uint32_t character = 0;
        at += decode_one(bytes + at, size - at, encoding, &character);
        const bool end_of_file_mark = character == 0x1A && at == size;
        const bool second_half = character == '\n' && after_return;
        after_return = character == '\r';
        if (character != BYTE_ORDER_MARK && !second_half && !end_of_file_mark) {
            text->size += put_utf8(chars + text->size, after_return ? '\n' : character);
        }
    }
    text->chars = chars;
    return text;
}

// Returns the offset after the line, and sets `end` to that of its line end.
static size_t find_line_end(const uint8_t *bytes, size_t size, size_t at, size_t *end)
{
    const Encoding encoding = detect(bytes, size);
    const size_t width = encoding.width;
    for (*end = at; *end + width <= size; *end += width) {
        const uint32_t unit = unit_at(bytes + *end, encoding);
        const size_t next = *end + width;
        if (unit == '\n' || unit == '\r') {
            const bool pair = next + width <= size && unit_at(bytes + next, encoding) == '\n';
            return unit == '\r' && pair ? next + width : next;
        }
    }
    return *end = size;
}

size_t text_next_line(const uint8_t *bytes, size_t size, size_t at)
{
    size_t end = 0;
    return find_line_end(bytes, size, at, &end);
}

static bool is_utf8(const uint8_t *bytes, size_t size)
{
    uint32_t character = 0;
    for (size_t at = 0, length = 0; at < size; at += length) {
        if ((length = text_next((const char *)bytes + at, size - at, &character)) == 0) {
            return false;
        }
    }
    return true;
}

static size_t put_unit(uint8_t *bytes, uint32_t unit, Encoding encoding)
{
    for (size_t i = 0; i < encoding.width; i++, unit >>= 8) {
        bytes[encoding.big_endian ? encoding.width - 1 - i : i] = (uint8_t)unit;
    }
    return encoding.width;
}

// What Latin-1 lacks is written as UTF-8, which text_decode() reads among it.
static size_t encode_one(uint8_t *bytes, uint32_t character, Encoding encoding, bool latin)
{
    if (encoding.width == 1 && !(latin && character >= 0xA0 && character <= 0xFF)) {
        return put_utf8((char *)bytes, character);
    }
    if (encoding.width == 2 && character > 0xFFFF) {
        put_unit(bytes, 0xD800 + ((character - 0x10000) >> 10), encoding);
        return 2 + put_unit(bytes + 2, 0xDC00 + (character & 0x3FF), encoding);
    }
    return put_unit(bytes, character, encoding);
}

const uint8_t *text_encode_like(Arena *arena, const char *chars, size_t size, const uint8_t *model,
                                size_t model_size, size_t *encoded_size)
{
    const Encoding encoding = detect(model, model_size);
    const bool latin = !is_utf8(model, model_size);
    size_t line_end = 0;
    const size_t next_line = find_line_end(model, model_size, 0, &line_end);
    uint8_t *bytes = arena_array(arena, size + 1, 2 * encoding.width);
    *encoded_size = 0;
    for (size_t at = 0; bytes && at < size;) {
        uint32_t character = REPLACEMENT;
        const size_t length = text_next(chars + at, size - at, &character);
        at += length ? length : 1;
        if (character == '\n' && next_line > line_end) {
            memcpy(bytes + *encoded_size, model + line_end, next_line - line_end);
            *encoded_size += next_line - line_end;
        } else {
            *encoded_size += encode_one(bytes + *encoded_size, character, encoding, latin);
        }
    }
    return bytes;
}

void append(char *text, size_t room, const char *format, ...)
{
    const size_t size = strlen(text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text + size, room - size, format, arguments);
    va_end(arguments);
}
