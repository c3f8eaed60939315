// Builds a strict Standard MIDI File in memory. Tracks may be written in any interleaving.
#ifndef TUILE_MIDI_FILE_WRITER_H
#define TUILE_MIDI_FILE_WRITER_H

#include "base/bytes.h"
#include "base/worker.h"
#include "midi/file/smf.h"
#include "midi/file/spool.h"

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
} SmfPen;

typedef struct {
    SmfPen pen;
    int64_t finish;
    SmfPiece *first;
    SmfPiece *last;
    int side;
} SmfChunk;

// What the tracks that one thread writes have in common.
typedef struct {
    Spool spool;
    size_t size; // Of the pieces that are full.
    size_t piece_count;
    const char *failure;
} SmfStock;

typedef struct {
    SmfStock stocks[WORKER_SIDES];
    size_t track_count;
    SmfChunk chunks[];
} SmfWriter;

// For 1 to SMF_TRACK_LIMIT tracks. NULL when memory runs out.
SmfWriter *smf_writer_new(size_t track_count);
void smf_writer_free(SmfWriter *writer);

// Two threads may write at once, to tracks of different sides. A track begins on side 0.
// Returns the track's pen.
static inline SmfPen *smf_writer_assign(SmfWriter *writer, size_t track, int side)
{
    writer->chunks[track].side = side;
    return &writer->chunks[track].pen;
}

// The short cut of smf_write(), for a channel message of two data bytes. False if nothing was
// written.
static inline bool smf_pen_put(SmfPen *pen, int64_t tick, size_t status, uint8_t data1,
                               uint8_t data2)
{
    const uint64_t delta = (uint64_t)tick - (uint64_t)pen->tick;
    uint8_t *at = pen->at;
    if (delta >= 1 << 14 || (uintptr_t)at >= (uintptr_t)pen->stop) {
        return false;
    }
    // Every byte is stored and only those that count are stepped over, which needs no branch.
    const size_t long_delta = (delta + (1 << 14) - 0x80) >> 14;
    const size_t data_at = long_delta + (status != pen->running);
    pen->at = at + data_at + 3;
    pen->tick = tick;
    pen->running = (uint8_t)status;
    at[0] = (uint8_t)(0x80 | delta >> 7);
    at[long_delta] = delta & 0x7F;
    at[long_delta + 1] = (uint8_t)status;
    at[data_at + 1] = data1;
    at[data_at + 2] = data2;
    return true;
}

static inline bool smf_write_quickly(SmfWriter *writer, size_t track, int64_t tick,
                                     const MidiEvent *event)
{
    return midi_has_two_values(event->status) &&
           smf_pen_put(&writer->chunks[track].pen, tick, event->status, event->data1, event->data2);
}

// smf_write() without its short cut.
bool smf_write_any(SmfWriter *writer, size_t track, int64_t tick, const MidiEvent *event);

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
