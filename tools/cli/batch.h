// `tuile render` over many files, each into a file of its own name in a folder.
#ifndef TUILE_TOOLS_CLI_BATCH_H
#define TUILE_TOOLS_CLI_BATCH_H

#include "tools/cli/arguments.h"

// Whether an input is a folder or a list.
bool names_collection(const Arguments *arguments);

// Returns the exit status. A file that fails is reported, and does not stop the rest.
int render_batch(const Arguments *arguments, const char *folder);

#endif
