// Text to tokens. A lexer is a plain value: copy it to look ahead.
#ifndef TUILE_CORE_LANG_LEXER_H
#define TUILE_CORE_LANG_LEXER_H

#include "base/duration.h"
#include "base/text.h"

// A sign of one character is its own kind: '(' or '+'.
enum {
    TOKEN_END = 256,
    TOKEN_NAME,
    TOKEN_NUMBER,
    TOKEN_DURATION,
    TOKEN_STRING,
    TOKEN_ARROW,
    TOKEN_SAME,  // ==
    TOKEN_OTHER, // !=
    TOKEN_AT_MOST,
    TOKEN_AT_LEAST,
    TOKEN_LET,
    TOKEN_STRAY, // A character that has no use in the language.
    TOKEN_BAD,
};

typedef struct {
    int kind;
    Place place;
    const char *chars; // As written; for a string, what is between the quotes.
    size_t size;
    bool starts_line;
    Duration value;      // A number has no unit.
    const char *problem; // What is wrong with a bad token.
} Token;

typedef struct {
    const Text *text;
    size_t at;
} Lexer;

Token lexer_next(Lexer *lexer);

static inline bool token_compares(int kind)
{
    return kind == '<' || kind == '>' || (kind >= TOKEN_SAME && kind <= TOKEN_AT_LEAST);
}

// Whether it is that name.
bool token_is_word(const Token *token, const char *word);

// The size in bytes of the space or line end that `chars` begins with, of any sort; else 0.
size_t lexer_space(const char *chars, size_t size);

#endif
