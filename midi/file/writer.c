#include "midi/file/writer.h"

#include <stdlib.h>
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
    SmfWriter *writer = calloc(1, sizeof *writer + track_count * sizeof(SmfChunk));
    if (writer) {
        writer->track_count = track_count;
        writer->size = SMF_HEADER_SIZE;
    }
    return writer;
}

void smf_writer_free(SmfWriter *writer)
{
    if (writer) {
        spool_free(&writer->spool);
    }
    free(writer);
}

static bool give_up(SmfWriter *writer, const char *failure)
{
    writer->failure = writer->failure ? writer->failure : failure;
    return false;
}

static size_t room_in(const SmfChunk *chunk)
{
    return chunk->last ? (size_t)(chunk->last->bytes + chunk->last->size - chunk->at) : 0;
}

static void close_piece(SmfWriter *writer, SmfChunk *chunk)
{
    chunk->last->size -= room_in(chunk);
    chunk->stop = NULL;
    writer->size += chunk->last->size;
}

// With room for an event of `bytes`, and in a track's first piece for its header.
static bool open_piece(SmfWriter *writer, SmfChunk *chunk, size_t bytes)
{
    size_t size = FIRST_PIECE;
    if (chunk->last) {
        size = chunk->last->size < LARGEST_PIECE / 4 ? 4 * chunk->last->size : LARGEST_PIECE;
        close_piece(writer, chunk);
    }
    if (writer->size + bytes > SMF_SIZE_LIMIT) {
        return give_up(writer, too_large);
    }
    const size_t needed = SMF_CHUNK_HEADER_SIZE + bytes + EVENT_OVERHEAD;
    size = size > needed ? size : needed;
    SmfPiece *piece = spool_take(&writer->spool, sizeof *piece + size);
    if (!piece) {
        return give_up(writer, no_memory);
    }
    *piece = (SmfPiece){.size = size};
    chunk->at = piece->bytes + (chunk->last ? 0 : SMF_CHUNK_HEADER_SIZE);
    *(chunk->last ? &chunk->last->next : &chunk->first) = piece;
    chunk->last = piece;
    chunk->stop = piece->bytes + size - QUICK_SIZE;
    writer->piece_count++;
    return true;
}

static void put_number(SmfChunk *chunk, uint32_t number)
{
    for (int shift = 21; shift > 0; shift -= 7) {
        if (number >> shift) {
            *chunk->at++ = (uint8_t)(0x80 | number >> shift);
        }
    }
    *chunk->at++ = number & 0x7F;
}

static void put_bytes(SmfChunk *chunk, const uint8_t *bytes, size_t size)
{
    if (size > 0) {
        memcpy(chunk->at, bytes, size);
        chunk->at += size;
    }
}

static void put_message(SmfChunk *chunk, const MidiEvent *event)
{
    const uint8_t status = event->status;
    const uint8_t wire[] = {status, event->data1, event->data2};
    const uint32_t wire_size = 1 + (uint32_t)midi_data_size(status);
    if (midi_has_channel(status)) {
        const bool runs = status == chunk->running;
        put_bytes(chunk, wire + runs, wire_size - runs);
    } else if (status == MIDI_META || status == MIDI_SYSEX || status == MIDI_ESCAPE) {
        const uint8_t meta[] = {SMF_META, event->data1};
        put_bytes(chunk, status == MIDI_META ? meta : wire, status == MIDI_META ? 2 : 1);
        put_number(chunk, event->size);
        put_bytes(chunk, event->bytes, event->size);
    } else {
        *chunk->at++ = MIDI_ESCAPE;
        put_number(chunk, wire_size);
        put_bytes(chunk, wire, wire_size);
    }
    chunk->running = status; // Anything but a channel's status cancels running status.
}

static bool put_event(SmfWriter *writer, SmfChunk *chunk, int64_t tick, const MidiEvent *event)
{
    if (room_in(chunk) < (size_t)event->size + EVENT_OVERHEAD &&
        !open_piece(writer, chunk, event->size)) {
        return false;
    }
    put_number(chunk, (uint32_t)(tick - chunk->tick));
    put_message(chunk, event);
    chunk->tick = tick;
    return true;
}

// A silence too long for one delta is bridged with empty texts, which every player ignores.
static bool reach(SmfWriter *writer, SmfChunk *chunk, int64_t tick, const MidiEvent *event)
{
    static const MidiEvent bridge = {.status = MIDI_META, .data1 = META_TEXT};
    if (tick < chunk->tick || tick > SMF_TICK_LIMIT) {
        return give_up(writer, tick < chunk->tick ? backwards : too_long);
    }
    while (tick - chunk->tick > LARGEST_DELTA) {
        if (!put_event(writer, chunk, chunk->tick + LARGEST_DELTA, &bridge)) {
            return false;
        }
    }
    return put_event(writer, chunk, tick, event);
}

bool smf_write_any(SmfWriter *writer, size_t track, int64_t tick, const MidiEvent *event)
{
    SmfChunk *chunk = &writer->chunks[track];
    if (event->status == MIDI_META && event->data1 == META_END_OF_TRACK) {
        chunk->finish = tick > chunk->finish ? tick : chunk->finish;
        return true;
    }
    return !writer->failure && reach(writer, chunk, tick, event);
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

static bool end_track(SmfWriter *writer, SmfChunk *chunk)
{
    static const MidiEvent end = {.status = MIDI_META, .data1 = META_END_OF_TRACK};
    if (!reach(writer, chunk, chunk->finish > chunk->tick ? chunk->finish : chunk->tick, &end)) {
        return false;
    }
    close_piece(writer, chunk);
    return writer->size <= SMF_SIZE_LIMIT || give_up(writer, too_large);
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

bool smf_writer_finish_some(SmfWriter *writer, const uint16_t *tracks, size_t count, int format,
                            uint16_t division, SmfPieces *file, const Report *report)
{
    for (size_t i = 0; i < count && !writer->failure; i++) {
        end_track(writer, &writer->chunks[tracks ? tracks[i] : i]);
    }
    const size_t list_size = (1 + writer->piece_count) * sizeof(Bytes);
    Bytes *pieces =
        writer->failure ? NULL : spool_take(&writer->spool, list_size + SMF_HEADER_SIZE);
    if (!pieces) {
        return report_error(report, NOWHERE, "%s", writer->failure ? writer->failure : no_memory);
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
