// One plugin: checked, and copied into this version's structs.
#ifndef TUILE_CORE_TRANSFORM_LIBRARY_H
#define TUILE_CORE_TRANSFORM_LIBRARY_H

#include "base/report.h"

#include <tuile/plugin.h>

enum {
    PLUGIN_TRANSFORM_LIMIT = 1024, // In one library.
    PLUGIN_PARAM_LIMIT = 64,
    PLUGIN_NAME_LIMIT = 64,
};

// No name, version or help in it is NULL.
typedef struct {
    const char *path;
    const char *name;
    const char *version;
    const TuileTransform *transforms;
    size_t count;
    const TuileLibrary *entry;
    void (*unload)(void *handle); // NULL unless it came from a file.
    void *handle;
} PluginLibrary;

// Fills in a library that has only its path, and perhaps its handle.
bool plugin_library_adopt(Arena *arena, const TuileLibrary *entry, PluginLibrary *library,
                          const Report *report);

// Whether a transform or a parameter may be called this.
bool plugin_is_name(const char *name);

#endif
