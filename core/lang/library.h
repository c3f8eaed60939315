// library.tuile, as built into the program.
#ifndef TUILE_CORE_LANG_LIBRARY_H
#define TUILE_CORE_LANG_LIBRARY_H

#include "base/text.h"

#include <stdbool.h>

extern const Text library_text;

typedef struct {
    Place place;      // Of its `let`.
    const char *name; // Within the text, so with no closing NUL.
    size_t name_size;
} LibraryEntry;

// Moves on to the next definition, from a zeroed entry to the first. False after the last.
bool library_next(LibraryEntry *entry);

bool library_find(const char *name, Place *place);

#endif
