// A host that calls a transform and only looks at what it does. The checks of the extensions use
// it, since they must see what the real host would hide or mend.
#ifndef TUILE_TOOLS_PLUGIN_CHECK_BARE_HOST_H
#define TUILE_TOOLS_PLUGIN_CHECK_BARE_HOST_H

#include "core/transform/stage.h"

typedef struct {
    TuileHost host; // First, so that the plugin's pointer to it is one to the whole.
    const TuileTransform *transform;
    const TuileMemory *memory; // May be NULL.
    bool drum;                 // The answer of TuileDrums, off channel 10.

    uint64_t digest; // Of all that was emitted.
    size_t emitted;
    TuileEvent last;
    int64_t alarm;
    uint32_t last_id;
} BareHost;

BareHost bare_host(const Stage *stage);

// Plays seeded music from the host's `now`, with an off for every on. The alarm rings as it should.
void bare_host_play(BareHost *bare, void *state, uint64_t seed);

static inline void digest_add(uint64_t *digest, uint64_t value)
{
    *digest = (*digest ^ value) * 0x100000001B3U;
    *digest ^= *digest >> 29;
}

#endif
