#include "core/render/tape.h"

#include <string.h>

enum {
    SWEEP_INTERVAL = 4,        // Chunks, at the least.
    READERS_A_CHUNK = 64,      // With many readers to ask, sweeps come less often.
    REFUSALS_A_SWEEP = 64,     // While there is no room.
    SETUP_LIMIT = 256 << 10,   // Bytes for one tape, and a quarter of that where memory is fixed.
    COPIED_A_CHUNK = 32 << 10, // Bytes. With more, it is ended early, so that it can be swept.
    USUAL_SETTINGS = 256,
    SETUPS_AT_ONCE = 8, // Where memory is fixed, so many tapes can have the longest.
};

// Its settings follow its records. Where memory is fixed, more than the usual take the room of
// records.
typedef struct {
    Chunk chunk;
    Record records[];
} StoredChunk;

typedef struct {
    Link in_chunk;
    uint8_t status; // So that a SysEx can be sent from where it lies.
    uint8_t bytes[];
} Copy;

// In a chunk of `size` bytes that has so many settings.
static size_t record_room(size_t size, size_t settings)
{
    const size_t room =
        (size - sizeof(StoredChunk) - settings * sizeof(SettingValue)) / sizeof(Record);
    return room < CHUNK_RECORDS ? room : CHUNK_RECORDS;
}

bool history_init(History *history, Arena *arena, size_t records, size_t releases, size_t tapes,
                  bool grows)
{
    const size_t size = sizeof(StoredChunk) + CHUNK_RECORDS * sizeof(Record) +
                        (grows ? history->setting_limit : USUAL_SETTINGS) * sizeof(SettingValue);
    // Whatever was admitted last must fit, and so must a lift of every pedal.
    history->reserve =
        (releases + 2 * history->setting_limit) / record_room(size, history->setting_limit) +
        tapes + 2;
    history->capacity = history->reserve + records / CHUNK_RECORDS + tapes + 2;
    history->sweep_at = history->left = history->capacity;
    history->grows = grows;
    pool_init_growing(&history->chunks, arena, history->capacity, size);
    heap_init_growing(&history->setups, arena, SIZE_MAX);
    const size_t setups = tapes < SETUPS_AT_ONCE ? tapes : SETUPS_AT_ONCE;
    return grows || tapes == 0 ||
           (pool_init(&history->chunks, arena, history->capacity, size) &&
            heap_init(&history->setups, arena, setups * (SETUP_LIMIT / 4 + SETUP_LIMIT / 8)));
}

static void sweep(History *history)
{
    const size_t readers = history->sweep(history->context);
    const size_t left = history->left;
    const size_t interval = history->capacity - left + SWEEP_INTERVAL + readers / READERS_A_CHUNK;
    history->sweep_at = left > history->reserve + interval ? left - interval : history->reserve;
    history->starved = left <= history->reserve;
}

bool history_recover(History *history)
{
    if (++history->refusals % REFUSALS_A_SWEEP == 0) {
        sweep(history);
    }
    return !history->starved;
}

static bool make_room(Tape *tape, size_t room)
{
    Chunk **chunks = ARENA_NEW(tape->history->chunks.arena, Chunk *, room);
    if (chunks && tape->count > 0) {
        memcpy(chunks, tape->chunks, tape->count * sizeof(Chunk *));
    }
    tape->chunks = chunks ? chunks : tape->chunks;
    tape->room = chunks ? room : tape->room;
    return chunks != NULL;
}

// The history's reserve sees to it that there is one, unless it grows and memory has run out.
static bool add_chunk(Tape *tape, int64_t from)
{
    History *history = tape->history;
    StoredChunk *stored = tape->count < tape->room || make_room(tape, 2 * tape->room)
                              ? pool_take(&history->chunks)
                              : NULL;
    if (!stored) {
        return false;
    }
    history->left--;
    const size_t count = tape->instrument ? tape->instrument->count : 0;
    Record *limit = stored->records + record_room(history->chunks.size, count);
    SettingValue *settings = (SettingValue *)(void *)limit;
    if (count > 0) {
        memcpy(settings, tape->instrument->values, count * sizeof *settings);
    }
    stored->chunk = (Chunk){.begin = stored->records,
                            .end = stored->records,
                            .limit = limit,
                            .from = from,
                            .reach = INT64_MIN,
                            .setting_count = count,
                            .settings = settings};
    tape->chunks[tape->count++] = tape->last = &stored->chunk;
    return true;
}

static void give_back_all(Heap *heap, List *blocks)
{
    for (Link *link = blocks->first; link;) {
        Link *next = link->next;
        heap_give_back(heap, link);
        link = next;
    }
    *blocks = (List){0};
}

static void drop_chunk(History *history, Chunk *chunk)
{
    give_back_all(history->heap, &chunk->copies);
    pool_return(&history->chunks, chunk);
    history->left++;
}

bool tape_init(Tape *tape, Arena *arena, History *history, const Instrument *instrument)
{
    if (history->grows) { // Its number of tapes is not known beforehand.
        history->capacity = history->chunks.limit += 2;
        history->left += 2;
        history->reserve++;
    }
    *tape = (Tape){.history = history,
                   .room = history->grows ? SWEEP_INTERVAL : history->capacity,
                   .instrument = instrument};
    tape->chunks = ARENA_NEW(arena, Chunk *, tape->room);
    return tape->chunks && add_chunk(tape, 0);
}

void tape_clear(Tape *tape)
{
    while (tape->count > 0) {
        drop_chunk(tape->history, tape->chunks[--tape->count]);
    }
    add_chunk(tape, 0);
    give_back_all(&tape->history->setups, &tape->setup);
    tape->setup_size = 0;
    tape->has_pedal = false;
    tape->known = tape->forgotten = 0;
}

bool tape_grow(Tape *tape)
{
    History *history = tape->history;
    if (history->left <= history->sweep_at) {
        sweep(history);
    }
    Chunk *full = tape->last;
    if (!add_chunk(tape, full->end[-1].time)) {
        history->losses->counts[LOST_TO_MEMORY]++;
        return false;
    }
    full->next = tape->last;
    return true;
}

// Only a chunk that is not the last of its tape can be swept, and its copies with it.
static Copy *new_copy(Tape *tape, size_t size)
{
    History *history = tape->history;
    if (tape->last->copied > COPIED_A_CHUNK && !tape_grow(tape)) {
        return NULL;
    }
    Copy *copy = heap_take(history->heap, sizeof(Copy) + size);
    if (!copy) {
        if (tape->last->copied > 0 && !history->starved && !tape_grow(tape)) {
            return NULL;
        }
        sweep(history);
        copy = heap_take(history->heap, sizeof(Copy) + size);
    }
    history->losses->counts[LOST_TO_MEMORY] += !copy;
    return copy;
}

Record *tape_add_bytes(Tape *tape, const uint8_t *bytes, uint32_t size, bool copy)
{
    Copy *own = copy && size > 0 ? new_copy(tape, size) : NULL;
    if (copy && size > 0 && !own) {
        return NULL;
    }
    Record *record = tape_add(tape);
    Chunk *chunk = tape->last;
    if (own) {
        list_append(&chunk->copies, &own->in_chunk);
        own->status = MIDI_SYSEX;
        chunk->copied += size;
    }
    chunk->has_bytes = true;
    record->data.bytes = own ? memcpy(own->bytes, bytes, size) : bytes;
    record->data.size = size;
    return record;
}

void tape_add_setup(Tape *tape, const Record *record, bool first)
{
    const size_t size = sizeof(SetupMessage) + record->data.size;
    const size_t limit = tape->history->grows ? SETUP_LIMIT : SETUP_LIMIT / 4;
    SetupMessage *kept =
        tape->setup_size + size <= limit ? heap_take(&tape->history->setups, size) : NULL;
    if (kept) {
        *kept = (SetupMessage){.first = first, .record = *record, .status = MIDI_SYSEX};
        kept->record.data.bytes = memcpy(kept->bytes, record->data.bytes, record->data.size);
        list_append(&tape->setup, &kept->in_tape);
        tape->setup_size += size;
    }
}

// The first chunk that has, or may yet get, a record at `tick` or later.
static Chunk *chunk_at(const Tape *tape, int64_t tick)
{
    size_t low = 0;
    for (size_t high = tape->count - 1; low < high;) {
        const size_t middle = (low + high) / 2;
        if (tape->chunks[middle]->end[-1].time < tick) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return tape->chunks[low];
}

Head tape_seek(Tape *tape, int64_t tick)
{
    while (tape->fill && tape->known <= tick && tape->known != TICK_ENDLESS) {
        tape->fill(tape->context);
    }
    Chunk *chunk = chunk_at(tape, tick);
    const Record *low = chunk->begin;
    for (const Record *high = chunk->end; low < high;) {
        const Record *middle = low + (high - low) / 2;
        if (middle->time < tick) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return (Head){chunk, low};
}

size_t head_settings(const Tape *tape, Head head, SettingValue values[SETTING_LIMIT])
{
    const Chunk *chunk = head.chunk;
    const size_t count = tape->instrument ? tape->instrument->count : 0;
    for (size_t slot = 0; slot < count; slot++) {
        values[slot] =
            slot < chunk->setting_count ? chunk->settings[slot] : (SettingValue){.value = UNSET};
    }
    for (const Record *record = chunk->begin; chunk->changes && record < head.at; record++) {
        if ((record->kind == RECORD_CONTROL || record->kind == RECORD_CHANGE) &&
            record->change.slot != NO_SLOT) {
            values[record->change.slot] =
                (SettingValue){record->change.after, record->track, (uint8_t)record->cause};
        }
    }
    return count;
}

void head_keep(Head head, int64_t last)
{
    Chunk *chunk = head.chunk;
    const int64_t reach = last > chunk->from ? last : chunk->from;
    chunk->reach = reach > chunk->reach ? reach : chunk->reach;
}

void tape_keep(Tape *tape, int64_t first, int64_t last)
{
    if (tape->history && first <= last) {
        head_keep((Head){chunk_at(tape, first), NULL}, last);
    }
}

void tape_sweep(Tape *tape)
{
    size_t kept = 0;
    int64_t reach = INT64_MIN;
    for (size_t i = 0; i < tape->count; i++) {
        Chunk *chunk = tape->chunks[i];
        reach = chunk->reach > reach ? chunk->reach : reach;
        chunk->reach = INT64_MIN;
        if (chunk->from > reach && chunk != tape->last) {
            drop_chunk(tape->history, chunk);
            continue;
        }
        if (kept > 0) {
            tape->chunks[kept - 1]->next = chunk;
        }
        tape->chunks[kept++] = chunk;
    }
    tape->count = kept;
}
