// A TuileOutput that gathers its result in the caller's buffer, and refuses one that is too long.
#ifndef TUILE_TESTS_SUPPORT_COLLECTOR_H
#define TUILE_TESTS_SUPPORT_COLLECTOR_H

#include "api/tuile.h"

#include <string.h>

typedef struct {
    uint8_t *bytes;
    size_t room;
    size_t size;
    TuileOutput output;
} Collector;

static inline bool collector_write(void *context, const void *bytes, size_t size)
{
    Collector *collector = context;
    const bool fits = size <= collector->room - collector->size;
    if (fits) {
        memcpy(collector->bytes + collector->size, bytes, size);
        collector->size += size;
    }
    return fits;
}

// It begins empty.
static inline const TuileOutput *collect(Collector *collector, void *bytes, size_t room)
{
    *collector =
        (Collector){bytes, room, 0, {sizeof(TuileOutput), collector, NULL, collector_write}};
    return &collector->output;
}

#endif
