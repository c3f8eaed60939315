// Users' text, however it was saved.
#ifndef TUILE_BASE_TEXT_H
#define TUILE_BASE_TEXT_H

#include "base/arena.h"

#include <stdbool.h>
#include <stdint.h>

#define TEXT_SIZE_LIMIT ((size_t)16 << 20)

typedef struct {
    const char *name;  // For messages: a path, "-e" or "<stdin>".
    const char *chars; // Valid UTF-8 with \n line ends, no byte-order mark, and a closing NUL.
    size_t size;
} Text;

// A byte of a text, for messages. With no text, it is nowhere.
typedef struct {
    const Text *text;
    size_t offset;
} Place;

#define NOWHERE ((Place){NULL, 0})

// Decodes UTF-8, UTF-16 or UTF-32, with or without a mark. Bytes that are not UTF-8 are read as
// Windows-1252, which covers Latin-1. NULL when memory runs out.
Text *text_decode(Arena *arena, const char *name, const uint8_t *bytes, size_t size);

// For changing a file in place. The offset in its bytes of the line after the one at `at`.
size_t text_next_line(const uint8_t *bytes, size_t size, size_t at);

// Decoded text, in the encoding and with the line ends of `model`. NULL when memory runs out.
const uint8_t *text_encode_like(Arena *arena, const char *chars, size_t size, const uint8_t *model,
                                size_t model_size, size_t *encoded_size);

// Reads the character at the start of `chars` and returns its size in bytes: 0 if it is not
// valid UTF-8.
size_t text_next(const char *chars, size_t size, uint32_t *character);

// Adds to the string in `text`, as far as there is room.
__attribute__((format(printf, 3, 4))) void append(char *text, size_t room, const char *format, ...);

// Whether a terminal would act on the character, or turn the line round, instead of showing it.
static inline bool text_is_control(uint32_t character)
{
    const bool turns_direction = (character >= 0x202A && character <= 0x202E) ||
                                 (character >= 0x2066 && character <= 0x2069);
    return character < 0x20 || (character >= 0x7F && character < 0xA0) || turns_direction;
}

#endif
