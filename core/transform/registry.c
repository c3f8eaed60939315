#define _GNU_SOURCE // For dladdr().
#include "core/transform/registry.h"

#include "base/system/disk.h"

#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const TuileTransform *find_in(const PluginLibrary *library, size_t count, const char *name)
{
    for (size_t i = 0; i < count; i++) {
        if (strcmp(library->transforms[i].name, name) == 0) {
            return &library->transforms[i];
        }
    }
    return NULL;
}

const TuileTransform *registry_find(const Registry *registry, const char *name)
{
    const TuileTransform *found = NULL;
    for (size_t i = 0; i < registry->count && !found; i++) {
        found = find_in(&registry->libraries[i], registry->libraries[i].count, name);
    }
    return found;
}

static bool check_names(const Registry *registry, const PluginLibrary *library,
                        const Report *report)
{
    for (size_t i = 0; i < library->count; i++) {
        const char *name = library->transforms[i].name;
        const PluginLibrary *other = find_in(library, i, name) ? library : NULL;
        for (size_t j = 0; j < registry->count && !other; j++) {
            const PluginLibrary *each = &registry->libraries[j];
            other = find_in(each, each->count, name) ? each : NULL;
        }
        if (other) {
            return report_error(report, NOWHERE,
                                "a clash of names: %s is defined in both %s and %s; rename one, or "
                                "remove one of the plugins",
                                name, other->path, library->path);
        }
    }
    return true;
}

static bool is_loaded(const Registry *registry, const PluginLibrary *library)
{
    for (size_t i = 0; i < registry->count; i++) {
        if (registry->libraries[i].handle == library->handle) {
            return true;
        }
    }
    return false;
}

bool registry_add(Registry *registry, const char *path, const Report *report)
{
    Arena *arena = &registry->arena;
    PluginLibrary *grown = arena_grow(arena, registry->libraries, registry->count, sizeof *grown);
    if (!grown || !(path = arena_string(arena, path, strlen(path)))) {
        return report_no_memory(report);
    }
    registry->libraries = grown;
    PluginLibrary *library = &grown[registry->count];
    if (!plugin_library_open(arena, path, library, report)) {
        return false;
    }
    const bool known = is_loaded(registry, library);
    if (known || !check_names(registry, library, report)) {
        plugin_library_close(library);
        return known;
    }
    registry->count++;
    return true;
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

static int looks_like_plugin(const struct dirent *entry)
{
    const char *ending = strrchr(entry->d_name, '.');
    return entry->d_name[0] != '.' && ending && strcmp(ending, ".so") == 0;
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
        done = done && (path ? registry_add(registry, path, report) : report_no_memory(report));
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

const char *registry_user_folder(Arena *arena)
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
    const char *folder = disk_path_beside(arena, file, path);
    return folder && access(folder, F_OK) == 0 ? folder : NULL;
}

// Beside the shared library, or the program in a build folder, or where it would be installed with
// the program; and failing those, under the prefix that the build was given.
const char *registry_bundled_folder(Arena *arena)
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

bool registry_search(Registry *registry, const Report *report)
{
    if (!registry->searched) {
        const size_t failures = registry->arena.failures;
        const char *own = registry_user_folder(&registry->arena);
        const char *bundled = registry_bundled_folder(&registry->arena);
        registry->searched = (registry->arena.failures == failures || report_no_memory(report)) &&
                             add_folders(registry, getenv("TUILE_PLUGIN_PATH"), report) &&
                             (!own || add_folder(registry, own, report)) &&
                             add_folder(registry, bundled, report);
    }
    return registry->searched;
}

void registry_free(Registry *registry)
{
    for (size_t i = 0; i < registry->count; i++) {
        plugin_library_close(&registry->libraries[i]);
    }
    arena_free(&registry->arena);
    *registry = (Registry){0};
}
