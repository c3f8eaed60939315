// Channel messages of a track in bulk, each with its tick in one word.
//
// A message of a file has no port, so that byte and the spare one hold the tick, counted from the
// start of a span of time.
#ifndef TUILE_MIDI_FILE_PACKED_H
#define TUILE_MIDI_FILE_PACKED_H

#include "midi/file/reader.h"

enum {
    PACKED_SPAN = 1 << 16, // Ticks.
    PACKED_SLACK = 16,     // Words past its room that smf_read_packed() may overwrite.
};

typedef uint64_t Packed;

typedef struct {
    int64_t from;   // No later than the reader's tick.
    int64_t before; // At most PACKED_SPAN later.
} TickSpan;

static inline Packed packed_of(Word word, int64_t offset)
{
    return word | (Packed)(offset & 0xFF) << AT_PORT | (Packed)(offset >> 8) << AT_SPARE;
}

static inline uint8_t packed_low(Packed packed)
{
    return (uint8_t)(packed >> AT_PORT);
}

static inline uint8_t packed_high(Packed packed)
{
    return (uint8_t)(packed >> AT_SPARE);
}

static inline int64_t packed_offset(Packed packed)
{
    return packed_high(packed) << 8 | packed_low(packed);
}

static inline Word packed_word(Packed packed)
{
    return packed & ~packed_of(0, PACKED_SPAN - 1);
}

// [real-time] Reads up to `room` messages within the span, and stops at any other kind of event.
// The reader has not ended, and `end` is that of its track.
size_t smf_read_packed(SmfReader *reader, const uint8_t *end, TickSpan span, Packed *packed,
                       size_t room);

#endif
