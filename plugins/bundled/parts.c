#include "parts.h"

static Part *add_part(Parts *parts, const TuileHost *host, uint32_t id, size_t size)
{
    Part *part = block_new(host, size);
    if (!part || !id_map_add(&parts->map, host, &part->entry, id)) {
        block_free(host, part);
        return NULL;
    }
    part->number = parts->map.count - 1;
    *(parts->last ? &parts->last->next : &parts->first) = part;
    return parts->last = part;
}

Part *parts_look_up(Parts *parts, const TuileHost *host, uint32_t id, size_t size)
{
    Part *part = id_map_find(&parts->map, id);
    return parts->recent[id % CHANNELS] = part ? part : add_part(parts, host, id, size);
}
