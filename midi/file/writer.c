#include "midi/file/writer.h"

#include "base/memory.h"

#include <string.h>

enum {
    LARGEST_DELTA = 0x0FFFFFFF,
    QUICK_SIZE = 8,      // What smf_write_quickly() stores.
    EVENT_OVERHEAD = 24, // That, and more than any event takes beside its `bytes`.
    FIRST_PIECE = 128,
    LARGEST_PIECE = 64 << 10,
};

// A part of a track. No event is split between two.
struct SmfPiece {
    SmfPiece *next;
    size_t size; // In the last, its capacity.
    uint8_t bytes[];
};

static const char no_memory[] = "out of memory";
static const char too_large[] = "the MIDI file would be larger than the limit of 256 MiB";
static const char too_long[] = "the MIDI file would be longer than the limit of 2^36 ticks";
static const char backwards[] = "an event is earlier than the one before it in its track";

SmfWriter *smf_writer_new(size_t track_count)
{
    SmfWriter *writer = memory_new(sizeof *writer + track_count * sizeof(SmfChunk));
    if (writer) {
        writer->track_count = track_count;
        writer->stocks[0].size = SMF_HEADER_SIZE;
    }
    return writer;
}

void smf_writer_free(SmfWriter *writer)
{
    for (int side = 0; writer && side < WORKER_SIDES; side++) {
        spool_free(&writer->stocks[side].spool);
    }
    memory_free(writer);
}

static bool give_up(SmfStock *stock, const char *failure)
{
    stock->failure = stock->failure ? stock->failure : failure;
    return false;
}

static size_t room_in(const SmfChunk *chunk)
{
    return chunk->last ? (size_t)(chunk->last->bytes + chunk->last->size - chunk->pen.at) : 0;
}

static void close_piece(SmfStock *stock, SmfChunk *chunk)
{
    chunk->last->size -= room_in(chunk);
    chunk->pen.stop = NULL;
    stock->size += chunk->last->size;
}

// With room for an event of `bytes`, and in a track's first piece for its header.
static bool open_piece(SmfStock *stock, SmfChunk *chunk, size_t bytes)
{
    size_t size = FIRST_PIECE;
    if (chunk->last) {
        size = chunk->last->size < LARGEST_PIECE / 4 ? 4 * chunk->last->size : LARGEST_PIECE;
        close_piece(stock, chunk);
    }
    if (stock->size + bytes > SMF_SIZE_LIMIT) {
        return give_up(stock, too_large);
    }
    const size_t needed = SMF_CHUNK_HEADER_SIZE + bytes + EVENT_OVERHEAD;
    size = size > needed ? size : needed;
    SmfPiece *piece = spool_take(&stock->spool, sizeof *piece + size);
    if (!piece) {
        return give_up(stock, no_memory);
    }
    *piece = (SmfPiece){.size = size};
    chunk->pen.at = piece->bytes + (chunk->last ? 0 : SMF_CHUNK_HEADER_SIZE);
    *(chunk->last ? &chunk->last->next : &chunk->first) = piece;
    chunk->last = piece;
    chunk->pen.stop = piece->bytes + size - QUICK_SIZE;
    stock->piece_count++;
    return true;
}

static void put_number(SmfChunk *chunk, uint32_t number)
{
    for (int shift = 21; shift > 0; shift -= 7) {
        if (number >> shift) {
            *chunk->pen.at++ = (uint8_t)(0x80 | number >> shift);
        }
    }
    *chunk->pen.at++ = number & 0x7F;
}

static void put_bytes(SmfChunk *chunk, const uint8_t *bytes, size_t size)
{
    if (size > 0) {
        memcpy(chunk->pen.at, bytes, size);
        chunk->pen.at += size;
    }
}

static void put_message(SmfChunk *chunk, const MidiEvent *event)
{
    const uint8_t status = event->status;
    const uint8_t wire[] = {status, event->data1, event->data2};
    const uint32_t wire_size = 1 + (uint32_t)midi_data_size(status);
    if (midi_has_channel(status)) {
        const bool runs = status == chunk->pen.running;
        put_bytes(chunk, wire + runs, wire_size - runs);
    } else if (status == MIDI_META || status == MIDI_SYSEX || status == MIDI_ESCAPE) {
        const uint8_t meta[] = {SMF_META, event->data1};
        put_bytes(chunk, status == MIDI_META ? meta : wire, status == MIDI_META ? 2 : 1);
        put_number(chunk, event->size);
        put_bytes(chunk, event->bytes, event->size);
    } else {
        *chunk->pen.at++ = MIDI_ESCAPE;
        put_number(chunk, wire_size);
        put_bytes(chunk, wire, wire_size);
    }
    chunk->pen.running = status; // Anything but a channel's status cancels running status.
}

static bool put_event(SmfStock *stock, SmfChunk *chunk, int64_t tick, const MidiEvent *event)
{
    if (room_in(chunk) < (size_t)event->size + EVENT_OVERHEAD &&
        !open_piece(stock, chunk, event->size)) {
        return false;
    }
    put_number(chunk, (uint32_t)(tick - chunk->pen.tick));
    put_message(chunk, event);
    chunk->pen.tick = tick;
    return true;
}

// A silence too long for one delta is bridged with empty texts, which every player ignores.
static bool reach(SmfStock *stock, SmfChunk *chunk, int64_t tick, const MidiEvent *event)
{
    static const MidiEvent bridge = {.status = MIDI_META, .data1 = META_TEXT};
    if (tick < chunk->pen.tick || tick > SMF_TICK_LIMIT) {
        return give_up(stock, tick < chunk->pen.tick ? backwards : too_long);
    }
    while (tick - chunk->pen.tick > LARGEST_DELTA) {
        if (!put_event(stock, chunk, chunk->pen.tick + LARGEST_DELTA, &bridge)) {
            return false;
        }
    }
    return put_event(stock, chunk, tick, event);
}

bool smf_write_any(SmfWriter *writer, size_t track, int64_t tick, const MidiEvent *event)
{
    SmfChunk *chunk = &writer->chunks[track];
    if (event->status == MIDI_META && event->data1 == META_END_OF_TRACK) {
        chunk->finish = tick > chunk->finish ? tick : chunk->finish;
        return true;
    }
    SmfStock *stock = &writer->stocks[chunk->side];
    return !stock->failure && reach(stock, chunk, tick, event);
}

static void set_number(uint8_t *bytes, int size, size_t number)
{
    for (int i = size - 1; i >= 0; i--, number >>= 8) {
        bytes[i] = (uint8_t)number;
    }
}

static void set_chunk_header(uint8_t *bytes, const char name[4], size_t size)
{
    memcpy(bytes, name, 4);
    set_number(bytes + 4, 4, size - SMF_CHUNK_HEADER_SIZE);
}

static bool end_track(SmfStock *stock, SmfChunk *chunk)
{
    static const MidiEvent end = {.status = MIDI_META, .data1 = META_END_OF_TRACK};
    if (!reach(stock, chunk, chunk->finish > chunk->pen.tick ? chunk->finish : chunk->pen.tick,
               &end)) {
        return false;
    }
    close_piece(stock, chunk);
    return stock->size <= SMF_SIZE_LIMIT || give_up(stock, too_large);
}

// Adds the pieces of an ended track to `file`, whose array is `pieces`.
static void list_track(const SmfChunk *chunk, Bytes *pieces, SmfPieces *file)
{
    const size_t before = file->size;
    const SmfPiece *piece = chunk->first;
    do {
        pieces[file->count++] = (Bytes){piece->bytes, piece->size};
        file->size += piece->size;
    } while ((piece = piece->next));
    set_chunk_header(chunk->first->bytes, "MTrk", file->size - before);
}

// From here on, the first side counts for both.
static SmfStock *join_stocks(SmfWriter *writer)
{
    SmfStock *first = writer->stocks;
    for (const SmfStock *other = first + 1; other < first + WORKER_SIDES; other++) {
        first->size += other->size;
        first->piece_count += other->piece_count;
        first->failure = first->failure ? first->failure : other->failure;
    }
    return first;
}

bool smf_writer_finish_some(SmfWriter *writer, const uint16_t *tracks, size_t count, int format,
                            uint16_t division, SmfPieces *file, const Report *report)
{
    SmfStock *stock = join_stocks(writer);
    for (size_t i = 0; i < count && !stock->failure; i++) {
        end_track(stock, &writer->chunks[tracks ? tracks[i] : i]);
    }
    const size_t list_size = (1 + stock->piece_count) * sizeof(Bytes);
    Bytes *pieces = stock->failure ? NULL : spool_take(&stock->spool, list_size + SMF_HEADER_SIZE);
    if (!pieces) {
        return report_error(report, NOWHERE, "%s", stock->failure ? stock->failure : no_memory);
    }
    uint8_t *header = (uint8_t *)pieces + list_size;
    set_chunk_header(header, "MThd", SMF_HEADER_SIZE);
    set_number(header + 8, 2, format == 0 && count > 1 ? 1 : (size_t)format);
    set_number(header + 10, 2, count);
    set_number(header + 12, 2, division);
    pieces[0] = (Bytes){header, SMF_HEADER_SIZE};
    *file = (SmfPieces){pieces, 1, SMF_HEADER_SIZE};
    for (size_t i = 0; i < count; i++) {
        list_track(&writer->chunks[tracks ? tracks[i] : i], pieces, file);
    }
    return true;
}

bool smf_writer_finish(SmfWriter *writer, int format, uint16_t division, SmfPieces *file,
                       const Report *report)
{
    return smf_writer_finish_some(writer, NULL, writer->track_count, format, division, file,
                                  report);
}

void smf_join(SmfPieces file, uint8_t *bytes)
{
    for (size_t i = 0; i < file.count; bytes += file.pieces[i++].size) {
        memcpy(bytes, file.pieces[i].bytes, file.pieces[i].size);
    }
}
