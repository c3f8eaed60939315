// The plugins that a program may call.
//
// They come from the files that the user names, then from the folders of TUILE_PLUGIN_PATH, the
// user's data folder and the bundled folder; never from a place that a program chooses. No folder
// is opened until registry_search(), which the language calls for the first name that it lacks.
#ifndef TUILE_CORE_TRANSFORM_REGISTRY_H
#define TUILE_CORE_TRANSFORM_REGISTRY_H

#include "core/transform/library.h"

// Ready for use when zeroed. It must outlive every stage and run made from it.
typedef struct Registry {
    Arena arena;
    PluginLibrary *libraries;
    size_t count;
    bool searched;
} Registry;

// Loads one file now, as for --plugin. A file that is already loaded is no clash.
bool registry_add(Registry *registry, const char *path, const Report *report);

// Loads every plugin in the folders, unless that is done. After a failure it tries again.
bool registry_search(Registry *registry, const Report *report);

// NULL if no library that is loaded has it.
const TuileTransform *registry_find(const Registry *registry, const char *name);

// Where the user's own plugins go, or NULL if there is no such place.
const char *registry_user_folder(Arena *arena);

// Where the bundled plugins are. Never NULL.
const char *registry_bundled_folder(Arena *arena);

void registry_free(Registry *registry);

#endif
