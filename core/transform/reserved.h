// The names that no plugin may take: the functions and tiles of the first release.
//
// Every later word yields to a plugin of its name, which may be older than it. So this list never
// grows, and a new built-in, part of the library or bundled transform need not know of it.
#ifndef TUILE_CORE_TRANSFORM_RESERVED_H
#define TUILE_CORE_TRANSFORM_RESERVED_H

#include <stdbool.h>

bool name_is_reserved(const char *name);

#endif
