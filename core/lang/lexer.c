#include "core/lang/lexer.h"

#include "midi/event.h"

#include <string.h>

// The ASCII character that a word processor or a web page has replaced by this one.
static uint32_t plain(uint32_t character)
{
    static const struct {
        uint32_t first;
        uint32_t last;
        char plain;
    } lookalikes[] = {
        {0x0009, 0x0009, ' '},  {0x000B, 0x000C, ' '}, {0x00A0, 0x00A0, ' '},
        {0x00D7, 0x00D7, '*'},  {0x2000, 0x200F, ' '}, {0x2010, 0x2015, '-'},
        {0x2018, 0x201B, '\''}, {0x201C, 0x201F, '"'}, {0x2028, 0x2029, '\n'},
        {0x202F, 0x202F, ' '},  {0x205F, 0x2060, ' '}, {0x2212, 0x2212, '-'},
        {0x3000, 0x3000, ' '},
    };
    const bool is_plain = character >= ' ' && character < 0x7F;
    for (size_t i = 0; !is_plain && i < sizeof lookalikes / sizeof *lookalikes; i++) {
        if (character >= lookalikes[i].first && character <= lookalikes[i].last) {
            return (uint32_t)lookalikes[i].plain;
        }
    }
    return character;
}

size_t lexer_space(const char *chars, size_t size)
{
    uint32_t character = 0;
    const size_t length = text_next(chars, size, &character);
    return plain(character) == ' ' || plain(character) == '\n' ? length : 0;
}

static bool at_end(const Lexer *lexer)
{
    return lexer->at >= lexer->text->size;
}

static const char *here(const Lexer *lexer)
{
    return lexer->text->chars + lexer->at;
}

static size_t left(const Lexer *lexer)
{
    return lexer->text->size - lexer->at;
}

// 0 at the end.
static uint32_t take(Lexer *lexer)
{
    uint32_t character = 0;
    const size_t length = text_next(here(lexer), left(lexer), &character);
    lexer->at += length || at_end(lexer) ? length : 1;
    return plain(character);
}

static uint32_t peek(Lexer lexer)
{
    return take(&lexer);
}

// Names may be in any script: all from Latin-1's letters on counts, but for the symbols' blocks.
static bool is_letter(uint32_t character)
{
    const bool symbol = character == 0xF7 || (character >= 0x2000 && character < 0x3040) ||
                        (character >= 0xE000 && character <= 0xFFFF);
    return character == '_' || ((character | 0x20) >= 'a' && (character | 0x20) <= 'z') ||
           (character >= 0xC0 && !symbol);
}

static bool is_digit(uint32_t character)
{
    return character >= '0' && character <= '9';
}

// Skips spaces and comments, and says whether a line ended among them.
static bool skip_blanks(Lexer *lexer)
{
    bool line_ended = false;
    bool in_comment = false;
    while (!at_end(lexer)) {
        const uint32_t character = peek(*lexer);
        in_comment = (in_comment || character == '#') && character != '\n';
        if (!in_comment && character != ' ' && character != '\n') {
            break;
        }
        line_ended |= take(lexer) == '\n';
    }
    return line_ended;
}

static void skip_word(Lexer *lexer)
{
    while (is_letter(peek(*lexer)) || is_digit(peek(*lexer))) {
        take(lexer);
    }
}

static void refuse(Token *token, const char *problem)
{
    token->kind = TOKEN_BAD;
    token->problem = problem;
}

static void read_name(Lexer *lexer, Token *token)
{
    int pitch = 0;
    for (size_t size = strlen("c#4"); size <= strlen("c#-1") && size <= left(lexer); size++) {
        if (token->chars[1] == '#' && midi_parse_pitch(token->chars, size, &pitch)) {
            lexer->at += size;
            break;
        }
    }
    // A sharp begins no comment in a tonic either, as in signature(f#, minor).
    if (here(lexer) == token->chars && left(lexer) > 2 && token->chars[1] == '#' &&
        strchr("abcdefg", token->chars[0] | 0x20) &&
        (token->chars[2] == ')' || token->chars[2] == ',')) {
        lexer->at += strlen("f#");
    }
    skip_word(lexer);
    const bool is_let = here(lexer) == token->chars + 3 && memcmp(token->chars, "let", 3) == 0;
    token->kind = is_let ? TOKEN_LET : TOKEN_NAME;
}

static void read_unit(Lexer *lexer, Token *token)
{
    Lexer ahead = *lexer;
    while (peek(ahead) == ' ') {
        take(&ahead);
    }
    const Lexer word = ahead;
    if (!is_letter(peek(word))) {
        return;
    }
    skip_word(&ahead);
    if (duration_of(token->value.amount, here(&word), ahead.at - word.at, &token->value)) {
        token->kind = TOKEN_DURATION;
        *lexer = ahead;
    }
}

static void read_number(Lexer *lexer, Token *token)
{
    const size_t size = ratio_parse(here(lexer), left(lexer), &token->value.amount);
    const char *slash = memchr(here(lexer), '/', size);
    lexer->at += size;
    token->kind = TOKEN_NUMBER;
    if (slash && slash + 1 + strspn(slash + 1, "0.") >= here(lexer)) {
        refuse(token, "division by zero");
        return;
    }
    read_unit(lexer, token);
    if (!ratio_is_finite(token->value.amount)) {
        refuse(token, "overflow: this number cannot be held exactly; use at most 18 digits");
    }
}

// A string may run over several lines, as a tune does. One that also runs over a closing bracket
// has lost its quote.
static void read_string(Lexer *lexer, Token *token)
{
    const uint32_t quote = take(lexer);
    bool has_line_end = false;
    bool has_bracket = false;
    token->kind = TOKEN_STRING;
    token->chars = here(lexer);
    for (uint32_t character = 0; (character = take(lexer)) != quote;) {
        has_line_end |= character == '\n';
        has_bracket |= character == ')';
        if (character == 0 || (has_line_end && has_bracket)) {
            refuse(token, "this string is not closed: add a quote at its end");
            return;
        }
        token->size = (size_t)(here(lexer) - token->chars);
    }
}

static void read_sign(Lexer *lexer, Token *token)
{
    enum { NOT_EQUAL = 0x2260, LESS_OR_EQUAL = 0x2264, MORE_OR_EQUAL = 0x2265 };
    const uint32_t character = take(lexer);
    if (character == '=' && peek(*lexer) == '>') {
        take(lexer);
        token->kind = TOKEN_ARROW;
    } else if (character > 0 && character < 0x80 && strchr("=!<>", (int)character) &&
               peek(*lexer) == '=') {
        take(lexer);
        token->kind = character == '='   ? TOKEN_SAME
                      : character == '!' ? TOKEN_OTHER
                      : character == '<' ? TOKEN_AT_MOST
                                         : TOKEN_AT_LEAST;
    } else if (character == NOT_EQUAL || character == LESS_OR_EQUAL || character == MORE_OR_EQUAL) {
        token->kind = character == NOT_EQUAL       ? TOKEN_OTHER
                      : character == LESS_OR_EQUAL ? TOKEN_AT_MOST
                                                   : TOKEN_AT_LEAST;
    } else if (character > 0 && character < 0x80 && strchr("()[],.:=+-*/%<>", (int)character)) {
        token->kind = (int)character;
    } else {
        token->kind = TOKEN_STRAY;
    }
}

bool token_is_word(const Token *token, const char *word)
{
    return token->kind == TOKEN_NAME && token->size == strlen(word) &&
           memcmp(token->chars, word, token->size) == 0;
}

Token lexer_next(Lexer *lexer)
{
    const size_t before = lexer->at;
    Token token = {.kind = TOKEN_END, .starts_line = skip_blanks(lexer)};
    token.place = (Place){lexer->text, at_end(lexer) ? before : lexer->at};
    token.chars = here(lexer);
    if (at_end(lexer)) {
        return token;
    }
    const uint32_t first = peek(*lexer);
    if (first == '"' || first == '\'') {
        read_string(lexer, &token);
        return token;
    }
    if (is_digit(first) || (first == '.' && is_digit((uint8_t)token.chars[1]))) {
        read_number(lexer, &token);
    } else if (is_letter(first)) {
        read_name(lexer, &token);
    } else {
        read_sign(lexer, &token);
    }
    token.size = (size_t)(here(lexer) - token.chars);
    return token;
}
