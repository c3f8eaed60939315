// Checks of what a transform claims, and uses, through the ABI's extensions.
//
// Each returns the first fault that it finds, as "cause: mend", or NULL. It names what it begins
// through `doing`, so that a crash can be put down to that.
#ifndef TUILE_TOOLS_PLUGIN_CHECK_EXTENSIONS_H
#define TUILE_TOOLS_PLUGIN_CHECK_EXTENSIONS_H

#include "core/transform/stage.h"

typedef void Doing(const char *what);

// If it declares TUILE_EXT_MAP, calls it with every note there is.
const char *check_map(const Stage *stage, Doing *doing);

// Watches its use of TUILE_EXT_MEMORY. `grows` is set if it takes more each time that it hears the
// same music, which is no fault in a transform that records.
const char *check_memory(const Stage *stage, Doing *doing, bool *grows);

#endif
