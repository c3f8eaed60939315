#define _GNU_SOURCE // For dladdr().
#include "base/system/library.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

enum { LOCK_TRIES = 2500, LOCK_REST_MS = 2 };

bool library_load(void *pointers, const char *file, const char *names, const char *package,
                  Place place, const Report *report)
{
    void *library = dlopen(file, RTLD_NOW | RTLD_LOCAL);
    if (!library) {
        return report_error(report, place, "%s: install %s", dlerror(), package);
    }
    char *next = pointers;
    for (const char *name = names; *name; name += strlen(name) + 1) {
        void *function = dlsym(library, name);
        if (!function) {
            return report_error(report, place, "%s has no %s: install a newer %s", file, name,
                                package);
        }
        memcpy(next, &function, sizeof function);
        next += sizeof function;
    }
    return true;
}

int library_lock(LibraryFunction *function)
{
    void *address = NULL;
    memcpy((void *)&address, (const void *)&function, sizeof address);
    Dl_info library;
    const int lock = dladdr(address, &library) ? open(library.dli_fname, O_RDONLY | O_CLOEXEC) : -1;
    for (int i = 0;
         lock >= 0 && i < LOCK_TRIES && flock(lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
         i++) {
        poll(NULL, 0, LOCK_REST_MS);
    }
    return lock;
}

void library_unlock(int lock)
{
    // A child that was forked meanwhile would keep it through a mere close.
    if (lock >= 0) {
        flock(lock, LOCK_UN);
        close(lock);
    }
}
