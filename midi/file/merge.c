// Tracks in playing order, a slice of time at a time. Each track's events in the slice are decoded
// in one go, track after track, and a stable radix sort puts them in the order of their ticks.
#include "base/memory.h"
#include "midi/file/reader.h"

#include <string.h>

#define ENDED INT64_MAX

enum {
    SLICE_LIMIT = 4096,     // Events.
    WIDEST_SLICE = 1 << 16, // Ticks: two digits.
    DIGITS = 256,
    FEW = 24,             // Events that are quicker to sort by insertion.
    RUN_AHEAD = 24 << 10, // Events in a run that is read ahead: enough to be worth a wake-up.
};

typedef struct {
    MidiEvent *events;
    size_t count;
} Run;

struct SmfMerge {
    const Smf *smf;
    Worker *worker;
    Run current;
    size_t taken; // Of the current run.
    size_t run_room;

    // The rest belongs to the job while it is out.
    WorkerJob job;
    Run next;
    SmfReader *readers;
    // A tree: track i's next tick is at `leaves + i`, and each node holds the lesser of its two
    // children. So a slice costs nothing for the tracks that are silent in it.
    int64_t *ticks;
    size_t leaves;
    int64_t width; // Of the next slice. It follows the density of the music.
    Run slice;
    size_t slice_room;
    SmfReader *rewinds; // The readers of the slice's tracks, as they were before it.
    size_t rewind_count;
    uint32_t *keys; // Twice `slice_room`: a tick within the slice, then an index in it.
    Arena arena;
};

static int64_t lesser(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static int64_t next_tick(const SmfReader *reader)
{
    return reader->at ? reader->tick : ENDED;
}

static void place_reader(SmfMerge *merge, SmfReader reader)
{
    const size_t track = word_track(reader.origin);
    merge->readers[track] = reader;
    merge->ticks[merge->leaves + track] = next_tick(&reader);
    for (size_t node = (merge->leaves + track) / 2; node > 0; node /= 2) {
        merge->ticks[node] = lesser(merge->ticks[2 * node], merge->ticks[2 * node + 1]);
    }
}

// Adds to the slice what the tracks under `node` have before a tick, as far as there is room.
static void gather(SmfMerge *merge, size_t node, int64_t before)
{
    Run *slice = &merge->slice;
    if (merge->ticks[node] >= before || slice->count == merge->slice_room) {
        return;
    }
    if (node < merge->leaves) {
        gather(merge, 2 * node, before);
        gather(merge, 2 * node + 1, before);
        merge->ticks[node] = lesser(merge->ticks[2 * node], merge->ticks[2 * node + 1]);
        return;
    }
    const size_t track = node - merge->leaves;
    SmfReader *reader = &merge->readers[track];
    merge->rewinds[merge->rewind_count++] = *reader;
    slice->count += smf_read_run(reader, before, slice->events + slice->count,
                                 merge->slice_room - slice->count);
    merge->ticks[node] = next_tick(reader);
}

// Fills the slice, which begins at `from`. One that overflows is tried again narrower, unless it is
// in order as it stands: then the next goes on where it stopped.
static void cut_slice(SmfMerge *merge, int64_t from)
{
    for (;; merge->width = (merge->width + 3) / 4) {
        merge->slice.count = merge->rewind_count = 0;
        gather(merge, 1, from + merge->width);
        if (merge->ticks[1] >= from + merge->width || merge->width == 1 || merge->leaves == 1) {
            break;
        }
        for (size_t i = 0; i < merge->rewind_count; i++) {
            place_reader(merge, merge->rewinds[i]);
        }
    }
    const int64_t fitting = merge->width * (SLICE_LIMIT / 2) / (int64_t)merge->slice.count;
    merge->width = lesser(lesser(fitting + 1, 2 * merge->width), WIDEST_SLICE);
}

static void sort_few(Run slice, MidiEvent *sorted)
{
    for (size_t i = 0; i < slice.count; i++) {
        size_t at = i;
        for (; at > 0 && sorted[at - 1].time > slice.events[i].time; at--) {
            sorted[at] = sorted[at - 1];
        }
        sorted[at] = slice.events[i];
    }
}

static void sort_many(Run slice, int64_t from, uint32_t *keys, MidiEvent *sorted)
{
    // First how many keys have each low and high digit, and then where the next of them goes.
    uint32_t low[DIGITS] = {0};
    uint32_t high[DIGITS] = {0};
    for (uint32_t i = 0; i < slice.count; i++) {
        const uint32_t tick = (uint32_t)(slice.events[i].time - from);
        keys[i] = tick << 16 | i;
        low[tick % DIGITS]++;
        high[tick / DIGITS]++;
    }
    for (uint32_t digit = 0, lows = 0, highs = 0; digit < DIGITS; digit++) {
        lows += low[digit];
        highs += high[digit];
        low[digit] = lows - low[digit];
        high[digit] = highs - high[digit];
    }
    uint32_t *by_low = keys + slice.count;
    for (size_t i = 0; i < slice.count; i++) {
        by_low[low[keys[i] >> 16 & 0xFF]++] = keys[i];
    }
    for (size_t i = 0; i < slice.count; i++) {
        sorted[high[by_low[i] >> 24]++] = slice.events[by_low[i] & 0xFFFF];
    }
}

static void fill_next(void *context)
{
    SmfMerge *merge = context;
    Run *run = &merge->next;
    for (run->count = 0;
         merge->ticks[1] != ENDED && run->count + merge->slice_room <= merge->run_room;
         run->count += merge->slice.count) {
        const int64_t from = merge->ticks[1];
        cut_slice(merge, from);
        if (merge->slice.count <= FEW || merge->rewind_count == 1) {
            sort_few(merge->slice, run->events + run->count);
        } else {
            sort_many(merge->slice, from, merge->keys, run->events + run->count);
        }
    }
}

static bool reserve(SmfMerge *merge)
{
    const size_t tracks = merge->smf->track_count;
    const size_t runs = merge->worker ? 2 : 1;
    Arena *arena = &merge->arena;
    merge->readers = arena_buffer(arena, 2 * tracks * sizeof(SmfReader));
    merge->ticks = arena_buffer(arena, 2 * merge->leaves * sizeof(int64_t));
    merge->keys = arena_buffer(arena, 2 * merge->slice_room * sizeof(uint32_t));
    merge->slice.events =
        arena_buffer(arena, (merge->slice_room + runs * merge->run_room) * sizeof(MidiEvent));
    if (arena->failures > 0) {
        return false;
    }
    merge->rewinds = merge->readers + tracks;
    merge->next.events = merge->slice.events + merge->slice_room;
    merge->current.events = merge->next.events + (runs - 1) * merge->run_room;
    return true;
}

SmfMerge *smf_merge_ahead(const Smf *smf, Worker *worker)
{
    SmfMerge *merge = memory_new(sizeof *merge);
    if (!merge) {
        return NULL;
    }
    merge->smf = smf;
    merge->worker = smf->event_count >= SMF_LARGE ? worker : NULL;
    merge->job = (WorkerJob){.run = fill_next, .context = merge};
    merge->slice_room = smf->event_count < SLICE_LIMIT ? smf->event_count : SLICE_LIMIT;
    merge->run_room = merge->worker ? RUN_AHEAD : merge->slice_room;
    merge->width = smf->length * (SLICE_LIMIT / 2) / (int64_t)smf->event_count;
    merge->width = lesser(merge->width + 1, WIDEST_SLICE);
    for (merge->leaves = 1; merge->leaves < smf->track_count;) {
        merge->leaves *= 2;
    }
    if (!reserve(merge)) {
        smf_merge_free(merge);
        return NULL;
    }
    smf_merge_rewind(merge);
    return merge;
}

void smf_merge_rewind(SmfMerge *merge)
{
    worker_wait(merge->worker, &merge->job);
    merge->taken = merge->current.count = 0;
    for (size_t node = 0; node < 2 * merge->leaves; node++) {
        merge->ticks[node] = ENDED;
    }
    for (size_t track = 0; track < merge->smf->track_count; track++) {
        place_reader(merge, smf_reader(merge->smf, track));
    }
    if (merge->worker) {
        worker_post(merge->worker, &merge->job);
    }
}

SmfMerge *smf_merge_new(const Smf *smf)
{
    return smf_merge_ahead(smf, NULL);
}

void smf_merge_free(SmfMerge *merge)
{
    if (merge) {
        worker_wait(merge->worker, &merge->job);
        arena_free(&merge->arena);
        memory_free(merge);
    }
}

static void turn_runs(SmfMerge *merge)
{
    if (merge->worker) {
        worker_wait(merge->worker, &merge->job);
    } else {
        fill_next(merge);
    }
    const Run spent = merge->current;
    merge->current = merge->next;
    merge->next = spent;
    if (merge->worker) {
        worker_post(merge->worker, &merge->job);
    }
    merge->taken = 0;
}

size_t smf_merge_next(SmfMerge *merge, MidiEvent **events, size_t most)
{
    if (merge->taken == merge->current.count) {
        turn_runs(merge);
    }
    const size_t left = merge->current.count - merge->taken;
    const size_t count = left < most ? left : most;
    *events = merge->current.events + merge->taken;
    merge->taken += count;
    return count;
}

size_t smf_merge_read(SmfMerge *merge, MidiEvent *events, size_t capacity)
{
    size_t done = 0;
    MidiEvent *run = NULL;
    for (size_t count = 0;
         done < capacity && (count = smf_merge_next(merge, &run, capacity - done)); done += count) {
        memcpy(events + done, run, count * sizeof *run);
    }
    return done;
}
