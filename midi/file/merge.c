// Tracks in playing order, by a tournament: each node holds the lesser key of its two children,
// so moving one track on costs a comparison for each level, and no branch that depends on it.
#include "midi/file/reader.h"

#include <stdlib.h>

#define ENDED UINT64_MAX

struct SmfMerge {
    size_t count;
    uint64_t *keys; // The root is at 1, and track i at count + i.
    SmfReader readers[];
};

// Orders by tick, then by track.
static uint64_t key_of(const SmfReader *reader)
{
    return reader->at ? (uint64_t)reader->tick << 16 | word_track(reader->origin) : ENDED;
}

static uint64_t lesser(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

SmfMerge *smf_merge_new(const Smf *smf)
{
    const size_t count = smf->track_count;
    SmfMerge *merge = malloc(sizeof *merge + count * sizeof(SmfReader));
    uint64_t *keys = calloc(2 * count, sizeof *keys);
    if (!merge || !keys) {
        free(merge);
        free(keys);
        return NULL;
    }
    merge->count = count;
    merge->keys = keys;
    for (size_t track = 0; track < count; track++) {
        merge->readers[track] = smf_reader(smf, track);
        keys[count + track] = key_of(&merge->readers[track]);
    }
    for (size_t node = count - 1; node > 0; node--) {
        keys[node] = lesser(keys[2 * node], keys[2 * node + 1]);
    }
    return merge;
}

void smf_merge_free(SmfMerge *merge)
{
    if (merge) {
        free(merge->keys);
        free(merge);
    }
}

size_t smf_merge_read(SmfMerge *merge, MidiEvent *events, size_t capacity)
{
    uint64_t *keys = merge->keys;
    uint64_t winner = keys[1];
    size_t count = 0;
    while (count < capacity && winner != ENDED) {
        const uint16_t track = (uint16_t)winner;
        SmfReader reader = merge->readers[track];
        do { // A chord needs no new contest.
            smf_read(&reader, &events[count++]);
        } while (count < capacity && key_of(&reader) == winner);
        merge->readers[track] = reader;
        winner = key_of(&reader);
        for (size_t node = merge->count + track; node > 1; node /= 2) {
            keys[node] = winner;
            winner = lesser(winner, keys[node ^ 1]);
        }
    }
    keys[1] = winner;
    return count;
}
