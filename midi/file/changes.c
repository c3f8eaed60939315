// The tempos, metres and keys of a file, in playing order.
#include "base/memory.h"
#include "midi/file/loader.h"

#include <string.h>

// A merge sort: of two changes at one tick the later wins, so their order must hold.
static void sort(SmfChange *items, size_t count, SmfChange *spare)
{
    const size_t half = count / 2;
    if (half == 0) {
        return;
    }
    sort(items, half, spare);
    sort(items + half, count - half, spare);
    memcpy(spare, items, half * sizeof *items);
    for (size_t left = 0, right = half, to = 0; left < half; to++) {
        const bool overtakes = right < count && items[right].tick < spare[left].tick;
        items[to] = overtakes ? items[right++] : spare[left++];
    }
}

bool smf_sort_changes(SmfChanges *changes)
{
    if (changes->count < 2 || changes->items[0].track == changes->items[changes->count - 1].track) {
        return true;
    }
    SmfChange *spare = memory_raw(changes->count / 2 * sizeof *spare);
    if (!spare) {
        return false;
    }
    sort(changes->items, changes->count, spare);
    memory_free(spare);
    return true;
}

const SmfChange *smf_change_at(const SmfChanges *changes, int64_t tick)
{
    size_t low = 0;
    for (size_t high = changes->count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (changes->items[middle].tick <= tick) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low ? &changes->items[low - 1] : NULL;
}
