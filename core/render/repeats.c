#include "core/render/repeats.h"

#include <stddef.h>

enum { PROBE_LIMIT = 32 };

// The counts of other instants are free room. NULL if none is near.
static RepeatCount *count_of(Repeats *repeats, uint32_t instant, uint64_t key)
{
    const size_t home = (size_t)((key + instant) * UINT64_C(0x9E3779B97F4A7C15) >> 40);
    for (size_t at = home; at < home + PROBE_LIMIT; at++) {
        RepeatCount *count = &repeats->counts[at % REPEATS_SIZE];
        if (count->instant != instant) {
            *count = (RepeatCount){key, instant, 0};
        }
        if (count->key == key) {
            return count;
        }
    }
    return NULL;
}

bool repeats_count(Repeats *repeats, uint32_t instant, uint64_t message, uint32_t voice)
{
    RepeatCount *sent = count_of(repeats, instant, message);
    RepeatCount *own = count_of(repeats, instant, ~message * (2 * (uint64_t)voice + 1));
    if (!sent || !own) {
        return false;
    }
    const bool repeat = ++own->count <= sent->count;
    sent->count += !repeat;
    return repeat;
}
