// Passes over or reads channel messages many at a time, on a processor that has AVX-512.
#ifndef TUILE_MIDI_FILE_SKIM_H
#define TUILE_MIDI_FILE_SKIM_H

#include "midi/file/packed.h"

bool smf_can_skim(void);

// Passes sound messages of two data bytes, each with the delta after it, while they are on one of
// `channels`, which has a bit for each. It stops at what may select a bank of drums, and may stop
// sooner, and returns how many it passed. The bytes before `end` need not have been checked. Call
// it only if smf_can_skim().
size_t smf_skim(SmfReader *reader, const uint8_t *end, uint16_t channels);

// The part of smf_read_packed() that it can do, for a reader at a message of two data bytes that is
// within the span. It may stop at any message, even the first.
size_t smf_skim_packed(SmfReader *reader, const uint8_t *end, TickSpan span, Packed *packed,
                       size_t room);

// Makes events of packed messages, eight at a time, until it meets one with no status. Returns how
// many. `from` is the start of their span.
size_t smf_skim_unpack(const Packed *packed, size_t count, int64_t from, MidiEvent *events);

#endif
