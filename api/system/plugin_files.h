// Plugins in shared objects. Part of the default environment.
//
// They come from the files that the user names, then from the folders of TUILE_PLUGIN_PATH, the
// user's data folder and the installation's; never from a place that a program chooses.
#ifndef TUILE_API_SYSTEM_PLUGIN_FILES_H
#define TUILE_API_SYSTEM_PLUGIN_FILES_H

#include "core/transform/registry.h"

// An empty registry that looks in the folders when it is searched.
#define INSTALLED_PLUGINS ((Registry){.find_more = plugin_files_search})

// Loads one file now, as for --plugin, and so runs its code. One that is loaded is no clash.
bool plugin_files_add(Registry *registry, const char *path, const Report *report);

// Loads every plugin in the folders.
bool plugin_files_search(Registry *registry, const Report *report);

// Where the user's own plugins go, or NULL if there is no such place.
const char *plugin_files_user_folder(Arena *arena);

// The installation's folder of plugins. Never NULL.
const char *plugin_files_installed_folder(Arena *arena);

#endif
