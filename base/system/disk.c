#include "base/system/disk.h"

#include "base/system/outfile.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

enum { PIPE_GUESS = 64 << 10, PIECES_A_CALL = 256 };

// Returns 0 or an errno value.
static int read_all(Arena *arena, int file, size_t capacity, size_t limit, Bytes *content)
{
    uint8_t *bytes = NULL;
    size_t size = 0;
    for (;; capacity = 4 * capacity <= limit ? 4 * capacity : limit + 1) {
        uint8_t *larger = arena_buffer(arena, capacity);
        if (!larger) {
            return ENOMEM;
        }
        bytes = size ? memcpy(larger, bytes, size) : larger;
        while (size < capacity) {
            const ssize_t got = read(file, bytes + size, capacity - size);
            if (got < 0 && errno != EINTR) {
                return errno;
            }
            size += got > 0 ? (size_t)got : 0;
            if (size > limit) {
                return EFBIG;
            }
            if (got == 0) {
                *content = (Bytes){bytes, size};
                return 0;
            }
        }
    }
}

static bool read_file(Arena *arena, const char *path, size_t limit, Bytes *content, Place place,
                      const Report *report)
{
    const bool named = place.text != NULL;
    const bool standard = !named && strcmp(path, "-") == 0;
    const int file =
        standard ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC | (named ? O_NONBLOCK : 0));
    struct stat status;
    const char *cause = NULL;
    int error = 0;
    if (file < 0 || fstat(file, &status) != 0) {
        cause = strerror(errno);
    } else if (S_ISDIR(status.st_mode)) {
        cause = "it is a folder";
    } else if (S_ISREG(status.st_mode)) {
        const size_t size = (size_t)status.st_size;
        error = size > limit ? EFBIG : read_all(arena, file, size + 1, limit, content);
    } else if (named) {
        cause = "it is not a regular file";
    } else {
        error = read_all(arena, file, PIPE_GUESS, limit, content);
    }
    if (file >= 0 && !standard) {
        close(file);
    }
    const char *name = standard ? "standard input" : path;
    if (error == EFBIG) {
        return report_error(report, place, "%s is larger than the limit of %zu MiB", name,
                            limit >> 20);
    }
    cause = error ? strerror(error) : cause;
    return !cause || report_error(report, place, "cannot read %s: %s", name, cause);
}

bool disk_read(Arena *arena, const char *path, size_t limit, Bytes *content, const Report *report)
{
    return read_file(arena, path, limit, content, NOWHERE, report);
}

bool disk_read_named(Arena *arena, const char *path, size_t limit, Bytes *content, Place place,
                     const Report *report)
{
    return read_file(arena, path, limit, content, place, report);
}

bool disk_is_one_file(const char *one, const char *other)
{
    struct stat a;
    struct stat b;
    if (stat(one, &a) != 0 || stat(other, &b) != 0) {
        return false;
    }
    if (a.st_ino != 0 || b.st_ino != 0) {
        return a.st_dev == b.st_dev && a.st_ino == b.st_ino;
    }
    // Windows and some network file systems give every file the number 0.
    char real[2][PATH_MAX];
    return realpath(one, real[0]) && realpath(other, real[1]) && strcmp(real[0], real[1]) == 0;
}

bool disk_is_file(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

bool disk_is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

int disk_write_all(int file, const Bytes *pieces, size_t count)
{
    const Bytes *end = pieces + count;
    for (size_t done = 0;;) {
        for (; pieces < end && done >= pieces->size; pieces++) {
            done -= pieces->size;
        }
        if (pieces == end) {
            return 0;
        }
        struct iovec parts[PIECES_A_CALL] = {{(void *)(pieces->bytes + done), pieces->size - done}};
        int used = 1;
        for (; used < PIECES_A_CALL && pieces + used < end; used++) {
            parts[used] = (struct iovec){(void *)pieces[used].bytes, pieces[used].size};
        }
        const ssize_t put = writev(file, parts, used);
        if (put < 0 && errno != EINTR) {
            return errno;
        }
        done += put > 0 ? (size_t)put : 0;
    }
}

static int write_and_close(int file, const Bytes *pieces, size_t count)
{
    if (file < 0) {
        return errno;
    }
    const int error = disk_write_all(file, pieces, count);
    return close(file) != 0 && !error ? errno : error;
}

static bool replace(const char *path, const Bytes *pieces, size_t count, const Report *report)
{
    Outfile out;
    const bool done = outfile_open(&out, path, report) &&
                      outfile_write(&out, pieces, count, report) && outfile_keep(&out, report);
    outfile_close(&out);
    return done;
}

bool disk_write(const char *path, const Bytes *pieces, size_t count, const Report *report)
{
    struct stat old;
    int error = 0;
    if (strcmp(path, "-") == 0) {
        path = "standard output";
        error = disk_write_all(STDOUT_FILENO, pieces, count);
    } else if (stat(path, &old) == 0 && !S_ISREG(old.st_mode)) {
        error = write_and_close(open(path, O_WRONLY | O_CLOEXEC), pieces, count);
    } else {
        return replace(path, pieces, count, report);
    }
    return !error || report_error(report, NOWHERE, "cannot write %s: %s", path, strerror(error));
}
