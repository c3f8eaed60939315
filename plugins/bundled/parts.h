// A state for each part (see tuile_part), made when the part first appears.
#ifndef TUILE_PLUGINS_BUNDLED_PARTS_H
#define TUILE_PLUGINS_BUNDLED_PARTS_H

#include "id_map.h"

// A transform's own struct for a part begins with this.
typedef struct Part {
    IdEntry entry;
    struct Part *next; // In the order in which they appeared,
    uint32_t number;   // which this counts from 0.
} Part;

// Empty when zeroed.
typedef struct {
    Part *recent[CHANNELS]; // Spares the hash while a channel has one instrument.
    IdMap map;
    Part *first;
    Part *last;
} Parts;

Part *parts_look_up(Parts *parts, const TuileHost *host, uint32_t id, size_t size);

static inline void *parts_get(Parts *parts, const TuileHost *host, uint32_t id, size_t size)
{
    Part *part = parts->recent[id % CHANNELS];
    return part && part->entry.id == id ? part : parts_look_up(parts, host, id, size);
}

// The state of the event's part: `size` bytes, zeroed at first. NULL if there is no room.
static inline void *part_of(Parts *parts, const TuileHost *host, const TuileEvent *event,
                            size_t size)
{
    return parts_get(parts, host, tuile_part(event), size);
}

static inline uint32_t instrument_id(const TuileEvent *event)
{
    return tuile_part(&(TuileEvent){.route = event->route});
}

// As part_of(), but one for all sixteen channels of the event's instrument.
static inline void *instrument_of(Parts *parts, const TuileHost *host, const TuileEvent *event,
                                  size_t size)
{
    return parts_get(parts, host, instrument_id(event), size);
}

#endif
