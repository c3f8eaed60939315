#include "midi/text/scanner.h"

#include "midi/event.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { QUOTED_LIMIT = 40 }; // Bytes of a token that an error repeats.

static uint32_t character_at(const Scanner *scanner, const char *at, size_t *size)
{
    uint32_t character = (uint8_t)*at;
    *size = character < 0x80 ? 1 : text_next(at, (size_t)(scanner->end - at), &character);
    *size += *size == 0;
    return character;
}

// Pasted text brings no-break, thin and zero-width spaces with it.
static bool is_space(uint32_t character)
{
    return character == ' ' || character == '\t' || character == 0xA0 || character == 0x202F ||
           character == 0x3000 || (character >= 0x2000 && character <= 0x200B);
}

static int lower(char letter)
{
    return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
}

static bool is_digit(char digit)
{
    return digit >= '0' && digit <= '9';
}

// After the letter of a pitch, # is a sharp.
static bool ends_token(const char *begin, const char *at)
{
    const bool sharp = at == begin + 1 && lower(*begin) >= 'a' && lower(*begin) <= 'g';
    return *at == '\n' || (*at == '#' && !sharp);
}

static void look_at(Scanner *scanner, const char *begin)
{
    size_t size = 0;
    while (begin < scanner->end && is_space(character_at(scanner, begin, &size))) {
        begin += size;
    }
    const char *at = begin;
    while (at < scanner->end && !ends_token(begin, at) &&
           !is_space(character_at(scanner, at, &size))) {
        at += size;
        if (at[-1] == ':' && !is_digit(*begin)) {
            break; // As in `channel:2`.
        }
    }
    scanner->token = (Token){begin, (size_t)(at - begin)};
}

Scanner scanner_open(const Text *text, size_t begin, size_t end, const Report *report)
{
    Scanner scanner = {.text = text, .end = text->chars + end, .report = report};
    look_at(&scanner, text->chars + begin);
    return scanner;
}

void scanner_advance(Scanner *scanner)
{
    look_at(scanner, scanner->token.chars + scanner->token.size);
}

bool scanner_find_line(Scanner *scanner)
{
    while (scanner->token.size == 0) {
        const char *at = scanner->token.chars;
        const char *line_end = memchr(at, '\n', (size_t)(scanner->end - at));
        if (!line_end) {
            return false;
        }
        look_at(scanner, line_end + 1);
    }
    return true;
}

bool token_is(Token token, const char *word)
{
    size_t same = 0;
    while (same < token.size && word[same] && lower(token.chars[same]) == word[same]) {
        same++;
    }
    return !word[same] &&
           (same == token.size || (same + 1 == token.size && token.chars[same] == ':'));
}

bool scanner_take(Scanner *scanner, const char *word)
{
    const bool found = token_is(scanner->token, word);
    if (found) {
        scanner_advance(scanner);
    }
    return found;
}

bool token_is_numeric(Token token)
{
    return token.size > 0 && (is_digit(token.chars[0]) || token.chars[0] == '.');
}

Place scanner_place(const Scanner *scanner)
{
    return (Place){scanner->text, (size_t)(scanner->token.chars - scanner->text->chars)};
}

bool scanner_expected(const Scanner *scanner, const char *format, ...)
{
    char expected[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(expected, sizeof expected, format, arguments);
    va_end(arguments);
    const Token token = scanner->token;
    if (token.size == 0) {
        return report_error(scanner->report, scanner_place(scanner),
                            "the line ends too soon: expected %s", expected);
    }
    return report_error(
        scanner->report, scanner_place(scanner), "cannot use %.*s here: expected %s",
        token.size < QUOTED_LIMIT ? (int)token.size : QUOTED_LIMIT, token.chars, expected);
}

// A word processor turns a hyphen into a dash or a minus sign.
static size_t minus_size(Token token)
{
    static const char *const signs[] = {"-", "\u2212", "\u2013"};
    for (size_t i = 0; i < sizeof signs / sizeof *signs; i++) {
        const size_t size = strlen(signs[i]);
        if (token.size > size && memcmp(token.chars, signs[i], size) == 0) {
            return size;
        }
    }
    return 0;
}

static bool parse_integer(Token token, int *value)
{
    const size_t minus = minus_size(token);
    size_t at = minus ? minus : token.size > 1 && token.chars[0] == '+';
    int number = 0;
    for (; at < token.size && is_digit(token.chars[at]) && number < 10000000; at++) {
        number = 10 * number + (token.chars[at] - '0');
    }
    *value = minus ? -number : number;
    return at > 0 && at == token.size;
}

bool scanner_integer(Scanner *scanner, const char *what, int low, int high, int *value)
{
    if (!parse_integer(scanner->token, value) || *value < low || *value > high) {
        return scanner_expected(scanner, "%s from %d to %d", what, low, high);
    }
    scanner_advance(scanner);
    return true;
}

bool scanner_pitch(Scanner *scanner, int *pitch)
{
    const Token token = scanner->token;
    char name[4] = {0};
    for (size_t i = 0; i < token.size && i < sizeof name; i++) {
        name[i] = (char)lower(token.chars[i]);
    }
    const bool named = token.size <= sizeof name && midi_parse_pitch(name, token.size, pitch);
    if (!(named || parse_integer(token, pitch)) || *pitch < 0 || *pitch >= MIDI_KEYS) {
        return scanner_expected(scanner, "a pitch from c-1 to g9, or from 0 to 127");
    }
    scanner_advance(scanner);
    return true;
}

static bool parse_hex(const char *digits, uint8_t *byte)
{
    int value = 0;
    for (int i = 0; i < 2; i++) {
        const int digit = lower(digits[i]);
        if (!is_digit(digits[i]) && (digit < 'a' || digit > 'f')) {
            return false;
        }
        value = 16 * value + (digit <= '9' ? digit - '0' : digit - 'a' + 10);
    }
    *byte = (uint8_t)value;
    return true;
}

void scanner_hex_bytes(Scanner *scanner, uint8_t *bytes, uint32_t *size)
{
    while (scanner->token.size == 2 && parse_hex(scanner->token.chars, &bytes[*size])) {
        ++*size;
        scanner_advance(scanner);
    }
}

static bool is_curly_quote(uint32_t character)
{
    return character >= 0x201C && character <= 0x201E;
}

// Returns the characters taken, the backslash included; 0 for an unknown escape.
static size_t parse_escape(const char *at, const char *end, uint8_t *byte)
{
    static const char letters[] = "\"\\nrt";
    const char *letter = end - at >= 2 ? memchr(letters, at[1], sizeof letters - 1) : NULL;
    if (letter) {
        *byte = (uint8_t) "\"\\\n\r\t"[letter - letters];
        return 2;
    }
    return end - at >= 4 && at[1] == 'x' && parse_hex(at + 2, byte) ? 4 : 0;
}

bool scanner_string(Scanner *scanner, uint8_t *bytes, uint32_t *size)
{
    size_t step = 0;
    const char *at = scanner->token.chars;
    const uint32_t opening = scanner->token.size ? character_at(scanner, at, &step) : 0;
    if (opening != '"' && !is_curly_quote(opening)) {
        return scanner_expected(scanner, "a text in double quotes");
    }
    for (at += step; at < scanner->end && *at != '\n'; at += step) {
        const uint32_t character = character_at(scanner, at, &step);
        if (character == '"' || (opening != '"' && is_curly_quote(character))) {
            look_at(scanner, at + step);
            return true;
        }
        if (character != '\\') {
            memcpy(bytes + *size, at, step);
            *size += (uint32_t)step;
            continue;
        }
        step = parse_escape(at, scanner->end, &bytes[(*size)++]);
        if (step == 0) {
            look_at(scanner, at);
            return scanner_expected(scanner, "\\\\, \\\", \\n, \\r, \\t, or a byte such as \\xe9");
        }
    }
    return report_error(scanner->report, scanner_place(scanner),
                        "this text never ends: close it with \" on the same line");
}
