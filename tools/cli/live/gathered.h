// Gathers what a call of tuile.h writes.
#ifndef TUILE_TOOLS_CLI_LIVE_GATHERED_H
#define TUILE_TOOLS_CLI_LIVE_GATHERED_H

#include "api/tuile.h"
#include "base/memory.h"
#include "base/report.h"

#include <string.h>

// Empty when zeroed.
typedef struct {
    uint8_t *bytes;
    size_t size;
} Gathered;

static inline bool gather(void *context, const void *bytes, size_t size)
{
    Gathered *all = context;
    uint8_t *larger = memory_resize(all->bytes, all->size + size + 1);
    if (larger) {
        memcpy(larger + all->size, bytes, size);
        *all = (Gathered){larger, all->size + size};
    }
    return larger != NULL;
}

// It tells of no error.
static inline TuileOutput gathered_output(Gathered *all)
{
    return (TuileOutput){sizeof(TuileOutput), all, NULL, gather};
}

static inline void gathered_replace(Gathered *all, Gathered newer)
{
    memory_free(all->bytes);
    *all = newer;
}

#endif
