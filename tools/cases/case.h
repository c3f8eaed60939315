// A file of test cases, cut into its parts. A part is a heading and the lines under it:
//
//     WORD [NAME]: [VALUE]
//         BODY
#ifndef TUILE_TOOLS_CASES_CASE_H
#define TUILE_TOOLS_CASES_CASE_H

#include "base/system/disk.h"

#define CASE_EXTENSION ".case"

// What a heading may have.
enum {
    PART_NAME = 1,
    PART_VALUE = 2,
    PART_BODY = 4,  // With PART_VALUE, one or the other.
    PART_MANY = 8,  // It may come several times, and adds to the shared ones.
    PART_MIXED = 16 // The body goes on from the value.
};

typedef struct {
    const char *word;
    unsigned form;
} Heading;

typedef struct {
    const Heading *heading;
    const char *name;  // Empty if there is none.
    const char *value; // Likewise; without its comment, or quotes around it.
    Place place;
    Place value_place;
    size_t body; // Offsets in the text: the line after the heading,
    size_t end;  // and that after its last line that is more than a comment.
} Part;

typedef struct {
    const char *name; // Empty if there is none.
    Place place;
    Part *parts; // Those that it shares with the whole file come first.
    size_t count;
    size_t end;
} Case;

typedef struct {
    Bytes content;
    const Text *text;
    Case *cases;
    size_t count;
} CaseFile;

bool case_file_read(Arena *arena, const char *path, CaseFile *file, const Report *report);
bool case_file_parse(Arena *arena, const char *path, Bytes content, CaseFile *file,
                     const Report *report);

// The first part with that word after `previous`, which may be NULL. NULL past the last.
const Part *case_part(const Case *self, const char *word, const Part *previous);

// A path that a case names, as seen from the working folder. NULL when memory runs out.
const char *case_path(Arena *arena, const Part *part, const char *path);

#endif
