// An XML file's bytes to UTF-8 and back. Marks and line ends are kept, so that what is not edited
// is saved as it was found.
#ifndef TUILE_SCORE_ENCODING_H
#define TUILE_SCORE_ENCODING_H

#include "base/system/disk.h"

typedef struct {
    char name[48]; // As iconv knows it.
} Encoding;

// `utf8` has a closing NUL. `name` is the file's, for errors.
bool encoding_read(Arena *arena, const char *name, Bytes file, Encoding *encoding, Bytes *utf8,
                   const Report *report);

bool encoding_write(Arena *arena, const Encoding *encoding, Bytes utf8, Bytes *file,
                    const Report *report);

// The same bytes at the same offsets, but with the line ends that messages expect. NULL when
// memory runs out.
Text *encoding_text(Arena *arena, const char *name, Bytes utf8);

#endif
