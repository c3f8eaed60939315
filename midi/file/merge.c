// Tracks in playing order, a slice of time at a time. Each track's events in the slice are decoded
// in one go, track after track, and a stable radix sort puts them in the order of their ticks.
// They stay packed until they are asked for, so that little passes from one core to the other.
#include "base/memory.h"
#include "midi/file/skim.h"

#include <string.h>

#define ENDED INT64_MAX

enum {
    SLICE_LIMIT = 4096, // Events.
    DIGITS = 256,
    FEW = 24,             // Events that are quicker to sort by insertion.
    RUN_AHEAD = 32 << 10, // Events in a run that is read ahead: enough to be worth a wake-up.
    RUN_SLICES = 256,
    UNPACKED_LIMIT = 256,
};

typedef struct {
    int64_t from;
    size_t end; // Of its items in its run.
} Slice;

// An event that is no channel message stands in `items` with no status, and its place in `others`
// for a track.
typedef struct {
    Packed *items;
    size_t count;
    MidiEvent *others;
    size_t other_count;
    Slice *slices;
    size_t slice_count;
} Run;

struct SmfMerge {
    const Smf *smf;
    Worker *worker;
    bool sparse;
    size_t slice_room;
    size_t run_room;
    size_t other_room;
    Run current;
    size_t taken; // Of the current run.
    size_t slice; // In which that lies.
    MidiEvent unpacked[UNPACKED_LIMIT];

    // The rest belongs to the job while it is out.
    WorkerJob job;
    Run next;
    SmfReader *readers;
    // A tree: track i's next tick is at `leaves + i`, and each node holds the lesser of its two
    // children. So a slice costs nothing for the tracks that are silent in it.
    int64_t *ticks;
    size_t leaves;
    int64_t width; // Of the next slice. It follows the density of the music.
    TickSpan span; // Of the slice that is being gathered.
    Packed *gathered;
    size_t gathered_count;
    Packed *half_sorted;
    SmfReader *rewinds; // The readers of the slice's tracks, as they were before it.
    size_t rewind_count;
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
    const uint8_t *end = merge->smf->tracks[word_track(reader->origin)].end;
    Run *run = &merge->next;
    size_t count = merge->gathered_count;
    while (next_tick(reader) < merge->span.before && count < merge->slice_room) {
        if (*reader->at < MIDI_SYSEX) {
            count += smf_read_packed(reader, end, merge->span, merge->gathered + count,
                                     merge->slice_room - count);
            continue;
        }
        merge->gathered[count++] =
            packed_of((Word)run->other_count << AT_TRACK, reader->tick - merge->span.from);
        *reader = smf_read_long(*reader, &run->others[run->other_count++]);
        if (merge->sparse && reader->at) {
            smf_pass_messages(reader, end);
        }
    }
    merge->gathered_count = count;
}

// Adds to the slice what the tracks under `node` have in its span, as far as there is room.
static void gather(SmfMerge *merge, size_t node)
{
    if (merge->ticks[node] >= merge->span.before || merge->gathered_count == merge->slice_room) {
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
    const size_t other_count = merge->next.other_count;
    for (;; merge->width = (merge->width + 3) / 4) {
        merge->gathered_count = merge->rewind_count = 0;
        merge->next.other_count = other_count;
        merge->span = (TickSpan){from, from + merge->width};
        gather(merge, 1);
        if (merge->ticks[1] >= from + merge->width || merge->width == 1 || merge->leaves == 1) {
            break;
        }
        for (size_t i = 0; i < merge->rewind_count; i++) {
            place_reader(merge, merge->rewinds[i]);
        }
    }
    const int64_t fitting = merge->width * (SLICE_LIMIT / 2) / (int64_t)merge->gathered_count;
    merge->width = lesser(lesser(fitting + 1, 2 * merge->width), PACKED_SPAN);
}

static void sort_few(const Packed *items, size_t count, Packed *sorted)
{
    for (size_t i = 0; i < count; i++) {
        size_t at = i;
        for (; at > 0 && packed_offset(sorted[at - 1]) > packed_offset(items[i]); at--) {
            sorted[at] = sorted[at - 1];
        }
        sorted[at] = items[i];
    }
}

static void sort_many(const Packed *items, size_t count, Packed *by_low, Packed *sorted)
{
    // First how many items have each low and high digit, and then where the next of them goes.
    uint32_t low[DIGITS] = {0};
    uint32_t high[DIGITS] = {0};
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        low[packed_low(items[i])]++;
        high[packed_high(items[i])]++;
    }
    for (uint32_t digit = 0, lows = 0, highs = 0; digit < DIGITS; digit++) {
        lows += low[digit];
        highs += high[digit];
        low[digit] = lows - low[digit];
        high[digit] = highs - high[digit];
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        by_low[low[packed_low(items[i])]++] = items[i];
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        sorted[high[packed_high(by_low[i])]++] = by_low[i];
    }
}

static bool has_room_for_slice(const SmfMerge *merge, const Run *run)
{
    return run->count + merge->slice_room <= merge->run_room &&
           run->other_count + merge->slice_room <= merge->other_room &&
           run->slice_count < RUN_SLICES;
}

static void fill_next(void *context)
{
    SmfMerge *merge = context;
    Run *run = &merge->next;
    run->count = run->other_count = run->slice_count = 0;
    while (merge->ticks[1] != ENDED && has_room_for_slice(merge, run)) {
        cut_slice(merge, merge->ticks[1]);
        Packed *items = merge->gathered;
        const size_t count = merge->gathered_count;
        if (merge->rewind_count > 1 && count > FEW) {
            // Scattered stores are slow in memory that the other core has read, so it sorts here.
            sort_many(items, count, merge->half_sorted, items);
        } else if (merge->rewind_count > 1) {
            sort_few(items, count, merge->half_sorted);
            items = merge->half_sorted;
        }
        memcpy(run->items + run->count, items, count * sizeof *items);
        run->count += count;
        run->slices[run->slice_count++] = (Slice){merge->span.from, run->count};
    }
}

static Run new_run(SmfMerge *merge)
{
    return (Run){.items = arena_buffer(&merge->arena, merge->run_room * sizeof(Packed)),
                 .others = arena_buffer(&merge->arena, merge->other_room * sizeof(MidiEvent)),
                 .slices = arena_buffer(&merge->arena, RUN_SLICES * sizeof(Slice))};
}

static bool reserve(SmfMerge *merge)
{
    const size_t tracks = merge->smf->track_count;
    Arena *arena = &merge->arena;
    merge->readers = arena_buffer(arena, tracks * sizeof(SmfReader));
    merge->rewinds = arena_buffer(arena, tracks * sizeof(SmfReader));
    merge->ticks = arena_buffer(arena, 2 * merge->leaves * sizeof(int64_t));
    merge->gathered = arena_buffer(arena, (merge->slice_room + PACKED_SLACK) * sizeof(Packed));
    merge->half_sorted = arena_buffer(arena, merge->slice_room * sizeof(Packed));
    merge->next = new_run(merge);
    merge->current = merge->worker ? new_run(merge) : merge->next;
    return arena->failures == 0;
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
    merge->other_room = (merge->worker ? 2 : 1) * merge->slice_room;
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
    merge->taken = merge->slice = 0;
}

static void unpack(const Run *run, int64_t from, const Packed *items, size_t count,
                   MidiEvent *events)
{
    enum { STEP = 8 }; // Past what stopped the skimmer.
    const bool skims = smf_can_skim();
    for (size_t i = 0; i < count;) {
        i += skims ? smf_skim_unpack(items + i, count - i, from, events + i) : 0;
        for (const size_t stop = skims && i + STEP < count ? i + STEP : count; i < stop; i++) {
            const Packed item = items[i];
            if (__builtin_expect(word_status(item) == 0, false)) {
                events[i] = run->others[word_track(item)];
            } else {
                events[i] = (MidiEvent){from + packed_offset(item), .word = packed_word(item)};
            }
        }
    }
}

static size_t read_from_run(SmfMerge *merge, MidiEvent *events, size_t most)
{
    if (merge->taken == merge->current.count) {
        turn_runs(merge);
    }
    const Run *run = &merge->current;
    size_t done = 0;
    while (done < most && merge->taken < run->count) {
        const Slice *slice = &run->slices[merge->slice];
        const size_t left = slice->end - merge->taken;
        const size_t count = left < most - done ? left : most - done;
        unpack(run, slice->from, run->items + merge->taken, count, events + done);
        merge->taken += count;
        merge->slice += count == left;
        done += count;
    }
    return done;
}

size_t smf_merge_next(SmfMerge *merge, MidiEvent **events, size_t most)
{
    *events = merge->unpacked;
    return read_from_run(merge, merge->unpacked, most < UNPACKED_LIMIT ? most : UNPACKED_LIMIT);
}

size_t smf_merge_read(SmfMerge *merge, MidiEvent *events, size_t capacity)
{
    size_t done = 0;
    for (size_t count = 1; done < capacity && count > 0; done += count) {
        count = read_from_run(merge, events + done, capacity - done);
    }
    return done;
}
