// Event text as lines of words.
#ifndef TUILE_MIDI_TEXT_SCANNER_H
#define TUILE_MIDI_TEXT_SCANNER_H

#include "base/report.h"

// A run of characters up to a space or a comment. It is empty at the end of a line.
typedef struct {
    const char *chars;
    size_t size;
} Token;

typedef struct {
    const Text *text;
    const char *end;
    Token token; // The one being looked at.
    const Report *report;
} Scanner;

// Looks at the first token from byte `begin` on.
Scanner scanner_open(const Text *text, size_t begin, size_t end, const Report *report);

// Moves to the next token of the line.
void scanner_advance(Scanner *scanner);

// Moves past line ends, comments and empty lines. False at the end of the text.
bool scanner_find_line(Scanner *scanner);

// Whether the token is this word, in either case. scanner_take() then moves past it.
bool token_is(Token token, const char *word);
bool scanner_take(Scanner *scanner, const char *word);

bool token_is_numeric(Token token);

// These read a value and move past it, or report an error. `what` is as in "a velocity".
bool scanner_integer(Scanner *scanner, const char *what, int low, int high, int *value);
bool scanner_pitch(Scanner *scanner, int *pitch);

// These add to `bytes`, which has room for as many as the text has characters left.
bool scanner_string(Scanner *scanner, uint8_t *bytes, uint32_t *size);
void scanner_hex_bytes(Scanner *scanner, uint8_t *bytes, uint32_t *size); // As many as there are.

Place scanner_place(const Scanner *scanner);

// Reports that the token is not what was expected there. Always false.
__attribute__((format(printf, 2, 3))) bool scanner_expected(const Scanner *scanner,
                                                            const char *format, ...);

#endif
