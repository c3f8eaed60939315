#define _GNU_SOURCE // For dladdr().
#include "api/system/plugin_files.h"

#include "base/files.h"

#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

// The full path keeps dlopen from searching the system's folders for a bare name.
static void *open_file(const char *path, const Report *report)
{
    struct stat status;
    char *full = realpath(path, NULL);
    void *handle = NULL;
    if (!full || stat(full, &status) != 0) {
        report_error(report, NOWHERE, "cannot open the plugin %s: %s", path, strerror(errno));
    } else if (!S_ISREG(status.st_mode)) {
        report_error(report, NOWHERE,
                     "the plugin %s is not a file: name a .so file, or put its folder in "
                     "TUILE_PLUGIN_PATH",
                     path);
    } else if (!(handle = dlopen(full, RTLD_NOW | RTLD_LOCAL))) {
        report_error(report, NOWHERE,
                     "cannot load the plugin %s (%s): it must be a shared object, built for this "
                     "system with -shared -fPIC",
                     path, dlerror());
    }
    free(full);
    return handle;
}

static void close_file(void *handle)
{
    dlclose(handle);
}

bool plugin_files_add(Registry *registry, const char *path, const Report *report)
{
    void *handle = open_file(path, report);
    if (!handle) {
        return false;
    }
    const TuileLibrary *entry = dlsym(handle, "tuile_plugin");
    if (!entry) {
        close_file(handle);
        return report_error(report, NOWHERE,
                            "%s has no entry point, so it is not a Tuile plugin: it must export "
                            "tuile_plugin, as <tuile/plugin.h> declares it",
                            path);
    }
    return registry_add(registry, entry,
                        (PluginLibrary){path, .unload = close_file, .handle = handle}, report);
}

static const char *join(Arena *arena, const char *folder, const char *name)
{
    const size_t size = strlen(folder) + strlen(name) + 2;
    char *path = ARENA_NEW(arena, char, size);
    if (path) {
        snprintf(path, size, "%s/%s", folder, name);
    }
    return path;
}

// An earlier installation may have left the bundled plugins as a file.
static int looks_like_plugin(const struct dirent *entry)
{
    const char *ending = strrchr(entry->d_name, '.');
    return entry->d_name[0] != '.' && ending && strcmp(ending, ".so") == 0 &&
           strcmp(entry->d_name, "bundled.so") != 0;
}

// A folder that is not there has no plugins.
static bool add_folder(Registry *registry, const char *folder, const Report *report)
{
    struct dirent **entries = NULL;
    const int count = scandir(folder, &entries, looks_like_plugin, alphasort);
    if (count < 0 && errno != ENOENT) {
        report_say(report, SEVERITY_WARNING, NOWHERE, "cannot look for plugins in %s: %s", folder,
                   strerror(errno));
    }
    bool done = true;
    for (int i = 0; i < count; i++) {
        const char *path = join(&registry->arena, folder, entries[i]->d_name);
        done = done && (path ? plugin_files_add(registry, path, report) : report_no_memory(report));
        free(entries[i]);
    }
    free(entries);
    return done;
}

// An empty entry does not mean the current folder, as it would in PATH.
static bool add_folders(Registry *registry, const char *list, const Report *report)
{
    while (list && *(list += strspn(list, ":"))) {
        const size_t size = strcspn(list, ":");
        const char *folder = arena_string(&registry->arena, list, size);
        if (folder ? !add_folder(registry, folder, report) : !report_no_memory(report)) {
            return false;
        }
        list += size;
    }
    return true;
}

const char *plugin_files_user_folder(Arena *arena)
{
    const char *data = getenv("XDG_DATA_HOME");
    const char *home = getenv("HOME");
    if (data && *data == '/') {
        return join(arena, data, "tuile/plugins");
    }
    return home && *home == '/' ? join(arena, home, ".local/share/tuile/plugins") : NULL;
}

static const char *folder_beside(Arena *arena, const char *file, const char *path)
{
    const char *folder = path_beside(arena, file, path);
    return folder && access(folder, F_OK) == 0 ? folder : NULL;
}

// Beside the shared library, or the program in a build folder, or where it would be installed with
// the program; and failing those, under the prefix that the build was given.
const char *plugin_files_installed_folder(Arena *arena)
{
    static const char installed[] = TUILE_INSTALLED_PLUGINS;
    const char *folder = NULL;
    char program[PATH_MAX] = "";
    Dl_info self;
    if (dladdr(installed, &self) && self.dli_fname && strstr(self.dli_fname, "/libtuile.so")) {
        folder = folder_beside(arena, self.dli_fname, "tuile/plugins");
    } else if (readlink("/proc/self/exe", program, sizeof program - 1) > 0) {
        folder = folder_beside(arena, program, TUILE_BUILT_PLUGINS);
        folder = folder ? folder : folder_beside(arena, program, TUILE_PLUGINS_FROM_PROGRAM);
    }
    return folder ? folder : installed;
}

bool plugin_files_search(Registry *registry, const Report *report)
{
    const size_t failures = registry->arena.failures;
    const char *own = plugin_files_user_folder(&registry->arena);
    const char *installed = plugin_files_installed_folder(&registry->arena);
    return (registry->arena.failures == failures || report_no_memory(report)) &&
           add_folders(registry, getenv("TUILE_PLUGIN_PATH"), report) &&
           (!own || add_folder(registry, own, report)) && add_folder(registry, installed, report);
}
