// Counts the calls of malloc, free and their kin in the whole process, libraries included.
#ifndef TUILE_TOOLS_PLUGIN_CHECK_ALLOCATIONS_H
#define TUILE_TOOLS_PLUGIN_CHECK_ALLOCATIONS_H

#include <stddef.h>

// It stays 0 with a C library that cannot be watched.
size_t allocations_so_far(void);
size_t allocations_of_this_thread(void);

#endif
