// Where the system allows it, the draft has no name until it is whole. Nothing is then left behind,
// however the process ends.
#define _GNU_SOURCE
#include "base/system/outfile.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { NAME_SIZE = 64, COPY_SIZE = 1 << 16, LINK_LIMIT = 40 };

static bool is_standard(const Outfile *out)
{
    return strcmp(out->path, "-") == 0;
}

static bool fail(const Outfile *out, const Report *report)
{
    return report_error(report, NOWHERE, "cannot write %s: %s",
                        is_standard(out) ? "standard output" : out->path, strerror(errno));
}

// A link stays a link: what it points to is replaced.
static const char *follow_links(Arena *arena, const char *path)
{
    char target[PATH_MAX];
    for (int i = 0; path && i < LINK_LIMIT; i++) {
        const ssize_t size = readlink(path, target, sizeof target - 1);
        if (size < 0) {
            break;
        }
        target[size] = '\0';
        path = path_beside(arena, path, target);
    }
    return path;
}

static int open_nameless(const char *folder)
{
#ifdef O_TMPFILE
    if (access("/proc/self/fd", X_OK) == 0) {
        return open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
    }
#endif
    (void)folder;
    return -1;
}

// A draft beside `file`.
static bool open_draft(Outfile *out, const char *file)
{
    char name[NAME_SIZE];
    snprintf(name, sizeof name, ".tuile-%ld-%p", (long)getpid(), (void *)out);
    out->draft = file ? path_beside(&out->arena, file, name) : NULL;
    const char *folder = out->draft ? path_beside(&out->arena, file, ".") : NULL;
    if (!folder) {
        errno = ENOMEM;
        return false;
    }
    out->file = open_nameless(folder);
    if (out->file < 0) {
        out->file = open(out->draft, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        out->named = out->file >= 0;
    }
    return out->file >= 0;
}

static const char *scratch_file(Arena *arena)
{
    const char *set = getenv("TMPDIR");
    const char *folder = set && *set ? set : "/tmp";
    const size_t size = strlen(folder) + sizeof "/";
    char *path = arena_array(arena, size, 1);
    if (path) {
        snprintf(path, size, "%s/", folder);
    }
    return path;
}

bool outfile_open(Outfile *out, const char *path, const Report *report)
{
    *out = (Outfile){.file = -1, .path = path};
    struct stat old;
    bool exists = lstat(path, &old) == 0;
    const bool is_link = exists && S_ISLNK(old.st_mode);
    exists = is_link ? stat(path, &old) == 0 : exists;
    if (is_standard(out) || (exists && !S_ISREG(old.st_mode))) {
        return open_draft(out, scratch_file(&out->arena)) || fail(out, report);
    }
    if (exists ? access(path, W_OK) != 0 : errno != ENOENT) {
        return fail(out, report);
    }
    out->target = is_link ? follow_links(&out->arena, path) : path;
    out->replaces = exists;
    if (!open_draft(out, out->target)) {
        return fail(out, report);
    }
    if (exists) {
        (void)fchmod(out->file, old.st_mode & 0777);
    }
    return true;
}

bool outfile_write(const Outfile *out, const Bytes *pieces, size_t count, const Report *report)
{
    return (errno = disk_write_all(out->file, pieces, count)) == 0 || fail(out, report);
}

// Some file systems tell of a full disk only now.
static bool close_draft(Outfile *out)
{
    const int file = out->file;
    out->file = -1;
    return close(file) == 0;
}

static bool link_draft(const Outfile *out, const char *name)
{
    char own[NAME_SIZE];
    snprintf(own, sizeof own, "/proc/self/fd/%d", out->file);
    return linkat(AT_FDCWD, own, AT_FDCWD, name, AT_SYMLINK_FOLLOW) == 0;
}

static bool copy_out(const Outfile *out, int to)
{
    uint8_t bytes[COPY_SIZE];
    ssize_t got = 0;
    for (off_t at = 0; (got = pread(out->file, bytes, sizeof bytes, at)) > 0; at += got) {
        if ((errno = disk_write_all(to, &(Bytes){bytes, (size_t)got}, 1)) != 0) {
            return false;
        }
    }
    return got == 0;
}

bool outfile_keep(Outfile *out, const Report *report)
{
    if (!out->target) {
        const int to = is_standard(out) ? STDOUT_FILENO : open(out->path, O_WRONLY | O_CLOEXEC);
        const bool done = (to >= 0 && copy_out(out, to)) || fail(out, report);
        if (to >= 0 && !is_standard(out)) {
            close(to);
        }
        return done;
    }
    // A new file can take its own name at once. A link cannot replace an old one.
    if (!out->named && !out->replaces && link_draft(out, out->target)) {
        out->draft = out->target;
        out->named = !close_draft(out);
        return !out->named || fail(out, report);
    }
    out->named = out->named || link_draft(out, out->draft);
    if (!out->named || !close_draft(out) || rename(out->draft, out->target) != 0) {
        return fail(out, report);
    }
    out->named = false;
    return true;
}

// Where there are no links, an empty file claims the name first.
static bool claim_name(Outfile *out, const char *path)
{
    if (!out->named && link_draft(out, path)) {
        return true;
    }
    const int claim = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (claim < 0) {
        return false;
    }
    close(claim);
    out->named = out->named || link_draft(out, out->draft);
    if (!out->named || rename(out->draft, path) != 0) {
        return false;
    }
    out->named = false;
    return true;
}

bool disk_write_new(const char *path, Bytes content, bool *taken, const Report *report)
{
    Outfile out = {.file = -1, .path = path};
    *taken = false;
    bool done =
        (open_draft(&out, path) || fail(&out, report)) && outfile_write(&out, &content, 1, report);
    if (done && !claim_name(&out, path)) {
        *taken = errno == EEXIST;
        done = *taken || fail(&out, report);
    }
    outfile_close(&out);
    return done;
}

void outfile_close(Outfile *out)
{
    if (out->named && out->draft) {
        unlink(out->draft);
    }
    if (out->file >= 0) {
        close(out->file);
    }
    arena_free(&out->arena);
}
