// The only file here that touches the disk, and only once the user has opened or saved a program.
#include "hosts/daw/state.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

// Returns 0 or an errno. A pipe or a device is refused, since it might never end.
static int read_whole(const char *path, size_t limit, DawBytes *content)
{
    const int file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC | O_NOCTTY);
    if (file < 0) {
        return errno;
    }
    struct stat status;
    int error = fstat(file, &status) != 0        ? errno
                : S_ISDIR(status.st_mode)        ? EISDIR
                : !S_ISREG(status.st_mode)       ? ESPIPE
                : (size_t)status.st_size > limit ? EFBIG
                                                 : 0;
    char part[1 << 14];
    for (ssize_t size = 1; !error && size > 0;) {
        size = read(file, part, sizeof part);
        error = size < 0                                      ? errno
                : !daw_bytes_add(content, part, (size_t)size) ? ENOMEM
                : content->size > limit                       ? EFBIG
                                                              : 0;
    }
    close(file);
    return error;
}

static void say_unread(DawNotices *notices, const char *path, int error, size_t limit)
{
    if (error == EFBIG) {
        daw_say(notices, TUILE_ERROR, "%s is larger than the limit of %zu MiB", path, limit >> 20);
    } else {
        daw_say(notices, TUILE_ERROR, "cannot read %s: %s", path,
                error == ESPIPE ? "it is not an ordinary file" : strerror(error));
    }
}

static uint32_t hash_file(uint32_t hash, const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0) {
        return daw_hash(hash, "", 1);
    }
    const int64_t facts[] = {status.st_mtim.tv_sec, status.st_mtim.tv_nsec, status.st_size,
                             (int64_t)status.st_ino};
    return daw_hash(hash, facts, sizeof facts);
}

// The file is replaced whole or not at all. It keeps its permissions, and a link to it stays one.
// `own` is its hash_file() from before any other editor could touch it.
static int write_whole(const char *path, const DawBytes *content, uint32_t *own)
{
    char real[PATH_MAX];
    char draft[PATH_MAX + 32];
    struct stat status;
    path = realpath(path, real) ? real : path;
    const bool exists = stat(path, &status) == 0;
    if (exists && (!S_ISREG(status.st_mode) || access(path, W_OK) != 0)) {
        return S_ISDIR(status.st_mode) ? EISDIR : EACCES;
    }
    snprintf(draft, sizeof draft, "%s.%ld~", path, (long)getpid());
    FILE *file = fopen(draft, "wxe");
    if (!file) {
        return errno;
    }
    const bool written = fwrite(daw_bytes_text(content), 1, content->size, file) == content->size &&
                         fflush(file) == 0 && fsync(fileno(file)) == 0 &&
                         (!exists || fchmod(fileno(file), status.st_mode & 0777) == 0);
    int error = written ? 0 : errno;
    *own = hash_file(DAW_HASH_START, draft);
    if ((fclose(file) != 0 || (written && rename(draft, path) != 0)) && written) {
        error = errno;
    }
    if (error) {
        unlink(draft);
    }
    return error;
}

static void watch(DawLink *link, const char *path)
{
    daw_bytes_add(&link->watched, path, strlen(path) + 1);
    link->seen = link->taken = hash_file(link->taken, path);
}

void daw_watch_anew(Daw *daw)
{
    DawLink *link = &daw->link;
    const char *path = daw_bytes_text(&daw->project.path);
    daw_bytes_free(&link->watched);
    daw_bytes_add(&link->watched, path, strlen(path) + 1);
    link->seen = link->taken = link->own;
}

bool daw_read_beside(Daw *daw, const char *path, DawBytes *content, DawNotices *notices)
{
    const char *own = daw_bytes_text(&daw->project.path);
    const char *slash = strrchr(own, '/');
    DawBytes whole = {0};
    daw_bytes_add(&whole, own, slash && path[0] != '/' ? (size_t)(slash + 1 - own) : 0);
    if (!daw_bytes_add(&whole, path, strlen(path))) {
        daw_bytes_free(&whole);
        return false;
    }
    watch(&daw->link, whole.bytes);
    const int error = read_whole(whole.bytes, DAW_FILES_SIZE_LIMIT, content);
    if (error && error != ENOENT) {
        say_unread(notices, whole.bytes, error, DAW_FILES_SIZE_LIMIT);
    }
    daw_bytes_free(&whole);
    return !error;
}

void daw_unlink(Daw *daw)
{
    daw_bytes_free(&daw->link.on_disk);
    daw_bytes_free(&daw->link.watched);
    daw->link.follows = false;
}

// `path` now holds what the editor does. `own` is its hash_file().
static void link_to(Daw *daw, const char *path, uint32_t own)
{
    daw->link.own = own;
    daw->link.follows = daw_bytes_set(&daw->project.path, path, strlen(path)) &&
                        daw_bytes_copy(&daw->link.on_disk, &daw->project.draft);
    sem_post(&daw->wake);
}

bool daw_open_file(Daw *daw, const char *path)
{
    DawBytes text = {0};
    const uint32_t own = hash_file(DAW_HASH_START, path);
    const int error = read_whole(path, DAW_TEXT_LIMIT, &text);
    pthread_mutex_lock(&daw->lock);
    if (error) {
        daw->notices.count = 0;
        say_unread(&daw->notices, path, error, DAW_TEXT_LIMIT);
        daw_bytes_free(&text);
    } else {
        const bool is_other = strcmp(path, daw_bytes_text(&daw->project.path)) != 0;
        daw_bytes_free(&daw->project.draft);
        daw->project.draft = text;
        daw->revision++;
        link_to(daw, path, own);
        daw_run_draft(daw, is_other);
    }
    pthread_mutex_unlock(&daw->lock);
    return !error;
}

bool daw_save_file(Daw *daw, const char *path)
{
    pthread_mutex_lock(&daw->lock);
    uint32_t own = 0;
    const int error = write_whole(path, &daw->project.draft, &own);
    if (error) {
        daw->notices.count = 0;
        daw_say(&daw->notices, TUILE_ERROR, "cannot write %s: %s", path, strerror(error));
    } else {
        link_to(daw, path, own);
        daw_run_draft(daw, false);
    }
    pthread_mutex_unlock(&daw->lock);
    return !error;
}

static void reload(Daw *daw)
{
    DawLink *link = &daw->link;
    DawBytes text = {0};
    const char *path = daw_bytes_text(&daw->project.path);
    link->own = hash_file(DAW_HASH_START, path);
    const int error = read_whole(path, DAW_TEXT_LIMIT, &text);
    const bool is_new = !error && !daw_bytes_equal(&text, &link->on_disk);
    if (error) {
        daw->notices.count = 0;
        say_unread(&daw->notices, path, error, DAW_TEXT_LIMIT);
    } else if (is_new && !daw_bytes_equal(&daw->project.draft, &link->on_disk)) {
        daw->notices.count = 0;
        daw_say(&daw->notices, TUILE_WARNING,
                "%s has changed both here and on the disk: save it to keep this one, or open it "
                "to take the other",
                daw_program_name(daw));
    } else {
        if (is_new && daw_bytes_copy(&daw->project.draft, &text)) {
            daw_bytes_copy(&link->on_disk, &text);
            daw->revision++;
        }
        daw_run_draft(daw, false);
    }
    daw_bytes_free(&text);
}

// A change counts once it has stood from one look to the next, as an editor may save in steps.
void daw_look_at_files(Daw *daw)
{
    DawLink *link = &daw->link;
    const DawBytes *paths = &link->watched;
    uint32_t hash = DAW_HASH_START;
    for (size_t at = 0; at < paths->size; at += strlen(paths->bytes + at) + 1) {
        hash = hash_file(hash, paths->bytes + at);
    }
    const bool stands = hash == link->seen;
    link->seen = hash;
    if (stands && hash != link->taken) {
        link->taken = hash;
        reload(daw);
    }
}
