// Where the files that a program names come from: the disk, or whatever an embedder supplies.
#ifndef TUILE_BASE_FILES_H
#define TUILE_BASE_FILES_H

#include "base/bytes.h"
#include "base/report.h"

typedef struct Files Files;

struct Files {
    // Reads a whole file into `arena`. A failure, or more than `limit` bytes, is told at `place`.
    bool (*read)(const Files *files, Arena *arena, const char *path, size_t limit, Bytes *content,
                 Place place, const Report *report);
    // A name that all paths to one file share, or NULL when memory runs out. Left NULL, it is
    // path_tidy().
    const char *(*identify)(Arena *arena, const char *path);
};

// In both, `files` may be NULL, and then there are none.
bool files_read(const Files *files, Arena *arena, const char *path, size_t limit, Bytes *content,
                Place place, const Report *report);
const char *files_identify(const Files *files, Arena *arena, const char *path);

// `path` as seen from the folder of the file `beside`. NULL when memory runs out.
const char *path_beside(Arena *arena, const char *beside, const char *path);

// `path` with no "." and no "folder/.." in it. NULL when memory runs out.
const char *path_tidy(Arena *arena, const char *path);

#endif
