#include "base/system/library.h"

#include <dlfcn.h>
#include <string.h>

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
