#include "api/system/disk_files.h"

#include "base/system/disk.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

static bool read_file(const Files *files, Arena *arena, const char *path, size_t limit,
                      Bytes *content, Place place, const Report *report)
{
    (void)files;
    return disk_read_named(arena, path, limit, content, place, report);
}

static const char *identify(Arena *arena, const char *path)
{
    char full[PATH_MAX];
    return realpath(path, full) ? arena_string(arena, full, strlen(full)) : path;
}

const Files disk_files = {read_file, identify};
