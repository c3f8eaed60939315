#include "midi/file/unended.h"

#include "base/memory.h"
#include "midi/file/loader.h"
#include "midi/file/reader.h"

#include <stdlib.h>
#include <string.h>

#define WORD_KEY (WORD_TRACK | WORD_CHANNEL | WORD_DATA1)

// What one thread needs, and what it has found.
typedef struct {
    int32_t open[MIDI_CHANNELS * MIDI_KEYS];
    int64_t since[MIDI_CHANNELS * MIDI_KEYS];
    UnendedKeys found;
    bool failed;
} Side;

typedef struct {
    const Smf *smf;
    Side sides[WORKER_SIDES];
} Search;

// Returns how many notes the track leaves open. `dates` also notes since when each key is down.
static inline __attribute__((always_inline)) int64_t count_notes(Side *side, SmfReader reader,
                                                                 bool dates)
{
    int64_t left = 0;
    for (MidiEvent event; smf_read(&reader, &event);) {
        if ((event.status & 0xE0) != MIDI_NOTE_OFF) {
            continue;
        }
        const size_t key = (event.status & 0x0FU) * MIDI_KEYS + event.data1;
        const int32_t before = side->open[key];
        const int32_t step = (event.status & 0x10) * event.data2 > 0 ? 1 : -(before > 0);
        side->open[key] += step;
        left += step;
        if (dates && before == 0) {
            side->since[key] = event.time;
        }
    }
    return left;
}

static void search_track(void *context, size_t track, int side_number)
{
    Search *search = context;
    Side *side = &search->sides[side_number];
    if (count_notes(side, smf_reader(search->smf, track), false) == 0) {
        return;
    }
    memset(side->open, 0, sizeof side->open);
    count_notes(side, smf_reader(search->smf, track), true);
    for (size_t key = 0; key < sizeof side->open / sizeof *side->open && !side->failed; key++) {
        UnendedKeys *found = &side->found;
        UnendedKey *keys =
            side->open[key] > 0 ? smf_grow(found->keys, found->count, sizeof *keys) : NULL;
        side->failed = side->open[key] > 0 && !keys;
        if (keys) {
            const Word word = word_of((uint8_t)(key / MIDI_KEYS), key % MIDI_KEYS, 0);
            found->keys = keys;
            keys[found->count++] = (UnendedKey){(Word)track << AT_TRACK | word, side->since[key]};
        }
    }
    memset(side->open, 0, sizeof side->open);
}

static int compare(const void *left, const void *right)
{
    const Word a = ((const UnendedKey *)left)->key;
    const Word b = ((const UnendedKey *)right)->key;
    return (a > b) - (a < b);
}

bool smf_find_unended(const Smf *smf, Arena *arena, UnendedKeys *found)
{
    Search *search = memory_new(sizeof *search);
    if (!search) {
        return false;
    }
    search->smf = smf;
    smf_share_tracks(worker_current(), smf->tracks, smf->track_count, search_track, search);
    const size_t count = search->sides[0].found.count + search->sides[1].found.count;
    *found = (UnendedKeys){ARENA_NEW(arena, UnendedKey, count), 0};
    bool done = found->keys != NULL;
    for (Side *side = search->sides; side < search->sides + WORKER_SIDES; side++) {
        done &= !side->failed;
        for (size_t i = 0; done && i < side->found.count; i++) {
            found->keys[found->count++] = side->found.keys[i];
        }
        memory_free(side->found.keys);
    }
    memory_free(search);
    if (done) {
        qsort(found->keys, found->count, sizeof *found->keys, compare);
    }
    return done;
}

bool key_is_unended(const UnendedKeys *unended, Word note, int64_t tick)
{
    const UnendedKey wanted = {note & WORD_KEY, 0};
    const UnendedKey *key = bsearch(&wanted, unended->keys, unended->count, sizeof wanted, compare);
    return key && key->tick <= tick;
}
