#include "midi/file/spool.h"

#include "base/memory.h"

enum { FIRST_STEP = 4 << 10, SMALL_SPOOL = 256 << 10 };

struct SpoolBlock {
    SpoolBlock *older;
    uint8_t bytes[];
};

static size_t next_step(const Spool *spool)
{
#ifdef __SANITIZE_ADDRESS__
    return 0; // With a block for each piece, the sanitizer sees an overrun.
#endif
    return spool->size < SMALL_SPOOL ? FIRST_STEP + spool->size
                                     : MEMORY_LARGE_PAGE - MEMORY_BUFFER_OVERHEAD;
}

void *spool_take(Spool *spool, size_t size)
{
    size += -size % sizeof(void *);
    if (size > spool->room) {
        const size_t step = next_step(spool);
        const size_t room = size > step ? size : step;
        SpoolBlock *block = memory_buffer(sizeof *block + room);
        if (!block) {
            return NULL;
        }
        block->older = spool->blocks;
        *spool = (Spool){block, block->bytes, room, spool->size + room};
    }
    spool->next += size;
    spool->room -= size;
    return spool->next - size;
}

void spool_free(Spool *spool)
{
    while (spool->blocks) {
        SpoolBlock *older = spool->blocks->older;
        memory_free(spool->blocks);
        spool->blocks = older;
    }
}
