#include "midi/file/writer.h"

#include <stdlib.h>
#include <string.h>

enum {
    LARGEST_DELTA = 0x0FFFFFFF,
    QUICK_SIZE = 8,            // What smf_write_quickly() stores.
    EVENT_OVERHEAD = 24,       // That, and more than any event takes beside its `bytes`.
    CHECK_INTERVAL = 64 << 10, // Bytes of a track between two checks of the size limit.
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
    for (size_t i = 0; writer && i < writer->track_count; i++) {
        free(writer->chunks[i].begin);
    }
    free(writer);
}

static bool give_up(SmfWriter *writer, const char *failure)
{
    writer->failure = writer->failure ? writer->failure : failure;
    return false;
}

static size_t size_of(const SmfChunk *chunk)
{
    return chunk->begin ? (size_t)(chunk->at - chunk->begin) : SMF_CHUNK_HEADER_SIZE;
}

static bool resize(SmfChunk *chunk, size_t capacity)
{
    const size_t size = size_of(chunk);
    uint8_t *begin = realloc(chunk->begin, capacity);
    if (begin) {
        chunk->begin = begin;
        chunk->at = chunk->stop = begin + size;
        chunk->capacity = capacity;
    }
    return begin != NULL;
}

void smf_writer_expect(SmfWriter *writer, size_t track, size_t bytes)
{
    SmfChunk *chunk = &writer->chunks[track];
    if (bytes > chunk->capacity && bytes <= SMF_SIZE_LIMIT) {
        (void)resize(chunk, SMF_CHUNK_HEADER_SIZE + bytes + EVENT_OVERHEAD);
    }
}

static bool within_limit(SmfWriter *writer, SmfChunk *chunk, size_t more)
{
    writer->size += size_of(chunk) - chunk->counted;
    chunk->counted = size_of(chunk);
    return writer->size + more <= SMF_SIZE_LIMIT || give_up(writer, too_large);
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
    if (!within_limit(writer, chunk, event->size)) {
        return false;
    }
    const size_t needed = size_of(chunk) + event->size + EVENT_OVERHEAD;
    if (needed > chunk->capacity && !resize(chunk, 2 * needed - event->size)) {
        return give_up(writer, no_memory);
    }
    put_number(chunk, (uint32_t)(tick - chunk->tick));
    put_message(chunk, event);
    const size_t room = chunk->capacity - size_of(chunk) - QUICK_SIZE;
    chunk->stop = chunk->at + (room < CHECK_INTERVAL ? room : CHECK_INTERVAL);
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

bool smf_writer_finish(SmfWriter *writer, int format, uint16_t division, MidiError *error)
{
    static const MidiEvent end = {.status = MIDI_META, .data1 = META_END_OF_TRACK};
    for (size_t i = 0; i < writer->track_count && !writer->failure; i++) {
        SmfChunk *chunk = &writer->chunks[i];
        const int64_t finish = chunk->finish > chunk->tick ? chunk->finish : chunk->tick;
        if (reach(writer, chunk, finish, &end) && within_limit(writer, chunk, 0)) {
            set_chunk_header(chunk->begin, "MTrk", size_of(chunk));
        }
    }
    set_chunk_header(writer->header, "MThd", SMF_HEADER_SIZE);
    set_number(writer->header + 8, 2, format == 0 && writer->track_count > 1 ? 1 : (size_t)format);
    set_number(writer->header + 10, 2, writer->track_count);
    set_number(writer->header + 12, 2, division);
    return !writer->failure || midi_fail(error, "%s", writer->failure);
}

const uint8_t *smf_writer_piece(const SmfWriter *writer, size_t index, size_t *size)
{
    *size = index == 0 ? SMF_HEADER_SIZE : size_of(&writer->chunks[index - 1]);
    return index == 0 ? writer->header : writer->chunks[index - 1].begin;
}
