// A file that is written bit by bit, and still appears whole or not at all.
#ifndef TUILE_BASE_SYSTEM_OUTFILE_H
#define TUILE_BASE_SYSTEM_OUTFILE_H

#include "base/system/disk.h"

typedef struct {
    int file; // Write here. It can seek, even if the path is a pipe.
    const char *path;
    const char *target; // The regular file to replace, or NULL if the path is none.
    const char *draft;  // A name beside that.
    bool named;         // The file has that name already.
    bool replaces;      // The target was there.
    Arena arena;
} Outfile;

// "-" is standard output. Close it whether this succeeds or not.
bool outfile_open(Outfile *out, const char *path, const Report *report);

bool outfile_write(const Outfile *out, const Bytes *pieces, size_t count, const Report *report);

// Puts it in its place. `file` may then be closed.
bool outfile_keep(Outfile *out, const Report *report);

void outfile_close(Outfile *out);

#endif
