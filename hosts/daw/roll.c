// Notes go from the audio thread to the window's roll through a ring, which never makes it wait.
#include "hosts/daw/state.h"

#include <math.h>

// The fields of a note in the ring. Its time is in units of 2^20 ns.
enum { KEY = 0x7F, CHANNEL_SHIFT = 7, DOWN = 1 << 11, OUTPUT = 1 << 12, ALL = 1 << 13 };
enum { TIME_SHIFT = 20 };

// With no bytes, every key of that side is up.
void daw_ring_add(DawRing *ring, int64_t time, const uint8_t *bytes, size_t size, bool is_output)
{
    uint64_t note = (uint64_t)time >> TIME_SHIFT << TIME_SHIFT | (is_output ? OUTPUT : 0);
    if (!bytes) {
        note |= ALL;
    } else if (size == 3 && (bytes[0] & 0xE0) == 0x80) {
        note |= (bytes[1] & KEY) | (bytes[0] & 0x0FU) << CHANNEL_SHIFT |
                (bytes[0] >= 0x90 && bytes[2] > 0 ? DOWN : 0);
    } else {
        return;
    }
    const uint64_t written = atomic_load_explicit(&ring->written, memory_order_relaxed);
    atomic_store_explicit(&ring->notes[written % DAW_RING_SIZE], note, memory_order_relaxed);
    atomic_store_explicit(&ring->written, written + 1, memory_order_release);
}

// Keeps the notes that last past `time`, but for the first `dropped`.
static void forget(DawRoll *roll, double time, size_t dropped)
{
    size_t kept = 0;
    for (size_t i = dropped; i < roll->count; i++) {
        if (roll->notes[i].end > time) {
            roll->notes[kept++] = roll->notes[i];
        }
    }
    roll->count = kept;
}

static void add(DawRoll *roll, uint64_t bits)
{
    const DawRollNote note = {(double)(bits >> TIME_SHIFT << TIME_SHIFT) / 1e9, INFINITY,
                              bits >> CHANNEL_SHIFT & 0x0F, bits & KEY, (bits & OUTPUT) != 0};
    for (size_t i = 0; i < roll->count; i++) {
        DawRollNote *old = &roll->notes[i];
        if (isinf(old->end) && old->is_output == note.is_output &&
            (bits & ALL || (old->key == note.key && old->channel == note.channel))) {
            old->end = note.start;
        }
    }
    if (bits & DOWN) {
        if (roll->count == DAW_ROLL_NOTES) {
            forget(roll, -1, DAW_ROLL_NOTES / 4);
        }
        roll->notes[roll->count++] = note;
    }
}

void daw_roll(const Daw *daw, DawRoll *roll, double seconds)
{
    const DawRing *ring = &daw->ring;
    const uint64_t written = ring->written;
    if (written - roll->read > DAW_RING_SIZE) {
        roll->read = written - DAW_RING_SIZE;
        roll->count = 0; // Their ends may be among what was missed.
    }
    for (; roll->read < written; roll->read++) {
        add(roll, ring->notes[roll->read % DAW_RING_SIZE]);
    }
    roll->now = (double)daw->now / 1e9;
    forget(roll, roll->now - seconds, 0);
}
