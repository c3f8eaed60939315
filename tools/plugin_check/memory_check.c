#include "tools/plugin_check/bare_host.h"
#include "tools/plugin_check/extensions.h"

#include <stdlib.h>
#include <string.h>

enum { MARGIN = 64, MARGIN_BYTE = 0xCC, RETURNED_BYTE = 0xDD, DIRTY_BYTE = 0xA5, PASSES = 8 };

// No more than this is handed out in all, as if the host had run out.
#define MOST_BYTES ((size_t)256 << 20)

// It has a margin on each side. It is never used twice, so that a late write to it can be seen.
typedef struct Block {
    struct Block *older;
    size_t size;
    bool returned;
    _Alignas(max_align_t) uint8_t bytes[];
} Block;

typedef struct {
    BareHost bare;
    void *state;
    Block *newest;
    size_t made;   // Bytes in all blocks.
    size_t in_use; // In those that are not returned.
    size_t takes;  // Since the last reset.
    size_t allowed_takes;
    uint8_t fill;
    bool running; // Between a reset and a flush.
    const char *fault;
} MemoryCheck;

static void find(MemoryCheck *check, bool found, const char *fault)
{
    check->fault = found && !check->fault ? fault : check->fault;
}

static void *take(const TuileHost *host, size_t size)
{
    MemoryCheck *check = (MemoryCheck *)host;
    find(check, !check->running, "takes the host's memory in create or destroy: wait for reset");
    const bool allowed = check->takes++ < check->allowed_takes && size < MOST_BYTES - check->made;
    Block *block = allowed ? malloc(sizeof *block + MARGIN + size + MARGIN) : NULL;
    if (!block) {
        return NULL;
    }
    *block = (Block){check->newest, size, false};
    memset(block->bytes, MARGIN_BYTE, MARGIN + size + MARGIN);
    check->newest = block;
    check->made += size;
    check->in_use += size;
    return memset(block->bytes + MARGIN, check->fill, size);
}

static void take_back(MemoryCheck *check, Block *block)
{
    block->returned = true;
    check->in_use -= block->size;
    memset(block->bytes + MARGIN, RETURNED_BYTE, block->size);
}

static void give_back(const TuileHost *host, void *memory)
{
    MemoryCheck *check = (MemoryCheck *)host;
    Block *block = memory ? check->newest : NULL;
    while (block && block->bytes + MARGIN != memory) {
        block = block->older;
    }
    if (block && !block->returned) {
        take_back(check, block);
    } else {
        find(check, memory != NULL,
             "gives back memory that it does not hold: give each block back once, and none after "
             "a reset");
    }
}

static bool is_all(const uint8_t *bytes, size_t size, uint8_t value)
{
    return size == 0 || (bytes[0] == value && memcmp(bytes, bytes + 1, size - 1) == 0);
}

static void inspect(MemoryCheck *check)
{
    for (const Block *block = check->newest; block; block = block->older) {
        const uint8_t *bytes = block->bytes + MARGIN;
        find(check,
             !is_all(block->bytes, MARGIN, MARGIN_BYTE) ||
                 !is_all(bytes + block->size, MARGIN, MARGIN_BYTE),
             "writes outside a block of the host's memory: take a larger one");
        find(check, block->returned && !is_all(bytes, block->size, RETURNED_BYTE),
             "writes to memory that the host has taken back: forget a block when you give it "
             "back, and all of them in reset");
    }
}

static void begin(MemoryCheck *check, uint8_t fill, size_t allowed_takes)
{
    BareHost *bare = &check->bare;
    for (Block *block = check->newest; block; block = block->older) {
        if (!block->returned) {
            take_back(check, block);
        }
    }
    check->fill = fill;
    check->takes = 0;
    check->allowed_takes = allowed_takes;
    check->running = true;
    bare->host.now = 0;
    bare->digest = bare->last_id = 0;
    bare->alarm = TUILE_NEVER;
    if (!bare->transform->create) {
        memset(check->state, 0, bare->transform->state_size);
    }
    if (bare->transform->reset) {
        bare->transform->reset(check->state, &bare->host);
    }
}

// Returns a digest of what it emitted.
static uint64_t perform(MemoryCheck *check, uint8_t fill, size_t allowed_takes)
{
    begin(check, fill, allowed_takes);
    bare_host_play(&check->bare, check->state, 1);
    if (check->bare.transform->flush) {
        check->bare.transform->flush(check->state, &check->bare.host);
    }
    inspect(check);
    return check->bare.digest;
}

static bool keeps_growing(MemoryCheck *check)
{
    int growths = 0;
    begin(check, 0, SIZE_MAX);
    for (int pass = 0; pass < PASSES; pass++) {
        const size_t before = check->in_use;
        bare_host_play(&check->bare, check->state, 1);
        growths += check->in_use > before;
    }
    return growths == PASSES;
}

static void try_memory(MemoryCheck *check, Doing *doing, bool *grows)
{
    doing("processing");
    const uint64_t digest = perform(check, 0, SIZE_MAX);
    const size_t takes = check->takes;
    if (takes == 0 || check->fault) {
        return;
    }
    doing("processing after a reset, which takes the host's memory back");
    const bool repeats = perform(check, 0, SIZE_MAX) == digest; // If not, another check says so.
    if (check->fault) {
        return;
    }
    doing("processing with blocks of the host's memory that are not zeroed");
    find(check, perform(check, DIRTY_BYTE, SIZE_MAX) != digest && repeats,
         "reads the host's memory before it writes it: a block is not zeroed");
    doing("processing when the host's memory has run out");
    for (size_t allowed = 0; allowed < takes && !check->fault; allowed += 1 + allowed / 4) {
        perform(check, DIRTY_BYTE, allowed);
    }
    doing("processing");
    *grows = !check->fault && keeps_growing(check);
}

const char *check_memory(const Stage *stage, Doing *doing, bool *grows)
{
    static const TuileMemory memory = {take, give_back};
    const TuileTransform *transform = stage->transform;
    MemoryCheck check = {bare_host(stage), .allowed_takes = SIZE_MAX};
    check.bare.memory = &memory;
    doing("making an instance");
    check.state = transform->create ? transform->create(&check.bare.host)
                                    : malloc((size_t)transform->state_size + 1);
    if (check.state) {
        try_memory(&check, doing, grows);
        doing("destroying an instance");
        check.running = false;
        if (!transform->create) {
            free(check.state);
        } else if (transform->destroy) {
            transform->destroy(check.state);
        }
    }
    for (Block *block = check.newest, *older; block; block = older) {
        older = block->older;
        free(block);
    }
    return check.fault;
}
