// Preloaded into a program, this makes things go wrong for it:
//
//     FAULT_ALLOCATION=N   the Nth allocation fails, whoever asks for it
//     FAULT_SURVEY=FILE    FILE gets the number of each allocation, and a digest of who asked
//     FAULT_WRITE=N        the Nth write to a regular file gets half-way, and the process is killed
//     FAULT_SHORT_WRITES=N a write to a file takes N bytes, or two of its pieces, and no more
//     FAULT_NO_TMPFILE=1   files cannot be made without a name, as on NFS or FAT
//     FAULT_NO_INODES=1    every file has the inode number 0, as on Windows
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <execinfo.h>
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

enum { CALLERS = 8 }; // Three of ours, three of the arena's, and two that tell a use apart.

// Points `function` at the next definition of `name`: a sanitizer's, or the C library's.
#define FIND_NEXT(function, name)                                                                  \
    ((function) ? (void)0 : (void)(*(void **)&(function) = dlsym(RTLD_NEXT, name)))

static bool armed;
static long doomed_allocation;
static long doomed_write;
static int survey = -1;

static long number_in(const char *variable)
{
    const char *value = getenv(variable);
    return value ? strtol(value, NULL, 10) : 0;
}

__attribute__((constructor)) static void arm(void)
{
    const char *path = getenv("FAULT_SURVEY");
    if (path) {
        backtrace((void *[1]){0}, 1); // The first call allocates.
        survey = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_APPEND, 0666);
    }
    doomed_allocation = number_in("FAULT_ALLOCATION");
    doomed_write = number_in("FAULT_WRITE");
    armed = true;
}

static void note_callers(long number)
{
    void *callers[CALLERS];
    uintptr_t digest = 0;
    char line[64];
    for (int i = backtrace(callers, CALLERS); i-- > 0;) {
        digest = 31 * digest + (uintptr_t)callers[i];
    }
    const int size = snprintf(line, sizeof line, "%ld %jx\n", number, (uintmax_t)digest);
    if (write(survey, line, (size_t)size) != size) {
        abort();
    }
}

static bool fails(void)
{
    static atomic_long count;
    const long number = armed ? ++count : -1;
    if (armed && survey >= 0) {
        note_callers(number);
    }
    errno = number == doomed_allocation ? ENOMEM : errno;
    return number == doomed_allocation;
}

void *malloc(size_t size)
{
    static void *(*next)(size_t);
    FIND_NEXT(next, "malloc");
    return fails() ? NULL : next(size);
}

void *calloc(size_t nmemb, size_t size)
{
    static void *(*next)(size_t, size_t);
    FIND_NEXT(next, "calloc");
    return fails() ? NULL : next(nmemb, size);
}

void *realloc(void *ptr, size_t size)
{
    static void *(*next)(void *, size_t);
    FIND_NEXT(next, "realloc");
    return fails() ? NULL : next(ptr, size);
}

void *mmap(void *addr, size_t len, int prot, int flags, int fd, off_t offset)
{
    static void *(*next)(void *, size_t, int, int, int, off_t);
    FIND_NEXT(next, "mmap");
    return flags & MAP_ANONYMOUS && fails() ? MAP_FAILED : next(addr, len, prot, flags, fd, offset);
}

static bool is_doomed(int fd)
{
    static atomic_long count;
    struct stat status;
    return doomed_write && fd > STDERR_FILENO && fstat(fd, &status) == 0 &&
           S_ISREG(status.st_mode) && ++count == doomed_write;
}

ssize_t writev(int fd, const struct iovec *iovec, int count)
{
    static ssize_t (*next)(int, const struct iovec *, int);
    FIND_NEXT(next, "writev");
    if (is_doomed(fd)) {
        next(fd, &(struct iovec){iovec->iov_base, iovec->iov_len / 2}, 1);
        raise(SIGKILL);
    }
    const size_t most = fd > STDERR_FILENO ? (size_t)number_in("FAULT_SHORT_WRITES") : 0;
    if (most && iovec->iov_len > most) {
        return next(fd, &(struct iovec){iovec->iov_base, most}, 1);
    }
    return next(fd, iovec, most && count > 2 ? 2 : count);
}

ssize_t write(int fd, const void *buf, size_t n)
{
    return writev(fd, &(struct iovec){(void *)buf, n}, 1);
}

int open(const char *file, int oflag, ...)
{
    const bool nameless = (oflag & O_TMPFILE) == O_TMPFILE;
    va_list arguments;
    va_start(arguments, oflag);
    const mode_t mode = nameless || oflag & O_CREAT ? va_arg(arguments, mode_t) : 0;
    va_end(arguments);
    if (nameless && number_in("FAULT_NO_TMPFILE")) {
        errno = EOPNOTSUPP;
        return -1;
    }
    return openat(AT_FDCWD, file, oflag, mode);
}

int stat(const char *restrict file, struct stat *restrict buf)
{
    const int result = fstatat(AT_FDCWD, file, buf, 0);
    if (result == 0 && number_in("FAULT_NO_INODES")) {
        buf->st_ino = 0;
    }
    return result;
}
