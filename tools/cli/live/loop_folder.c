#include "tools/cli/live/loop_folder.h"

#include "base/system/outfile.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define PREFIX "loop-"

enum { HIGHEST_NUMBER = 100000000 };

static bool make_folders(const char *path)
{
    char part[PATH_MAX];
    errno = ENAMETOOLONG;
    if ((size_t)snprintf(part, sizeof part, "%s", path) >= sizeof part) {
        return false;
    }
    for (char *slash = part; *part && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        (void)mkdir(part, 0777);
        *slash = '/';
    }
    return mkdir(path, 0777) == 0 || errno == EEXIST;
}

bool loop_folder_open(LoopFolder *folder)
{
    if (!folder->path) {
        return true;
    }
    DIR *files = make_folders(folder->path) ? opendir(folder->path) : NULL;
    const bool usable = files && access(folder->path, W_OK | X_OK) == 0;
    if (!usable) {
        report_error(folder->report, NOWHERE, "cannot save loops in %s: %s", folder->path,
                     strerror(errno));
    }
    for (const struct dirent *entry = NULL; usable && (entry = readdir(files));) {
        const unsigned long number = strncmp(entry->d_name, PREFIX, strlen(PREFIX)) == 0
                                         ? strtoul(entry->d_name + strlen(PREFIX), NULL, 10)
                                         : 0;
        folder->number =
            number > folder->number && number < HIGHEST_NUMBER ? number : folder->number;
    }
    if (files) {
        closedir(files);
    }
    return usable;
}

// Another program may have taken the next name meanwhile.
static bool write_new(LoopFolder *folder, const FinishedLoop *loop, const Report *report)
{
    char path[PATH_MAX + 64];
    char looper[32] = "";
    if (loop->looper > 0) {
        snprintf(looper, sizeof looper, "-looper%zu", loop->looper);
    }
    for (bool taken = true; taken;) {
        snprintf(path, sizeof path, "%s/" PREFIX "%03lu%s.mid", folder->path, ++folder->number,
                 looper);
        if (!disk_write_new(path, (Bytes){loop->file.bytes, loop->file.size}, &taken, report)) {
            return false;
        }
    }
    report_say(folder->news, SEVERITY_HINT, NOWHERE, "saved %s", path);
    return true;
}

static void write_out(LoopFolder *folder, FinishedLoop *loop)
{
    KeptError error;
    if (loop->file.bytes && !write_new(folder, loop, keep_error(&error))) {
        report_say(folder->report, SEVERITY_WARNING, NOWHERE, "%s; that loop is not saved",
                   error.text);
        folder->has_failed = true;
    }
    gathered_replace(&loop->file, (Gathered){0});
}

// True while a note that is held over its seam may still grow.
static bool copy_loop(LoopFolder *folder, size_t index, const TuileLooper *looper, bool several)
{
    FinishedLoop *loop = &folder->loops[looper->take % FOLLOWED_TAKES];
    if (looper->take > loop->take) {
        write_out(folder, loop);
        *loop = (FinishedLoop){looper->take, looper->layers, several ? index + 1 : 0, {0}};
    } else if (looper->take < loop->take || !loop->file.bytes || looper->layers != loop->layers) {
        return false;
    }
    Gathered file = {0};
    const TuileOutput output = gathered_output(&file);
    const bool copied = tuile_engine_write_loop(folder->engine, index, &output);
    gathered_replace(copied ? &loop->file : &file, copied ? file : (Gathered){0});
    return copied && looper->settles;
}

// A loop is copied at once, so that an undo or a clear cannot lose it while it settles.
static bool follow(LoopFolder *folder, bool waits)
{
    uint64_t settling = 0;
    TuileLooper looper = {.size = sizeof looper};
    const bool several = tuile_engine_looper(folder->engine, 1, &looper);
    for (size_t i = 0; tuile_engine_looper(folder->engine, i, &looper); i++) {
        if (copy_loop(folder, i, &looper, several) && waits) {
            settling |= (uint64_t)1 << looper.take % FOLLOWED_TAKES;
        }
    }
    for (size_t i = 0; i < FOLLOWED_TAKES; i++) {
        if (!(settling >> i & 1)) {
            write_out(folder, &folder->loops[i]);
        }
    }
    return settling != 0;
}

bool loop_folder_follow(LoopFolder *folder)
{
    return folder->path && follow(folder, true);
}

bool loop_folder_close(LoopFolder *folder)
{
    if (folder->path && folder->engine) {
        follow(folder, false);
    }
    return !folder->has_failed;
}
