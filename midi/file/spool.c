#include "midi/file/spool.h"

#include "base/system/pages.h"

#include <stdlib.h>

enum { FIRST_STEP = 4 << 10, LARGEST_STEP = 16 << 20 };

struct SpoolBlock {
    SpoolBlock *older;
    uint8_t bytes[];
};

static size_t next_step(const Spool *spool)
{
#ifdef __SANITIZE_ADDRESS__
    return 0; // With a block for each piece, the sanitizer sees an overrun.
#endif
    const size_t step = FIRST_STEP + 4 * spool->size;
    return pages_fitting(step < LARGEST_STEP ? step : LARGEST_STEP);
}

void *spool_take(Spool *spool, size_t size)
{
    size += -size % sizeof(void *);
    if (size > spool->room) {
        const size_t step = next_step(spool);
        const size_t room = size > step ? size : step;
        SpoolBlock *block = malloc(sizeof *block + pages_room(room));
        if (!block) {
            return NULL;
        }
        block->older = spool->blocks;
        *spool = (Spool){block, pages_prepare(block->bytes, room), room, spool->size + room};
    }
    spool->next += size;
    spool->room -= size;
    return spool->next - size;
}

void spool_free(Spool *spool)
{
    while (spool->blocks) {
        SpoolBlock *older = spool->blocks->older;
        free(spool->blocks);
        spool->blocks = older;
    }
}
