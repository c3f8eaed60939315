// The events of a loaded file: one track at a time, or all tracks in playing order.
#ifndef TUILE_MIDI_FILE_READER_H
#define TUILE_MIDI_FILE_READER_H

#include "base/worker.h"
#include "midi/file/smf.h"

typedef struct {
    const uint8_t *at; // Past the next event's delta; NULL after the end-of-track.
    int64_t tick;      // Of the next event.
    Word origin;       // Its track and bus.
    uint8_t running;
} SmfReader;

// A variable-length number that is known to be well formed.
static inline uint32_t smf_number(const uint8_t **at)
{
    uint32_t byte = *(*at)++;
    uint32_t number = byte & 0x7F;
    while (byte & 0x80) {
        byte = *(*at)++;
        number = number << 7 | (byte & 0x7F);
    }
    return number;
}

static inline SmfReader smf_reader(const Smf *smf, size_t track)
{
    SmfReader reader = {.at = smf->tracks[track].begin, .origin = (Word)track << AT_TRACK};
    reader.tick = smf->tracks[track].start + smf_number(&reader.at);
    return reader;
}

// For smf_read(): a meta event, SysEx or escape.
SmfReader smf_read_long(SmfReader reader, MidiEvent *event);

// [real-time] The last event is the end-of-track. `bytes` lives as long as the Smf.
static inline bool smf_read(SmfReader *reader, MidiEvent *event)
{
    const uint8_t *at = reader->at;
    if (!at) {
        return false;
    }
    const uint8_t first = *at;
    if (__builtin_expect(first >= MIDI_SYSEX, false)) {
        *reader = smf_read_long(*reader, event);
        return true;
    }
    if (first & 0x80) {
        reader->running = first;
        at++;
    }
    Word word = reader->origin | (Word)reader->running << AT_STATUS | (Word)*at++ << AT_DATA1;
    if (!midi_has_one_value(reader->running)) {
        word |= (Word)*at++ << AT_DATA2;
    }
    *event = (MidiEvent){reader->tick, .word = word};
    reader->tick += smf_number(&at);
    reader->at = at;
    return true;
}

// [real-time] Moves a reader that has not ended to its next event that is no channel message.
// `end` is that of its track.
void smf_pass_messages(SmfReader *reader, const uint8_t *end);

// Runs each track as an item, and shares them with the worker if they are large enough for that.
void smf_share_tracks(Worker *worker, const SmfTrack *tracks, size_t count, SharedWork *run,
                      void *context);

typedef struct SmfMerge SmfMerge;

// NULL when memory runs out. `smf` must outlive the result.
SmfMerge *smf_merge_new(const Smf *smf);
void smf_merge_free(SmfMerge *merge);

// The same, but the worker reads a large file ahead. With a worker, nothing is [real-time].
SmfMerge *smf_merge_ahead(const Smf *smf, Worker *worker);

// As smf_merge_new(), but it gives only the events that are no channel messages, and passes the
// others at a fraction of the cost of reading them.
SmfMerge *smf_merge_sparse(const Smf *smf);

// [real-time] Back to the start of the file.
void smf_merge_rewind(SmfMerge *merge);

// [real-time] Up to `most` of the next events, by tick and then by track; 0 at the end. They are
// the caller's until the next call.
size_t smf_merge_next(SmfMerge *merge, MidiEvent **events, size_t most);

// [real-time] The same, as copies. Fewer than `capacity` only at the end.
size_t smf_merge_read(SmfMerge *merge, MidiEvent *events, size_t capacity);

#endif
