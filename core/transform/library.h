// One plugin file: opened, checked, and copied into this version's structs.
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
    void *handle;
} PluginLibrary;

// This runs the file's code. `path` must last as long as the library.
bool plugin_library_open(Arena *arena, const char *path, PluginLibrary *library,
                         const Report *report);
void plugin_library_close(PluginLibrary *library);

// Whether a transform or a parameter may be called this.
bool plugin_is_name(const char *name);

#endif
