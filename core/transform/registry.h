// The plugins that a program may call: those that are added, those that the environment finds, and
// the bundled ones. Nothing is looked for until the language meets a name that it lacks.
#ifndef TUILE_CORE_TRANSFORM_REGISTRY_H
#define TUILE_CORE_TRANSFORM_REGISTRY_H

#include "core/transform/library.h"

typedef struct Registry Registry;

// Ready for use when zeroed. It must outlive every stage and run made from it.
struct Registry {
    Arena arena;
    PluginLibrary *libraries;
    size_t count;
    bool searched;
    bool (*find_more)(Registry *registry, const Report *report); // May be NULL.
    // The language's functions for the first so many libraries: see core/lang/plugin_builtins.h.
    struct PluginBuiltins *builtins;
    size_t builtins_of;
};

// Of `library`, give the path, and the handle if there is one: that is taken over whatever
// happens. To add one entry twice is no clash.
bool registry_add(Registry *registry, const TuileLibrary *entry, PluginLibrary library,
                  const Report *report);

// Adds what `find_more` finds and the bundled plugins, once. After a failure it tries again.
bool registry_search(Registry *registry, const Report *report);

// NULL if no library that is loaded has it. A bundled transform yields, as reserved.h says.
const TuileTransform *registry_find(const Registry *registry, const char *name);

// Whether another plugin with this name would clash with one that is loaded.
bool registry_has_taken(const Registry *registry, const char *name);

void registry_free(Registry *registry);

#endif
