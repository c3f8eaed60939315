// Tracks in playing order, a slice of time at a time. Each track's events in the slice are decoded
// in one go, track after track, and a stable radix sort puts them in the order of their ticks.
#include "base/memory.h"
#include "midi/file/packed.h"

#include <string.h>

#define ENDED INT64_MAX

enum {
    SLICE_LIMIT = 4096, // Events.
    DIGITS = 256,
    FEW = 24,             // Events that are quicker to sort by insertion.
    RUN_AHEAD = 24 << 10, // Events in a run that is read ahead: enough to be worth a wake-up.
};

typedef struct {
    MidiEvent *events;
    size_t count;
} Run;

// An event that is no channel message stands in `items` with no status, and its place in `others`
// for a track.
typedef struct {
    TickSpan span;
    Packed *items;
    size_t count;
    MidiEvent *others;
    size_t other_count;
} Slice;

struct SmfMerge {
    const Smf *smf;
    Worker *worker;
    bool sparse;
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
    Slice slice;
    size_t slice_room;
    SmfReader *rewinds; // The readers of the slice's tracks, as they were before it.
    size_t rewind_count;
    Packed *half_sorted;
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

static void read_track(SmfMerge *merge, SmfReader *reader)
{
    Slice *slice = &merge->slice;
    const uint8_t *end = merge->smf->tracks[word_track(reader->origin)].end;
    while (next_tick(reader) < slice->span.before && slice->count < merge->slice_room) {
        if (*reader->at < MIDI_SYSEX) {
            slice->count += smf_read_packed(reader, end, slice->span, slice->items + slice->count,
                                            merge->slice_room - slice->count);
            continue;
        }
        slice->items[slice->count++] =
            packed_of((Word)slice->other_count << AT_TRACK, reader->tick - slice->span.from);
        *reader = smf_read_long(*reader, &slice->others[slice->other_count++]);
        if (merge->sparse && reader->at) {
            smf_pass_messages(reader, end);
        }
    }
}

// Adds to the slice what the tracks under `node` have in its span, as far as there is room.
static void gather(SmfMerge *merge, size_t node)
{
    if (merge->ticks[node] >= merge->slice.span.before || merge->slice.count == merge->slice_room) {
        return;
    }
    if (node < merge->leaves) {
        gather(merge, 2 * node);
        gather(merge, 2 * node + 1);
        merge->ticks[node] = lesser(merge->ticks[2 * node], merge->ticks[2 * node + 1]);
        return;
    }
    SmfReader *reader = &merge->readers[node - merge->leaves];
    merge->rewinds[merge->rewind_count++] = *reader;
    read_track(merge, reader);
    merge->ticks[node] = next_tick(reader);
}

// Fills the slice, which begins at `from`. One that overflows is tried again narrower, unless it is
// in order as it stands: then the next goes on where it stopped.
static void cut_slice(SmfMerge *merge, int64_t from)
{
    for (;; merge->width = (merge->width + 3) / 4) {
        merge->slice.count = merge->slice.other_count = merge->rewind_count = 0;
        merge->slice.span = (TickSpan){from, from + merge->width};
        gather(merge, 1);
        if (merge->ticks[1] >= from + merge->width || merge->width == 1 || merge->leaves == 1) {
            break;
        }
        for (size_t i = 0; i < merge->rewind_count; i++) {
            place_reader(merge, merge->rewinds[i]);
        }
    }
    const int64_t fitting = merge->width * (SLICE_LIMIT / 2) / (int64_t)merge->slice.count;
    merge->width = lesser(lesser(fitting + 1, 2 * merge->width), PACKED_SPAN);
}

static inline void unpack(const Slice *slice, Packed item, MidiEvent *event)
{
    if (__builtin_expect(word_status(item) == 0, false)) {
        *event = slice->others[word_track(item)];
    } else {
        *event = (MidiEvent){slice->span.from + packed_offset(item), .word = packed_word(item)};
    }
}

static void sort_few(Slice slice, MidiEvent *sorted)
{
    for (size_t i = 0; i < slice.count; i++) {
        const int64_t tick = slice.span.from + packed_offset(slice.items[i]);
        size_t at = i;
        for (; at > 0 && sorted[at - 1].time > tick; at--) {
            sorted[at] = sorted[at - 1];
        }
        unpack(&slice, slice.items[i], &sorted[at]);
    }
}

static void sort_many(Slice slice, Packed *by_low, MidiEvent *sorted)
{
    // First how many items have each low and high digit, and then where the next of them goes.
    uint32_t low[DIGITS] = {0};
    uint32_t high[DIGITS] = {0};
#pragma GCC unroll 4
    for (size_t i = 0; i < slice.count; i++) {
        low[packed_low(slice.items[i])]++;
        high[packed_high(slice.items[i])]++;
    }
    for (uint32_t digit = 0, lows = 0, highs = 0; digit < DIGITS; digit++) {
        lows += low[digit];
        highs += high[digit];
        low[digit] = lows - low[digit];
        high[digit] = highs - high[digit];
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < slice.count; i++) {
        by_low[low[packed_low(slice.items[i])]++] = slice.items[i];
    }
#pragma GCC unroll 2
    for (size_t i = 0; i < slice.count; i++) {
        unpack(&slice, by_low[i], &sorted[high[packed_high(by_low[i])]++]);
    }
}

static void fill_next(void *context)
{
    SmfMerge *merge = context;
    Run *run = &merge->next;
    for (run->count = 0;
         merge->ticks[1] != ENDED && run->count + merge->slice_room <= merge->run_room;
         run->count += merge->slice.count) {
        cut_slice(merge, merge->ticks[1]);
        if (merge->slice.count <= FEW || merge->rewind_count == 1) {
            sort_few(merge->slice, run->events + run->count);
        } else {
            sort_many(merge->slice, merge->half_sorted, run->events + run->count);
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
    merge->half_sorted =
        arena_buffer(arena, (2 * merge->slice_room + PACKED_SLACK) * sizeof(Packed));
    merge->slice.others =
        arena_buffer(arena, (merge->slice_room + runs * merge->run_room) * sizeof(MidiEvent));
    if (arena->failures > 0) {
        return false;
    }
    merge->rewinds = merge->readers + tracks;
    merge->slice.items = merge->half_sorted + merge->slice_room;
    merge->next.events = merge->slice.others + merge->slice_room;
    merge->current.events = merge->next.events + (runs - 1) * merge->run_room;
    return true;
}

static SmfMerge *new_merge(const Smf *smf, Worker *worker, bool sparse)
{
    SmfMerge *merge = memory_new(sizeof *merge);
    if (!merge) {
        return NULL;
    }
    merge->smf = smf;
    merge->sparse = sparse;
    merge->worker = smf->event_count >= SMF_LARGE ? worker : NULL;
    merge->job = (WorkerJob){.run = fill_next, .context = merge};
    merge->slice_room = smf->event_count < SLICE_LIMIT ? smf->event_count : SLICE_LIMIT;
    merge->run_room = merge->worker ? RUN_AHEAD : merge->slice_room;
    merge->width = smf->length * (SLICE_LIMIT / 2) / (int64_t)smf->event_count;
    merge->width = lesser(merge->width + 1, PACKED_SPAN);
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
        SmfReader reader = smf_reader(merge->smf, track);
        if (merge->sparse) {
            smf_pass_messages(&reader, merge->smf->tracks[track].end);
        }
        place_reader(merge, reader);
    }
    if (merge->worker) {
        worker_post(merge->worker, &merge->job);
    }
}

SmfMerge *smf_merge_new(const Smf *smf)
{
    return new_merge(smf, NULL, false);
}

SmfMerge *smf_merge_ahead(const Smf *smf, Worker *worker)
{
    return new_merge(smf, worker, false);
}

SmfMerge *smf_merge_sparse(const Smf *smf)
{
    return new_merge(smf, NULL, true);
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
