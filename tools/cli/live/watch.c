#include "tools/cli/live/watch.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

// All zeros for a file that is not there.
typedef struct {
    uint64_t facts[5];
} Stamp;

struct Watched {
    Watched *next;
    Stamp stamp;
    bool wanted;
    char path[];
};

static Stamp stamp_of(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0) {
        return (Stamp){0};
    }
    return (Stamp){{status.st_dev, status.st_ino, (uint64_t)status.st_size,
                    (uint64_t)status.st_ctim.tv_sec, (uint64_t)status.st_ctim.tv_nsec}};
}

// NULL when memory runs out.
static Watched *find_or_add(Watch *watch, const char *path)
{
    Watched *file = watch->files;
    while (file && strcmp(file->path, path) != 0) {
        file = file->next;
    }
    if (!file) {
        const size_t size = strlen(path) + 1;
        file = malloc(sizeof *file + size);
        if (!file) {
            return NULL;
        }
        *file = (Watched){.next = watch->files, .stamp = stamp_of(path)};
        memcpy(file->path, path, size);
        watch->files = file;
    }
    return file;
}

bool watch_add(Watch *watch, const char *path)
{
    Watched *file = find_or_add(watch, path);
    if (file) {
        file->wanted = true;
    }
    return file != NULL;
}

void watch_add_for_now(Watch *watch, const char *path)
{
    find_or_add(watch, path);
}

void watch_prune(Watch *watch)
{
    for (Watched **link = &watch->files; *link;) {
        Watched *file = *link;
        if (file->wanted) {
            file->wanted = false;
            link = &file->next;
        } else {
            *link = file->next;
            free(file);
        }
    }
}

bool watch_look(Watch *watch)
{
    const bool stirred = watch->stirring;
    watch->stirring = false;
    for (Watched *file = watch->files; file; file = file->next) {
        const Stamp stamp = stamp_of(file->path);
        watch->stirring |= memcmp(&stamp, &file->stamp, sizeof stamp) != 0;
        file->stamp = stamp;
    }
    return stirred && !watch->stirring;
}

void watch_free(Watch *watch)
{
    while (watch->files) {
        watch_prune(watch);
    }
}
