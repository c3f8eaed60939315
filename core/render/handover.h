// How one renderer takes over from another.
#ifndef TUILE_CORE_RENDER_HANDOVER_H
#define TUILE_CORE_RENDER_HANDOVER_H

#include <stdbool.h>
#include <stdint.h>

typedef enum {
    HANDOVER_RELOAD, // The song goes on, in another program.
    HANDOVER_SEEK,   // The song goes on from another place.
    HANDOVER_PAUSE,  // The song stands still, and a second run of its program answers the player.
    HANDOVER_RESUME, // Back from that second run. Only here has the successor already started.
} HandoverKind;

typedef struct {
    HandoverKind kind;
    int64_t from;   // The present, in the older one's fine ticks,
    int64_t to;     // and in the successor's.
    bool same_base; // Both count beats, or both seconds.
    int64_t period; // After so long the successor's loops are in phase again. 0 with none.
} Handover;

#endif
