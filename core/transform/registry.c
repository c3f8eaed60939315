#include "core/transform/registry.h"

#include "core/transform/reserved.h"

#include <string.h>

// The bundled plugins' `tuile_plugin`, under the name that it has when it is linked in.
extern const TuileLibrary bundled_library;

static const TuileTransform *find_in(const PluginLibrary *library, size_t count, const char *name)
{
    for (size_t i = 0; i < count; i++) {
        if (strcmp(library->transforms[i].name, name) == 0) {
            return &library->transforms[i];
        }
    }
    return NULL;
}

static bool is_bundled(const PluginLibrary *library)
{
    return strcmp(library->name, bundled_library.name) == 0;
}

static bool yields(const PluginLibrary *library, const char *name)
{
    return is_bundled(library) && !name_is_reserved(name);
}

static const TuileTransform *find(const Registry *registry, const char *name, bool yielding)
{
    const TuileTransform *found = NULL;
    for (size_t i = 0; i < registry->count && !found; i++) {
        const PluginLibrary *library = &registry->libraries[i];
        found = find_in(library, library->count, name);
        found = found && yields(library, name) == yielding ? found : NULL;
    }
    return found;
}

const TuileTransform *registry_find(const Registry *registry, const char *name)
{
    const TuileTransform *found = find(registry, name, false);
    return found ? found : find(registry, name, true);
}

bool registry_has_taken(const Registry *registry, const char *name)
{
    return find(registry, name, false) != NULL;
}

static bool check_names(const Registry *registry, const PluginLibrary *library,
                        const Report *report)
{
    for (size_t i = 0; i < library->count; i++) {
        const char *name = library->transforms[i].name;
        const PluginLibrary *other = find_in(library, i, name) ? library : NULL;
        for (size_t j = 0; j < registry->count && !other; j++) {
            const PluginLibrary *each = &registry->libraries[j];
            other = find_in(each, each->count, name) && yields(each, name) == yields(library, name)
                        ? each
                        : NULL;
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

static void unload(const PluginLibrary *library)
{
    if (library->unload) {
        library->unload(library->handle);
    }
}

bool registry_add(Registry *registry, const TuileLibrary *entry, PluginLibrary library,
                  const Report *report)
{
    for (size_t i = 0; i < registry->count; i++) {
        if (registry->libraries[i].entry == entry) {
            unload(&library);
            return true;
        }
    }
    Arena *arena = &registry->arena;
    PluginLibrary *grown = arena_grow(arena, registry->libraries, registry->count, sizeof *grown);
    registry->libraries = grown ? grown : registry->libraries;
    library.path = arena_string(arena, library.path, strlen(library.path));
    if (!grown || !library.path) {
        unload(&library);
        return report_no_memory(report);
    }
    if (!plugin_library_adopt(arena, entry, &library, report) ||
        !check_names(registry, &library, report)) {
        unload(&library);
        return false;
    }
    grown[registry->count++] = library;
    return true;
}

// Another build of them, given as a plugin, takes their place.
static bool add_bundled(Registry *registry, const Report *report)
{
    for (size_t i = 0; i < registry->count; i++) {
        if (is_bundled(&registry->libraries[i])) {
            return true;
        }
    }
    return registry_add(registry, &bundled_library, (PluginLibrary){.path = "built in"}, report);
}

bool registry_search(Registry *registry, const Report *report)
{
    registry->searched =
        registry->searched || ((!registry->find_more || registry->find_more(registry, report)) &&
                               add_bundled(registry, report));
    return registry->searched;
}

void registry_free(Registry *registry)
{
    for (size_t i = 0; i < registry->count; i++) {
        unload(&registry->libraries[i]);
    }
    arena_free(&registry->arena);
    *registry = (Registry){0};
}
