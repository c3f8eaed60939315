#include "base/files.h"

#include <string.h>

bool files_read(const Files *files, Arena *arena, const char *path, size_t limit, Bytes *content,
                Place place, const Report *report)
{
    return files ? files->read(files, arena, path, limit, content, place, report)
                 : report_error(report, place, "cannot read %s: no files are available here", path);
}

const char *files_identify(const Files *files, Arena *arena, const char *path)
{
    return files && files->identify ? files->identify(arena, path) : path_tidy(arena, path);
}

const char *path_beside(Arena *arena, const char *beside, const char *path)
{
    const char *slash = strrchr(beside, '/');
    const size_t folder = slash && path[0] != '/' ? (size_t)(slash - beside) + 1 : 0;
    const size_t size = strlen(path) + 1;
    char *joined = arena_array(arena, folder + size, 1);
    if (joined) {
        memcpy(joined, beside, folder);
        memcpy(joined + folder, path, size);
    }
    return joined;
}

const char *path_tidy(Arena *arena, const char *path)
{
    char *tidy = arena_array(arena, strlen(path) + 2, 1);
    if (!tidy) {
        return NULL;
    }
    const size_t root = *path == '/';
    size_t size = root;
    size_t folders = 0; // Those that a ".." can take back.
    tidy[0] = '/';
    for (size_t part = 0; *(path += strspn(path, "/")); path += part) {
        part = strcspn(path, "/");
        const bool up = part == 2 && path[0] == '.' && path[1] == '.';
        if (up && folders > 0) {
            folders--;
            do {
                size--;
            } while (size > root && tidy[size - 1] != '/');
        } else if (part > 1 || *path != '.') {
            folders += !up;
            memcpy(tidy + size, path, part);
            size += part;
            tidy[size++] = '/';
        }
    }
    tidy[size > root ? size - 1 : size] = '\0';
    return tidy;
}
