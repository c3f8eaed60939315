// What the host offers a transform by name.
#include "core/transform/instance.h"

#include "base/memory.h"

#include <stdalign.h>
#include <string.h>

typedef struct {
    Link in_instance;
    alignas(MEMORY_ALIGNMENT) char bytes[];
} Block;

static void count_loss(const TuileHost *host, uint32_t events)
{
    instance_of(host)->counts->flooded += events;
}

static void *take(const TuileHost *host, size_t size)
{
    Instance *instance = instance_of(host);
    Block *block =
        size < SIZE_MAX / 2 ? heap_take(instance->pools.heap, sizeof(Block) + size) : NULL;
    if (!block) {
        instance->pools.losses->counts[LOST_TO_MEMORY]++;
        return NULL;
    }
    list_append(&instance->blocks, &block->in_instance);
    return block->bytes;
}

static void give_back(const TuileHost *host, void *memory)
{
    if (memory) {
        Block *block = OWNER_OF(memory, Block, bytes);
        list_remove(&instance_of(host)->blocks, &block->in_instance);
        heap_give_back(instance_of(host)->pools.heap, block);
    }
}

void instance_free_blocks(Instance *instance)
{
    while (instance->blocks.first) {
        give_back(&instance->host, OWNER_OF(instance->blocks.first, Block, in_instance)->bytes);
    }
}

static bool is_drum(const TuileHost *host, const TuileEvent *on)
{
    return on->channel == MIDI_DRUM_CHANNEL || instance_of(host)->arriving->family & FAMILY_DRUM;
}

const void *instance_extension(const TuileHost *host, const char *name)
{
    static const TuileLoss loss = {count_loss};
    static const TuileMemory memory = {take, give_back};
    static const TuileDrums drums = {is_drum};
    (void)host;
    return !name                                 ? NULL
           : strcmp(name, TUILE_EXT_DRUMS) == 0  ? (const void *)&drums
           : strcmp(name, TUILE_EXT_MEMORY) == 0 ? (const void *)&memory
           : strcmp(name, TUILE_EXT_LOSS) == 0   ? (const void *)&loss
                                                 : NULL;
}
