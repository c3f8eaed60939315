// Whole files, in and out.
#ifndef TUILE_BASE_SYSTEM_DISK_H
#define TUILE_BASE_SYSTEM_DISK_H

#include "base/files.h"

// Reads a file that the user named; "-" is standard input. More than `limit` bytes is an error.
bool disk_read(Arena *arena, const char *path, size_t limit, Bytes *content, const Report *report);

// Reads a file that a text names at `place`. Only a regular file will do: a pipe or a device
// could block for ever.
bool disk_read_named(Arena *arena, const char *path, size_t limit, Bytes *content, Place place,
                     const Report *report);

// Whether both paths lead to one file that exists.
bool disk_is_one_file(const char *one, const char *other);

// Whether it leads to a regular file, or to a folder.
bool disk_is_file(const char *path);
bool disk_is_folder(const char *path);

// Writes the pieces as one file, which appears whole or not at all; "-" is standard output.
bool disk_write(const char *path, const Bytes *pieces, size_t count, const Report *report);

// The same for a file that must be new. If the name is `taken`, nothing is written, which is no
// error.
bool disk_write_new(const char *path, Bytes content, bool *taken, const Report *report);

// For outfile.c. Returns 0 or an errno value.
int disk_write_all(int file, const Bytes *pieces, size_t count);

#endif
