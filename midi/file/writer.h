// Builds a strict Standard MIDI File in memory. Tracks may be written in any interleaving.
#ifndef TUILE_MIDI_FILE_WRITER_H
#define TUILE_MIDI_FILE_WRITER_H

#include "base/bytes.h"
#include "midi/file/smf.h"
#include "midi/file/spool.h"

#include <string.h>

// A finished file. Its pieces last as long as the writer.
typedef struct {
    const Bytes *pieces;
    size_t count;
    size_t size; // Of them all.
} SmfPieces;

// These structs are private: they are here so that smf_write() can be inlined.
typedef struct SmfPiece SmfPiece;

typedef struct {
    uint8_t *at;
    uint8_t *stop; // From here on, the room must be checked.
    int64_t tick;
    uint8_t running;
    int64_t finish;
    SmfPiece *first;
    SmfPiece *last;
} SmfChunk;

typedef struct {
    Spool spool;
    size_t size; // Of the pieces that are full.
    size_t piece_count;
    const char *failure;
    size_t track_count;
    SmfChunk chunks[];
} SmfWriter;

// For 1 to SMF_TRACK_LIMIT tracks. NULL when memory runs out.
SmfWriter *smf_writer_new(size_t track_count);
void smf_writer_free(SmfWriter *writer);

// smf_write() without its short cut.
bool smf_write_any(SmfWriter *writer, size_t track, int64_t tick, const MidiEvent *event);

// Its short cut alone, for most channel messages. False if nothing was written.
static inline bool smf_write_quickly(SmfWriter *writer, size_t track, int64_t tick,
                                     const MidiEvent *event)
{
    SmfChunk *chunk = &writer->chunks[track];
    const uint64_t delta = (uint64_t)tick - (uint64_t)chunk->tick;
    const uint8_t status = event->status;
    uint8_t *at = chunk->at;
    // Takes the statuses from note-off to controller, and bend.
    if (delta >= 1 << 14 || (uintptr_t)at >= (uintptr_t)chunk->stop ||
        !(0x4F00 >> (status >> 4) & 1)) {
        return false;
    }
    // Every byte is stored and only those that count are stepped over, which needs no branch.
    uint16_t data = 0;
    memcpy(&data, &event->data1, sizeof data);
    const size_t long_delta = (delta + (1 << 14) - 0x80) >> 14;
    const size_t data_at = long_delta + (status != chunk->running);
    chunk->at = at + data_at + 3;
    chunk->tick = tick;
    chunk->running = status;
    at[0] = (uint8_t)(0x80 | delta >> 7);
    at[long_delta] = delta & 0x7F;
    at[long_delta + 1] = status;
    memcpy(at + data_at + 1, &data, sizeof data);
    return true;
}

// Adds an event at `tick`, which never goes back within a track; `event->time` is not used.
// An end-of-track only makes the track last that long. A system message becomes an escape.
// After a failure, smf_writer_finish() says why.
static inline bool smf_write(SmfWriter *writer, size_t track, int64_t tick, const MidiEvent *event)
{
    return smf_write_quickly(writer, track, tick, event) ||
           smf_write_any(writer, track, tick, event);
}

// Ends every track; call it once. Format 0 with several tracks is written as format 1.
bool smf_writer_finish(SmfWriter *writer, int format, uint16_t division, SmfPieces *file,
                       const Report *report);

// The same for a file of only these tracks, in this order.
bool smf_writer_finish_some(SmfWriter *writer, const uint16_t *tracks, size_t count, int format,
                            uint16_t division, SmfPieces *file, const Report *report);

// Copies the file's `size` bytes.
void smf_join(SmfPieces file, uint8_t *bytes);

#endif
