// Plugins on the command line.
#ifndef TUILE_TOOLS_CLI_PLUGINS_H
#define TUILE_TOOLS_CLI_PLUGINS_H

#include "core/transform/registry.h"
#include "tools/cli/arguments.h"

// Just --plugin.
extern const Option plugin_options[];

// Loads the file of each.
bool load_named_plugins(Registry *registry, const Arguments *arguments);

// Each returns an exit status.
int plugins_new(const char *folder);
int plugins_check(const char *path);

#endif
