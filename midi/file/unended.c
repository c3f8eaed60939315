#include "midi/file/unended.h"

#include "base/memory.h"
#include "midi/file/loader.h"
#include "midi/file/packed.h"

#include <stdlib.h>

#define WORD_KEY (WORD_TRACK | WORD_CHANNEL | WORD_DATA1)

// A key's tally has how many notes are open on it in its low bits, which no file can fill, and
// above them the tick since which it has been down.
#define TALLY_COUNT ((UINT64_C(1) << COUNT_BITS) - 1)

enum { COUNT_BITS = 27, KEYS = MIDI_CHANNELS * MIDI_KEYS, RUN = 512 };

// What one thread needs, and what it has found.
typedef struct {
    uint64_t tallies[KEYS];
    UnendedKeys found;
    bool failed;
} Side;

typedef struct {
    const Smf *smf;
    Side sides[WORKER_SIDES];
} Search;

// Returns a bit for each channel that has notes. No branch tells ons from offs, as a processor
// cannot foresee them.
static uint32_t tally_notes(uint64_t *tallies, const Packed *items, size_t count, int64_t from)
{
    uint32_t channels = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t status = word_status(items[i]);
        if (status >= MIDI_KEY_PRESSURE) {
            continue;
        }
        uint64_t *tally = &tallies[(status & 0x0F) * MIDI_KEYS + word_data1(items[i])];
        const uint64_t on = (status & 0x10) * word_data2(items[i]) > 0;
        const uint64_t anew = (uint64_t)(from + packed_offset(items[i])) << COUNT_BITS | on;
        const uint64_t was_up = -(uint64_t)((*tally & TALLY_COUNT) == 0);
        *tally = (anew & was_up) | ((*tally + 2 * on - 1) & ~was_up);
        channels |= 1U << (status & 0x0F);
    }
    return channels;
}

static uint32_t tally_track(uint64_t *tallies, SmfReader reader, const uint8_t *end)
{
    Packed items[RUN + PACKED_SLACK];
    uint32_t channels = 0;
    while (reader.at) {
        const TickSpan span = {reader.tick, reader.tick + PACKED_SPAN};
        const size_t count = smf_read_packed(&reader, end, span, items, RUN);
        channels |= tally_notes(tallies, items, count, span.from);
        if (count == 0) {
            reader = smf_read_long(reader, &(MidiEvent){0});
        }
    }
    return channels;
}

static void add_key(Side *side, UnendedKey key)
{
    UnendedKey *keys = smf_grow(side->found.keys, side->found.count, sizeof *keys);
    side->failed |= !keys;
    if (keys) {
        side->found.keys = keys;
        keys[side->found.count++] = key;
    }
}

static void search_track(void *context, size_t track, int side_number)
{
    Search *search = context;
    Side *side = &search->sides[side_number];
    const uint8_t *end = search->smf->tracks[track].end;
    for (uint32_t channels = tally_track(side->tallies, smf_reader(search->smf, track), end);
         channels; channels &= channels - 1) {
        const uint8_t channel = (uint8_t)__builtin_ctz(channels);
        uint64_t *tallies = &side->tallies[(size_t)channel * MIDI_KEYS];
        for (int key = 0; key < MIDI_KEYS; key++) {
            if (tallies[key] & TALLY_COUNT) {
                add_key(side,
                        (UnendedKey){(Word)track << AT_TRACK | word_of(channel, (uint8_t)key, 0),
                                     (int64_t)(tallies[key] >> COUNT_BITS)});
                tallies[key] = 0;
            }
        }
    }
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
